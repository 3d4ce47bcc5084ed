"""A shape's first mesh, and finer ones after it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from geometry import process
from geometry.cad.regions import name_regions
from geometry.crashes import MesherDied
from geometry.importers.mesh_files import read_cells
from geometry.mesh import SHARP_CORNERS, Floats, Mesh, ModelError, point_text
from geometry.mesh.topology import join
from geometry.meshing import sizing
from geometry.meshing.folds import LEAST_JACOBIAN_RATIO, finer_at_folds, unfolded
from geometry.meshing.recipes import Recipe, TooLarge, oversized
from geometry.meshing.subdivision import subdivide
from geometry.meshing.tetrahedra import MeshingFailed, generate, with_clues
from geometry.spec import FilePart, Shape

_ATTEMPTS = 4
# From this attempt on, any valid mesh will do, and folded elements may be flattened to get one.
_LENIENT_ATTEMPT = 2
# A first mesh up to this size solves in seconds, and so do the two that a band needs after it.
_CHEAP_FIRST_MESH = 80_000
# Where elements of a first mesh fold, meshing finer there resolves the curve best. Past this many unknowns
# that takes too long, and they are untangled.
_SLOW_TO_MESH = 30_000
# A mesh with this many times the unknowns of a uniform one owes most of them to small features.
_FEATURES_DOMINATE = 3.0
# Each refinement at least doubles the unknowns, so three meshes need this many times those of the first.
_ROOM_FOR_BAND = 4
# An estimate of the unknowns is rough, so only this excess is refused on its word.
_CLEAR_EXCESS = 1.5
# Slightly other sizes give gmsh another mesh, where it failed on one.
_RETRY_SHRINK = 0.9


def first_mesh(
    shape: Shape, size: float | None = None, max_unknowns: int = 1_000_000, may_coarsen: bool = True
) -> Mesh:
    """A mesh that resolves small fillets and thin walls. `size` caps its elements, in mm.

    Where that would leave no room to refine, the mesh is `coarsened` and lists what is `under_resolved`.
    A caller that will not refine there must pass `may_coarsen=False`.
    """
    with _blaming_the_part(shape):
        if isinstance(shape.source, FilePart) and shape.source.is_mesh:
            mesh = name_regions(join(read_cells(shape.source)), shape)
            _require_within(mesh.unknowns, max_unknowns, "the mesh has", "")
            return mesh
        budget = _budget(shape, max_unknowns) if may_coarsen else np.inf
        recipe = Recipe(max_unknowns, largest=size or 0.0, budget=budget)
        trial = _trial_mesh(shape, recipe)
        if not trial.coarsened and _features_cost_too_much(trial, size, budget):
            trial = _trial_mesh(shape, replace(recipe, coarsened=True))
        if trial.coarsened:
            _require_within(trial.unknowns, max_unknowns, "the part needs", ", or simplify it")
            trial, quality = unfolded(trial, untangle=True, lenient=False)
            if quality.min() <= 0:
                trial = _remeshed(shape, trial, finer_at_folds(trial, quality), max_unknowns, untangle=True)
            return name_regions(trial, shape)
        sizes = sizing.first_sizes(trial, size)
        estimate = sizing.estimate_unknowns(trial, sizes)
        if size is not None and estimate > max_unknowns >= sizing.estimate_unknowns(
            trial, sizing.first_sizes(trial, None)
        ):
            raise oversized(size, estimate, max_unknowns)
        untangle = trial.unknowns > _SLOW_TO_MESH and not shape.is_built_in
        try:
            mesh = _remeshed(shape, trial, sizes, max_unknowns, untangle)
        except (MeshingFailed, TooLarge) as error:
            raise with_clues(error, trial.warnings) from None
        return name_regions(mesh, shape)


def _features_cost_too_much(trial: Mesh, size: float | None, budget: float) -> bool:
    """A trial shows what the estimate from the CAD may have missed, such as many small thin walls."""
    if not np.isfinite(budget):
        return False
    sizes = sizing.first_sizes(trial, size)
    plain = sizing.estimate_unknowns(trial, np.full_like(sizes, sizes.max()))
    return sizing.estimate_unknowns(trial, sizes) > max(budget, _FEATURES_DOMINATE * plain)


def _budget(shape: Shape, max_unknowns: int) -> float:
    """The unknowns above which a first mesh is coarsened."""
    room = max_unknowns / _ROOM_FOR_BAND
    # A built-in part has only the fillets that its user asked for, to see their stress.
    return max(room, _CHEAP_FIRST_MESH) if shape.is_built_in else min(room, _CHEAP_FIRST_MESH)


def remesh(shape: Shape, mesh: Mesh, sizes: Floats, max_unknowns: int) -> Mesh:
    """A new mesh from the geometry, with the sizes (nodes,) wanted at the nodes of an earlier one."""
    # Meshing again each time that an element folds would take most of the run, unless the part is small and
    # has the plain faces of a built-in one.
    untangle = mesh.unknowns > _SLOW_TO_MESH or not shape.is_built_in
    finer = _remeshed(shape, mesh, sizes, max_unknowns, untangle)
    with _blaming_the_part(shape):
        return name_regions(finer, shape, review=False)


def _remeshed(shape: Shape, mesh: Mesh, sizes: Floats, max_unknowns: int, untangle: bool) -> Mesh:
    with _blaming_the_part(shape):
        for attempt in range(_ATTEMPTS):
            sizes = sizing.graded(mesh, sizing.alike_across_contacts(mesh, sizes))
            least = sizing.estimate_unknowns(mesh, sizes) / _CLEAR_EXCESS
            _require_within(least, max_unknowns, "the part needs over", ", or simplify it")
            try:
                recipe = Recipe(
                    max_unknowns, sizing.background(mesh, sizes), attempt, coarsened=mesh.coarsened
                )
                finer = process.call(generate, shape, recipe)
            except (MeshingFailed, MesherDied):
                if attempt == _ATTEMPTS - 1:
                    raise
                sizes = sizes * _RETRY_SHRINK
                continue
            mesh = _with_findings(finer, mesh)
            _require_within(mesh.unknowns, max_unknowns, "the part needs", ", or simplify it")
            lenient = attempt >= _LENIENT_ATTEMPT
            mesh, quality = unfolded(mesh, untangle, lenient)
            if quality.min() > (0 if lenient or mesh.coarsened else LEAST_JACOBIAN_RATIO):
                return mesh
            sizes = finer_at_folds(mesh, quality)
        place = point_text(mesh.points[mesh.tets[np.argmin(quality)]].mean(axis=0))
        raise MeshingFailed(
            f"its curved elements fold over near {place} mm on every mesh tried. "
            "Look there for a sliver, or for faces that meet at a knife edge."
        )


def subdivided(shape: Shape, mesh: Mesh, max_unknowns: int) -> Mesh:
    """The mesh with each element split into eight."""
    # Each node becomes a corner. Each edge gains two nodes, each side three and each element one.
    sides = (4 * len(mesh.tets) + mesh.facet_outer.sum()) // 2
    nodes = len(mesh.points) + 2 * len(mesh.edges) + 3 * sides + len(mesh.tets)
    _require_within(3 * nodes, max_unknowns, "subdividing the mesh gives", "")
    names = [name for name in mesh.regions if name != SHARP_CORNERS]
    return name_regions(_with_findings(join(subdivide(mesh, names)), mesh), Shape(shape.source))


def _with_findings(mesh: Mesh, earlier: Mesh) -> Mesh:
    """What was found of the shape on its first mesh holds for every one."""
    return replace(mesh, warnings=earlier.warnings, doubts=earlier.doubts, picked=earlier.picked)


def _trial_mesh(shape: Shape, recipe: Recipe) -> Mesh:
    """A mesh sized by the part's features alone, in which walls can be measured."""
    for attempt in range(_ATTEMPTS - 1):
        try:
            return process.call(generate, shape, replace(recipe, attempt=attempt))
        except (MeshingFailed, MesherDied):
            continue
    return process.call(generate, shape, replace(recipe, attempt=_ATTEMPTS - 1))


def _require_within(unknowns: float, limit: int, subject: str, other_remedy: str) -> None:
    if unknowns > limit:
        raise TooLarge(
            f"{subject} {unknowns:,.0f} unknowns, and the limit is {limit:,}. Raise it{other_remedy}."
        )


@contextmanager
def _blaming_the_part(shape: Shape) -> Iterator[None]:
    """Gives an error that names no key the key of the part's source."""
    try:
        yield
    except ModelError as error:
        raise type(error)(error.message, error.key or shape.key) from None
