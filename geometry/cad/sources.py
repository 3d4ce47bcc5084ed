"""Puts a part's source into gmsh as it is, and reads the names that it gives."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from geometry.cad.cad_files import import_cad
from geometry.cad.kernel import Gmsh
from geometry.cad.measures import Entities
from geometry.cad.objects.functions import run_function
from geometry.cad.objects.named_brep import read_names
from geometry.mesh import ModelError
from geometry.parts.base import Part
from geometry.spec import FilePart, PythonPart
from geometry.suffixes import STEP_SUFFIXES

Source = Part | FilePart | PythonPart

# gmsh repeats a loop from the line after its `For`, so it runs what follows on that line only once.
_ONE_LINE_LOOP = re.compile(r"\bFor\s*(?:\w+\s+In\s*\{[^}\n]*\}|\([^)\n]*\))[ \t]*[A-Za-z]")


def load(gmsh: Gmsh, source: Source) -> dict[str, Entities]:
    """Returns the regions of a build123d or CadQuery shape, if that is where it came from."""
    own: dict[str, Entities] = {}
    if isinstance(source, Part):
        source.build(gmsh.model.occ)
    elif isinstance(source, PythonPart):
        own = _load_function(gmsh, source)
    elif source.path.suffix.lower() == ".geo":
        _run_script(gmsh, source)
    else:
        own = _load_file(gmsh, source.path)
    gmsh.model.occ.synchronize()
    gmsh.model.geo.synchronize()
    if not gmsh.model.getEntities(3):
        raise ModelError("it holds no solid. Surfaces and shells cannot be analysed: export it as a solid.")
    return own


def unload(gmsh: Gmsh) -> None:
    with TemporaryDirectory() as folder:
        blank = Path(folder, "blank.geo")
        blank.write_text("\n")
        gmsh.open(str(blank))  # Only opening a file drops a script's macros.
    gmsh.clear()


def _run_script(gmsh: Gmsh, source: FilePart) -> None:
    written = source.path.read_text("latin-1")
    text = re.sub(r'//[^\n]*|/\*.*?\*/|"[^"]*"', "", written, flags=re.DOTALL)
    if _ONE_LINE_LOOP.search(text):
        raise ModelError(
            f"{source.path.name} has a statement on the line of a `For`, which gmsh would run only once. "
            "Move it to the next line."
        )
    words = set(re.findall(r"[A-Za-z_]\w*", text))
    numbers = {name: value for name, value in source.numbers.items() if name in words or "Include" in words}
    numbers = {name: value for name, value in numbers.items() if name.isascii()}
    with TemporaryDirectory() as folder:
        before, after = Path(folder, "before.geo"), Path(folder, "after.geo")
        before.write_text("".join(f"{name} = {value:.17g};\n" for name, value in numbers.items()) + "\n")
        after.write_text("".join(f'SetNumber("kept/{name}", {name});\n' for name in numbers) + "\n")
        whole = source.path if written.endswith("\n") else _including(gmsh, source.path, Path(folder))
        for script in (before, whole, after):
            gmsh.merge(str(script))
    if gmsh.option.getNumber("Mesh.ScalingFactor") != 1:
        raise ModelError(
            f"{source.path.name} sets Mesh.ScalingFactor. Remove it, and give [part] a `unit` instead."
        )
    for name, value in numbers.items():
        kept = gmsh.onelab.getNumber(f"kept/{name}")[0]
        if abs(kept - value) > 1e-12 * abs(value):
            raise ModelError(
                f"{source.path.name} overwrites the case's {name} = {value:g} with {kept:g}. "
                f"Give it as a default there, `DefineConstant[{name} = {kept:g}];`, or rename one of them."
            )


def _including(gmsh: Gmsh, script: Path, folder: Path) -> Path:
    """Of a last line with no line break, gmsh runs only the first statement, unless the file is included."""
    gmsh.onelab.setString("script", [str(script.absolute())])
    including = folder / "including.geo"
    including.write_text('Include GetString("script");\n\n')
    return including


def _load_function(gmsh: Gmsh, source: PythonPart) -> dict[str, Entities]:
    if (brep := run_function(gmsh, source)) is None:
        return {}
    with TemporaryDirectory() as folder:
        path = Path(folder, "shape.brep")
        path.write_bytes(brep)
        return _load_file(gmsh, path)


def _load_file(gmsh: Gmsh, path: Path) -> dict[str, Entities]:
    import_cad(gmsh, path)
    gmsh.model.occ.synchronize()
    return {} if path.suffix.lower() in STEP_SUFFIXES else read_names(gmsh, path)


def named_entities(gmsh: Gmsh) -> dict[str, Entities]:
    """Physical groups; and, among several solids, `solid_1`... and the names that they have in a CAD file."""
    named: dict[str, Entities] = {}
    for dimension, tag in gmsh.model.getPhysicalGroups():
        name = (
            gmsh.model.getPhysicalName(dimension, tag)
            or f"{('point', 'edge', 'face', 'solid')[dimension]}s_{tag}"
        )
        if name in named and named[name][0][0] != dimension:
            raise ModelError(f'two physical groups of different kinds are both called "{name}". Rename one.')
        tags = gmsh.model.getEntitiesForPhysicalGroup(dimension, tag)
        if not len(tags):
            raise ModelError(
                f'its physical group "{name}" is empty. Name groups after the last boolean operation.'
            )
        named.setdefault(name, []).extend((dimension, abs(int(entity))) for entity in tags)
    solids = gmsh.model.getEntities(3)
    grouped = {entity for group in named.values() for entity in group if entity[0] == 3}
    # gmsh's own export would drop such a solid. It is often a cutting tool that was not deleted.
    if grouped and (stray := [tag for _, tag in solids if (3, tag) not in grouped]):
        raise ModelError(
            f"its volume {stray[0]} is in no physical group, though others are. Delete it, or name it."
        )
    labelled: dict[str, Entities] = {}
    for number, solid in enumerate(solids if len(solids) > 1 else [], start=1):
        labelled[f"solid_{number}"] = [solid]
        label = gmsh.model.getEntityName(*solid).split("/")[-1]
        if label and not label.startswith("Open CASCADE"):
            labelled.setdefault(label, []).append(solid)
    gmsh.model.removePhysicalGroups()
    return labelled | named
