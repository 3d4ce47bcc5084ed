"""What a fatigue factor does not cover in the case at hand."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.analyses.statics import Solution
from fem.quantities.fatigue.cycles import Cycles
from fem.quantities.fatigue.equivalent import shear_across
from fem.quantities.fatigue.surface import Surface
from fem.tensors import von_mises
from geometry.mesh import Floats, point_text

# Places with this share of the highest usage could govern if the method erred.
_NEAR_THE_WORST = 0.9
# A shear of this share of the amplitude, out of phase with it, adds a tenth to it if the two are combined.
_OUT_OF_PHASE = 0.25
# Both methods are made for a steady shear, as in a shaft. Beyond this share it turns the axes by 45 deg.
_STEADY_SHEAR = 0.5
# The inside must be loaded this much harder than the skin, so that the mesh's error cannot be the cause.
_WORSE_INSIDE = 1.1
# A corner is worth a doubt if the stress that the mesh shows there is this share of the highest assessed.
_CYCLED = 0.2


def turning(surface: Surface, solutions: Sequence[Solution], cycles: Cycles) -> Iterator[str]:
    near = cycles.usage >= _NEAR_THE_WORST * cycles.usage.max()
    samples, amplitude, mean = surface.samples.only(near), cycles.amplitude[near], cycles.mean[near]
    changing = [shear_across(amplitude, samples.of(each.stress.values) - mean) for each in solutions]
    shear = np.maximum(
        np.max(changing, axis=0) / _OUT_OF_PHASE, shear_across(amplitude, mean) / _STEADY_SHEAR
    )
    if shear.max() > 1:
        place = point_text(samples.points(surface.solution)[shear.argmax()])
        yield (
            f"The principal directions turn during the cycle, near {place} mm. The method is meant for "
            "stresses that rise and fall together, so the factor may be too high. Ask for more margin."
        )


def worse_inside(surface: Surface, changes: Floats) -> Iterator[str]:
    """`changes` (sites,) are those of `stress_changes`. For a check of the whole part."""
    solution = surface.solution
    strengths = np.array([each.tensile_strength for each in solution.body.materials], dtype=float)
    used = changes / strengths[solution.stress.material]
    if used.max() > _WORSE_INSIDE * used[surface.samples.sites].max():
        place = point_text(solution.mesh.points[solution.stress.node[used.argmax()]])
        yield (
            f"For the material's strength, stress changes more inside the part, near {place} mm, than on its "
            "surface. Only the surface is assessed, so check the range of von_mises there."
        )


def corner_left_out(surface: Surface, changes: Floats) -> Iterator[str]:
    """`changes` (sites,) are those of `stress_changes`. For a check with an exclusion."""
    mesh, node = surface.solution.mesh, surface.solution.stress.node
    corners = np.intersect1d(mesh.creases.nodes[mesh.creases.sharp], mesh.facets[surface.facets])
    sites = np.setdiff1d(np.flatnonzero(np.isin(node, corners)), surface.samples.sites)
    if len(sites) and changes[sites].max() > _CYCLED * changes[surface.samples.sites].max():
        place = point_text(mesh.points[node[sites[changes[sites].argmax()]]])
        yield (
            f"the exclusion hides a sharp inside corner under changing stress, near {place} mm. Cracks start "
            "at such corners: model the fillet, or check a weld with hot_spot"
        )


def stress_changes(solutions: Sequence[Solution]) -> Floats:
    """(sites,) the largest change from the first load case: between half the range and all of it."""
    first, largest = solutions[0].stress.values, np.zeros(len(solutions[0].stress.node))
    for each in solutions[1:]:
        largest = np.maximum(largest, von_mises(each.stress.values - first))
    return largest
