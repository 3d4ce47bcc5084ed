"""Runs a user's Python part, which builds in gmsh or returns a build123d or CadQuery shape.

Its text cannot show which. So it starts beside gmsh, and moves to a process without gmsh as soon as it
imports one of those libraries. Only a function that itself calls on both runs with both.
"""

import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from geometry.cad.interpreter import restored_interpreter
from geometry.cad.kernel import Gmsh
from geometry.cad.objects.contents import LIBRARIES, is_object
from geometry.cad.objects.shapes import named_brep
from geometry.mesh import ModelError
from geometry.process import Child, Died
from geometry.spec import PythonPart

# Kept between meshes, since importing either library takes seconds.
_apart: Child | None = None


class _Moves(BaseException):
    """Stops a function that is in the wrong process. Its own `except Exception` must not catch this."""


class _Guard:
    """Remembers that it has stopped a function, which may have caught even that."""

    stopped = False

    def stop(self) -> NoReturn:
        self.stopped = True
        raise _Moves

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """As the first of `sys.meta_path`, it sees every import."""
        if name in LIBRARIES:
            self.stop()

    def gmsh_attribute(self, name: str) -> NoReturn:
        if name.startswith("_"):  # Libraries ask every module for its `__file__`.
            raise AttributeError(name)
        self.stop()

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            yield
        except (_Moves, ModelError):
            if not self.stopped:
                raise


def run_function(gmsh: Gmsh, source: PythonPart) -> bytes | None:
    """The named BREP file of the shape that it returns, or None if it has built in gmsh."""
    guard = _Guard()
    sys.meta_path.insert(0, guard)
    try:
        with guard.watching():
            brep = _call(source)
    finally:
        with suppress(ValueError):
            sys.meta_path.remove(guard)
    if guard.stopped:
        gmsh.clear()
        brep = _in_other_process(source) or _call(source)
    if brep is not None:
        gmsh.model.occ.synchronize()
        if gmsh.model.getEntities():
            raise ModelError(f"{source.function} both builds in gmsh and returns a shape. Do one of them.")
    return brep


def _in_other_process(source: PythonPart) -> bytes | None:
    global _apart
    if _apart is None or not _apart.alive:
        _apart = Child()
    try:
        return _apart.run(partial(_call_without_gmsh, source))
    except Died as death:
        raise ModelError(
            f"the process that ran {source.function} ended abruptly, with status {death.status}. "
            "Run the function by itself to see why."
        ) from None


def _call_without_gmsh(source: PythonPart) -> bytes | None:
    """None if the function needs gmsh. Its file may import gmsh for the sake of another."""
    guard, stand_in = _Guard(), ModuleType("gmsh")
    vars(stand_in)["__getattr__"] = guard.gmsh_attribute
    sys.modules["gmsh"] = stand_in
    with restored_interpreter(stand_in), guard.watching():
        brep = _call(source)
    if guard.stopped:
        return None
    if brep is None:
        raise ModelError(f"{source.function} returns no build123d or CadQuery shape. Return the solid.")
    return brep


def _call(source: PythonPart) -> bytes | None:
    try:
        with _imports_from(source.path.parent):
            function = runpy.run_path(str(source.path)).get(source.function)
            if not callable(function):
                raise ModelError(f'{source.path.name} has no function "{source.function}".')
            made = function(**source.arguments)
    except ModelError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(source.path)]
        place = f"{source.path.name}:{lines[-1]}" if lines else source.path.name
        raise ModelError(f"{place}: {type(error).__name__}: {error}") from None
    return named_brep(made) if is_object(made) else None


@contextmanager
def _imports_from(folder: Path) -> Iterator[None]:
    """Lets the user's code import its neighbours, even a `geometry.py`, and reads them afresh each time."""
    ours = {name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] == "geometry"}
    known = set(sys.modules)
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        for name in set(sys.modules) - known:
            top = name.split(".")[0]
            if top == "geometry" or (folder / top).is_dir() or (folder / f"{top}.py").exists():
                del sys.modules[name]
        sys.modules.update(ours)
