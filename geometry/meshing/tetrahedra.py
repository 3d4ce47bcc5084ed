"""Fills a part with curved tetrahedra. `generate` runs inside the meshing process."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from geometry.assembly.bonding import build_shape
from geometry.assembly.contacts import with_contacts
from geometry.cad.defects.gaps import bodies
from geometry.cad.findings import review
from geometry.cad.kernel import Gmsh, session
from geometry.cad.measures import Entities
from geometry.cad.patches import cut_boxes
from geometry.cad.solids import Built, blaming_gmsh
from geometry.mesh import Floats, Kind, Mesh, ModelError
from geometry.mesh.cells import Cells, Coarseness, Group
from geometry.mesh.topology import join
from geometry.meshing.filling import Filling, cells_of, fill
from geometry.meshing.filling import MeshingFailed as MeshingFailed
from geometry.meshing.recipes import Recipe, mesh_skin, set_sizes
from geometry.meshing.recipes import TooLarge as TooLarge
from geometry.meshing.resolution import node_places, smooth_edges, under_resolved
from geometry.spec import Shape

_KINDS: tuple[Kind, ...] = ("point", "edge", "face", "solid")


def generate(shape: Shape, recipe: Recipe) -> Mesh:
    with session() as gmsh:
        built = build_shape(gmsh, shape)
        scale = built.scale
        # What is found in the CAD holds for every mesh, so only the first one looks.
        with blaming_gmsh(shape.source):
            warnings, doubts = review(gmsh, built, shape) if recipe.background is None else ((), {})
            notes = _notes(gmsh, built, shape)
            named, numbers, cut_from = cut_boxes(gmsh, built, shape.selectors)
        try:
            coarsened = set_sizes(gmsh, recipe, scale)
            mesh_skin(gmsh, recipe.max_unknowns)
            coarse_nodes, sizes = under_resolved(gmsh) if coarsened else (np.empty(0, int), np.empty(0))
            coarse_places = node_places(gmsh)[coarse_nodes]
            cells = _read(gmsh, fill(gmsh), named)
            if coarsened:
                cells = replace(cells, coarseness=_coarseness(gmsh, cells, coarse_places, sizes * scale))
        except ModelError as error:
            raise with_clues(error, warnings) from None
        except Exception as error:  # gmsh raises plain Exceptions
            failed = MeshingFailed(f"gmsh cannot mesh it ({error}). Look for slivers and tiny faces.")
            raise with_clues(failed, warnings) from None
        if numbers:
            cells = replace(cells, faces=np.array([numbers[tag] for tag in cells.faces]), cut_from=cut_from)
        cells = replace(cells, points=cells.points * scale, notes=notes, warnings=warnings, doubts=doubts)
        mesh = join(cells, [contact.between for contact in shape.contacts])
        return with_contacts(gmsh, mesh, shape, built, named, numbers)


def _notes(gmsh: Gmsh, built: Built, shape: Shape) -> tuple[str, ...]:
    if built.separate:
        # A joint that was forgotten under [[contacts]] makes the assembly stiffer and stronger than it is.
        pairs = [pair for pair in combinations(built.solids, 2) if frozenset(pair) not in built.separate]
        bonded = [
            pair for pair in pairs if len(bodies(gmsh, {name: built.solids[name] for name in pair})) == 1
        ]
        listed = "; ".join(map(" and ".join, bonded))
        return (
            (f"These solids touch and no contact names them, so they are bonded: {listed}.",)
            if bonded
            else ()
        )
    if (count := len(built.solids)) < 2:
        return ()
    within = f", or lie within {shape.bond_gap:g} mm" if shape.bond_gap else ""
    return (f"The part's {count} solids are bonded wherever they touch or overlap{within}.",)


def with_clues(error: ModelError, warnings: tuple[str, ...]) -> ModelError:
    """The error, followed by what is amiss in the CAD, which is often why it cannot be meshed."""
    return type(error)(" ".join([error.message, *warnings]), error.key)


def _coarseness(gmsh: Gmsh, cells: Cells, places: Floats, sizes: Floats) -> Coarseness:
    """The under-resolved nodes come by their places (k, 3), since gmsh renumbers nodes as it fills."""
    corners = np.unique(cells.triangles)
    resolving = np.full(len(cells.points), np.inf)
    resolving[corners[KDTree(cells.points[corners]).query(places)[1]]] = sizes
    smooth = np.zeros(len(cells.points), dtype=bool)
    for entity in [(2, -1), *((1, edge) for edge in smooth_edges(gmsh))]:
        smooth[gmsh.model.mesh.getNodes(*entity, False, False)[0].astype(np.int64)] = True
    return Coarseness(resolving, smooth)


def _read(gmsh: Gmsh, filling: Filling, named: dict[str, Entities]) -> Cells:
    faces = {tag: cells_of(gmsh, 2, tag)[:, :3] for _, tag in gmsh.model.getEntities(2)}
    groups = {}
    for name, entities in named.items():
        dimension = entities[0][0] if entities else 3
        if dimension == 3:
            members = np.flatnonzero(np.isin(filling.solid, [tag for _, tag in entities]))
        else:
            members = np.vstack([cells_of(gmsh, *entity)[:, : dimension + 1] for entity in entities])
        groups[name] = Group(_KINDS[dimension], members)
    return Cells(
        filling.points,
        filling.tets,
        np.vstack(list(faces.values())),
        np.repeat(list(faces), [len(triangles) for triangles in faces.values()]),
        groups,
    )
