"""Decides where the next mesh is to be finer: where the error is, and where the checks look."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geometry.mesh import Bools, Floats, Ints, Mesh
from geometry.meshing import sizing

# A "shrink" is a factor on the element size.
# Every element shrinks, so that no source of error is absent from a value's history: by the first factor
# while that adds no more than these few unknowns, and then by the second.
_CHEAP_UNKNOWNS = 20_000
_EVERYWHERE_IF_CHEAP, _EVERYWHERE = 0.7, 0.9
# Unknowns grow as 1 / size^3 inside a part, and as 1 / size^2 in its thin walls.
_UNKNOWNS_POWER = 2.6
# The error in energy may halve an element. On a singular edge it falls so slowly that it may ask for more.
_MOST_SHRINK, _MOST_SINGULAR_SHRINK = 0.5, 0.3
# Where a value looks, elements shrink enough for its change to show, but no more than this mesh can guide.
_FOCUS_SHRINK = (0.4, 0.7)
# A focus aims its local error at this share of the tolerance. The change between meshes needs the rest.
_AIM = 0.35
# A node is left alone if its elements could be this many times larger and still meet that aim.
_FINE_ENOUGH = 1.5
# Where a line crosses a singular edge, its error falls only with the root of the size, but closing in on one
# spot is cheap. A focus with more nodes than this on such edges runs along them, where it is not.
_SPOT_SHRINK, _SPOT_NODES = 0.15, 20
# Load patches are closed in on without solving, so several such steps cost little.
_LOAD_SHRINK = 0.4
# The share of the squared energy error that a step is planned to leave.
_ENERGY_LEFT = 0.33
# Elements on a singular edge bring this many times their number with them, in the grading around it.
_EDGE_COST = 4.0
# An element's error in energy falls with size^4, and it becomes size^-3 new ones. On a square inside corner
# the error falls with size^1.1, and the elements multiply only along the edge.
_ERROR_POWER, _EDGE_ERROR_POWER = 4.0, 1.1
_COUNT_POWER, _EDGE_COUNT_POWER = 3.0, 1.0
# A share of the energy under this is round-off: the field is exact.
_NO_ERROR = 1e-10
# The price of an element is sought over this range of its logarithm, in halvings that find sizes to 0.4 %.
_PRICE_RANGE, _BISECTIONS = 30.0, 12
# A step that would multiply the unknowns by more than this is shortened, though not below the third figure,
# unless the mesh stays small enough to solve in seconds.
_MOST_GROWTH, _SMALL_UNKNOWNS, _SHORTENED_STEP = 4.0, 100_000, 0.7
# A plan keeps to this share of the largest mesh, since its count of unknowns is an estimate.
_OF_LIMIT = 0.9
# Shares of a full step. A smaller one changes the values too little to say anything about their error.
_STEPS = (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)


@dataclass(frozen=True, eq=False)
class Focus:
    """Nodes (k,) that may decide a value, their errors (k,), the error that would do, and a size cap."""

    nodes: Ints
    errors: Floats
    tolerance: float
    largest: float = np.inf


@dataclass(frozen=True, eq=False)
class Plan:
    """`sizes` (nodes,) for the next mesh, and the `step` that they are, as a share of a full refinement."""

    sizes: Floats
    step: float


def plan(
    mesh: Mesh, singular: Bools, energy_errors: Sequence[Floats], focuses: Sequence[Focus], max_unknowns: int,
    must: bool = True,
) -> Plan | None:  # fmt: skip
    """None if no usefully finer mesh fits within `max_unknowns`. `singular` (nodes,) marks singular edges.

    `energy_errors` has one array (elements,) for the static solution and each mode that matters. Unless the
    mesh `must` be finer, no step is shortened to fit: that would cost the most, and narrow a band the least.
    """
    affordable = (mesh.unknowns / (mesh.unknowns + _CHEAP_UNKNOWNS)) ** (1 / _UNKNOWNS_POWER)
    shrink = np.full(len(mesh.points), np.clip(affordable, _EVERYWHERE_IF_CHEAP, _EVERYWHERE))
    for error in energy_errors:
        shrink = np.minimum(shrink, _for_energy(mesh, singular, error))
    for focus in focuses:
        # Stress converges with the square of the size.
        wanted = np.sqrt(_AIM * focus.tolerance / focus.errors.clip(1e-300))
        wanted = np.minimum(wanted, focus.largest / mesh.sizes[focus.nodes])
        coarse = wanted < _FINE_ENOUGH
        np.minimum.at(shrink, focus.nodes[coarse], wanted[coarse].clip(*_FOCUS_SHRINK))
        on_edge = np.unique(focus.nodes[singular[focus.nodes] & (wanted < 1)])
        if len(on_edge) <= _SPOT_NODES:
            shrink[on_edge] = _SPOT_SHRINK

    calibration = mesh.unknowns / sizing.estimate_unknowns(mesh, mesh.sizes)
    for step in _STEPS:
        sizes = sizing.graded(mesh, mesh.sizes * shrink**step)
        unknowns = calibration * sizing.estimate_unknowns(mesh, sizes)
        modest = unknowns <= max(_MOST_GROWTH * mesh.unknowns, _SMALL_UNKNOWNS) or step <= _SHORTENED_STEP
        if modest and unknowns <= _OF_LIMIT * max_unknowns:
            return Plan(sizes, step)
        if modest and not must:
            break
    return None


def for_loads(mesh: Mesh, too_coarse: Sequence[Ints]) -> Floats:
    """Sizes (nodes,) that close in on load patches too small for the mesh."""
    sizes = mesh.sizes.copy()
    sizes[np.concatenate(too_coarse)] *= _LOAD_SHRINK
    return sizes


def _for_energy(mesh: Mesh, singular: Bools, error: Floats) -> Floats:
    """(nodes,) factors on the size that cut the error in energy as planned, with the fewest new elements."""
    if error.sum() <= _NO_ERROR:
        return np.full(len(mesh.points), _EVERYWHERE)
    on_edge = singular[mesh.tets[:, :4]].any(axis=1)
    rate = np.where(on_edge, _EDGE_ERROR_POWER, _ERROR_POWER)
    growth = np.where(on_edge, _EDGE_COUNT_POWER, _COUNT_POWER)
    cost = np.where(on_edge, _EDGE_COST, 1.0)
    least = np.where(on_edge, _MOST_SINGULAR_SHRINK, _MOST_SHRINK)
    # Each element shrinks until the error that one more new element removes has fallen to a common price.
    worth = np.log((error * rate / (cost * growth)).clip(1e-300))
    low, high = worth.max() - _PRICE_RANGE, worth.max()
    for _ in range(_BISECTIONS):
        price = (low + high) / 2
        factors = np.exp(((price - worth) / (rate + growth)).clip(max=0)).clip(least, _EVERYWHERE)
        low, high = (low, price) if error @ factors**rate > _ENERGY_LEFT * error.sum() else (price, high)

    def at_nodes(each_element: Floats) -> Floats:
        """The mean that keeps the number of new elements."""
        nodes = mesh.tets.ravel()
        return np.asarray(
            (np.bincount(nodes, np.repeat(each_element**-3, 10)) / np.bincount(nodes)) ** (-1 / 3)
        )

    return np.where(singular, at_nodes(factors), at_nodes(np.where(on_edge, _EVERYWHERE, factors)))
