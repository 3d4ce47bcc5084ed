"""Fills a meshed skin with ten-node tetrahedra. Runs inside the meshing process.

gmsh puts the middle nodes on the faces. Those within a solid lie on straight edges, and it would take longer
to make them than to mesh the solid, so they are added here.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from geometry.cad.kernel import Gmsh, set_options
from geometry.mesh import FACET_SIDES, TET_EDGES, Floats, Ints, ModelError
from geometry.meshing.resolution import node_places

# gmsh's number for each kind of cell that is read, and its count of nodes, by dimension.
_CELLS = ((15, 1), (8, 3), (9, 6), (4, 4))


class MeshingFailed(ModelError):
    """gmsh could not fill the shape with these sizes; other sizes may do."""


@dataclass(frozen=True, eq=False)
class Filling:
    """points: (nodes, 3), with gmsh's own at their tags. tets: (k, 10). solid: (k,) the tag of each one's."""

    points: Floats
    tets: Ints
    solid: Ints


def fill(gmsh: Gmsh) -> Filling:
    """Leaves gmsh with the second-order mesh of the faces and edges alone."""
    mesh, volumes = gmsh.model.mesh, gmsh.model.getEntities(3)
    # Our own check of the Jacobians is quicker. Old versions lack this option, and after any error their
    # `setOrder` silently does nothing until `generate` has cleared it, so this must come first.
    with suppress(Exception):
        set_options(gmsh, {"Mesh.HighOrderSkipQualityCheck": 1})
    mesh.generate(3)
    solids = {tag: _tetrahedra(gmsh, tag) for _, tag in volumes}
    inner, inner_places, _ = mesh.getNodes(3, -1, False, False)
    mesh.clear(volumes)
    set_options(gmsh, {"Mesh.Renumber": 0})
    mesh.setOrder(2)

    # A middle node may have taken the tag of an inner corner, so those come after all of gmsh's.
    on_faces, corners = node_places(gmsh), np.vstack(list(solids.values()))
    number = np.arange(max(corners.max(), int(inner.max(initial=0))) + 1)
    number[inner] = len(on_faces) + np.arange(len(inner))
    known = np.vstack([cells_of(gmsh, 2)[:, FACET_SIDES].reshape(-1, 3), cells_of(gmsh, 1)])
    points, tets = _with_middles(np.vstack([on_faces, inner_places.reshape(-1, 3)]), number[corners], known)
    return Filling(points, tets, np.repeat(list(solids), [len(each) for each in solids.values()]))


def cells_of(gmsh: Gmsh, dimension: int, tag: int = -1) -> Ints:
    """The nodes of the cells of one entity, or of all of this dimension."""
    kind, width = _CELLS[dimension]
    return np.asarray(gmsh.model.mesh.getElementsByType(kind, tag)[1], dtype=np.int64).reshape(-1, width)


def _tetrahedra(gmsh: Gmsh, solid: int) -> Ints:
    types = list(gmsh.model.mesh.getElementTypes(3, solid))
    if not types:
        raise MeshingFailed("gmsh left one of its solids empty. Look for slivers and tiny faces.")
    if types != [_CELLS[3][0]]:
        raise ModelError("it meshes into cells other than tetrahedra. Remove `Recombine` from the script.")
    return cells_of(gmsh, 3, solid)


def _with_middles(points: Floats, corners: Ints, known: Ints) -> tuple[Floats, Ints]:
    """`known` (k, 3) are the edges that have a middle node already: end, end, middle."""
    one, other = np.vstack([corners[:, TET_EDGES].reshape(-1, 2), known[:, :2]]).T
    edges, edge = np.unique(
        np.minimum(one, other) * len(points) + np.maximum(one, other), return_inverse=True
    )
    middle = len(points) + np.arange(len(edges))
    middle[edge[-len(known) :]] = known[:, 2]
    chords = points[np.array(np.divmod(edges, len(points)))].mean(axis=0)
    return np.vstack([points, chords]), np.hstack([corners, middle[edge[: -len(known)]].reshape(-1, 6)])
