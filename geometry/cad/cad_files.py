"""Reads a STEP or BREP file into gmsh, whole or not at all."""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from geometry.cad.kernel import Gmsh
from geometry.cad.measures import entities_under
from geometry.importers.contents import listed
from geometry.importers.step import Declared, declared_solids
from geometry.importers.text import decode, marked_encoding
from geometry.mesh import ModelError
from geometry.suffixes import STEP_SUFFIXES


def import_cad(gmsh: Gmsh, path: Path) -> None:
    if path.suffix.lower() not in STEP_SUFFIXES:
        gmsh.model.occ.importShapes(str(path), highestDimOnly=False, format="brep")
        return
    name, declared = path.name, declared_solids(path)
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    with TemporaryDirectory() as folder:
        if marked_encoding(data := path.read_bytes()):  # OpenCASCADE stops at a byte-order mark.
            path = Path(folder, name)
            path.write_bytes(decode(data).encode())
        shapes = gmsh.model.occ.importShapes(str(path), highestDimOnly=False, format="step")
    _require_all(gmsh, {tag for dimension, tag in shapes if dimension == 3}, declared, name)


def _require_all(gmsh: Gmsh, tags: set[int], declared: Declared, name: str) -> None:
    remedy = "Repair it in the CAD program, and export it again with exact solids."
    shells = {tag: _shells(gmsh, tag) for tag in tags}
    solids = [tag for tag in tags if shells[tag]]
    if len(solids) < declared.solids:
        labels = set()
        with suppress(Exception):  # An empty solid stops gmsh here, and the names only help.
            gmsh.model.occ.synchronize()
            labels = {label for tag in solids for label in gmsh.model.getEntityName(3, tag).split("/")}
        lost = [f'"{component}"' for component in declared.components if component not in labels]
        where = f" Look at {listed(lost or map(repr, declared.components))}." if declared.components else ""
        raise ModelError(
            f"{name} declares {declared.solids} solid(s), but only {len(solids)} can be read.{where} {remedy}"
        )
    voids = sum(shells.values()) - len(solids)
    if voids < declared.voids:
        raise ModelError(
            f"{name} declares {declared.voids} closed void(s), but only {voids} can be read. {remedy}"
        )


def _shells(gmsh: Gmsh, solid: int) -> int:
    """A solid whose faces cannot be read may still arrive, with none."""
    try:
        if not hasattr(gmsh.model.occ, "getSurfaceLoops"):
            return _joined_faces(gmsh, solid)
        return sum(len(faces) > 0 for faces in gmsh.model.occ.getSurfaceLoops(solid)[1])
    except Exception:  # gmsh raises plain Exceptions
        return 0


def _joined_faces(gmsh: Gmsh, solid: int) -> int:
    """Debian's old gmsh lists no shells. Each is a set of faces that their edges join."""
    gmsh.model.occ.synchronize()
    shells: list[set[int]] = []
    for face in entities_under(gmsh, (3, solid)):
        edges = set(entities_under(gmsh, (2, face)))
        joined = edges.union(*(shell for shell in shells if shell & edges))
        shells = [*(shell for shell in shells if not shell & edges), joined]
    return len(shells)
