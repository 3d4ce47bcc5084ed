"""Copies of the project, and the venvs that they are installed in."""

import filecmp
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

from tests.installation.commands import CHECKOUT, run

PACKAGES = ("geometry", "fem", "results", "pipelines")
_FILES = ("stressproof.py", "pyproject.toml", "constraints.txt", "README.md", "Makefile", ".gitignore")


def copy_project(target: Path) -> Path:
    for folder in (*PACKAGES, "tests", ".ci"):
        shutil.copytree(CHECKOUT / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in _FILES:
        shutil.copy2(CHECKOUT / file, target)
    return target


def build_wheel(project: Path) -> Path:
    """By way of the source archive, so that a file missing from either is missed."""
    run(sys.executable, "-m", "build", cwd=project)
    (wheel,) = project.glob("dist/*.whl")
    return wheel


def find_python(version: str) -> Path | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for python in (shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")):
        # pyenv puts a shim on PATH for every version, and only the selected ones run.
        if python and subprocess.run([python, "-V"], capture_output=True, cwd="/").returncode == 0:
            return Path(python)
    return None


def install_alone(python: Path, wheel: Path, venv: Path) -> None:
    """Into an empty venv, with just the dependencies that the wheel declares."""
    run(python, "-m", "venv", venv, cwd=venv.parent)
    pinned = ("--constraint", CHECKOUT / "constraints.txt")
    run(venv / "bin/pip", "install", "--no-compile", *pinned, wheel, cwd=venv.parent)


def install_lowest(python: Path, wheel: Path, venv: Path) -> None:
    """With each declared dependency at its lower bound."""
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert all(">=" in requirement for requirement in declared)
    run(python, "-m", "venv", venv, cwd=venv.parent)
    lowest = [requirement.replace(">=", "==", 1) for requirement in declared]
    run(
        venv / "bin/pip", "install", "--no-compile", "--only-binary", ":all:", *lowest, wheel, cwd=venv.parent
    )


def install_with_our_libraries(requirement: str | Path, venv: Path) -> None:
    site = borrowing_venv(venv)
    run(venv / "bin/pip", "install", "--no-deps", requirement, cwd=venv.parent)
    reuse_compiled(site)


def borrowing_venv(venv: Path, *without: str) -> Path:
    """A new venv that sees the libraries of the one that runs the tests, but not its stressproof.

    Returns its site-packages. The links lie outside it, where pip will not write through them.
    """
    run(sys.executable, "-m", "venv", venv, cwd=venv.parent)
    borrowed = venv.with_name("borrowed")
    borrowed.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith(("stressproof", *without)):
            (borrowed / entry.name).symlink_to(entry)
    (site,) = venv.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(f"{borrowed}\n")
    return site


def reuse_compiled(root: Path) -> None:
    """Spares numba its work. It trusts its cache only while the source keeps its time stamp."""
    for source in CHECKOUT.glob("fem/**/*.py"):
        twin = root / source.relative_to(CHECKOUT)
        if twin.exists() and filecmp.cmp(source, twin, shallow=False):
            shutil.copystat(source, twin)
            (twin.parent / "__pycache__").mkdir(exist_ok=True)
            for cached in source.parent.glob(f"__pycache__/{source.stem}.*.nb[ic]"):
                shutil.copy(cached, twin.parent / "__pycache__")
