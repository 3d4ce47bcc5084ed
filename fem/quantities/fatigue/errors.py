"""How far the mesh's local errors may have moved the usage."""

from collections.abc import Sequence

import numpy as np

from fem.analyses.statics import Solution
from fem.quantities.fatigue.criteria import Criterion
from fem.quantities.fatigue.cycles import Cycles, usage_of
from fem.quantities.fatigue.surface import Surface
from fem.quantities.places.singular_places import hidden_peaks
from fem.recovery.local_error import IN_PEAK
from fem.tensors import von_mises
from geometry.mesh import Floats

# The error in a slope is this many times that in the stress, over an element's size. A quadratic that is off
# by e at one end and by -e in the middle is off by 7 e in its slope there. Fillets show from 3 to 9.
_IN_SLOPE = 6.0
# The cube of a regular tetrahedron's edge, over its volume. Slopes depend on the elements' depth too.
_EDGE_CUBED = 6 * np.sqrt(2)
# The pairs of load cases for which the error of the difference is estimated, worst first.
_MOST_PAIRS = 6


def usage_errors(
    surface: Surface, solutions: Sequence[Solution], criteria: dict[int, Criterion], cycles: Cycles
) -> Floats:
    """(k,). The errors of two load cases add up in their mean.

    In the amplitude, those of a steady load cancel. That takes an estimate of its own for each pair, which
    is made for the pairs that decide.
    """
    mean_errors = np.zeros(len(cycles.usage))
    for index in np.unique(cycles.pair):
        mean_errors += (cycles.pair == index).any(axis=1) * _stress_errors(surface, solutions[index]) / 2
    amplitude_errors, known = mean_errors.copy(), np.zeros(len(mean_errors), dtype=bool)
    stress = surface.solution.stress
    sizes = surface.samples.mean_of(stress.around(np.cbrt(_EDGE_CUBED * stress.volume)))
    gradient_per_error = _IN_SLOPE / (sizes * von_mises(cycles.amplitude)).clip(1e-100)

    highest, changed = np.empty(len(mean_errors)), ~known
    for tried in range(_MOST_PAIRS + 1):
        for material, criterion in criteria.items():
            own = changed & (surface.material == material)
            gradient = cycles.gradient[own] - gradient_per_error[own] * amplitude_errors[own]
            errors = IN_PEAK * amplitude_errors[own], IN_PEAK * mean_errors[own]
            highest[own] = usage_of(criterion, cycles.amplitude[own], cycles.mean[own], gradient, *errors)
        top = highest.argmax()
        if known[top] or tried == _MOST_PAIRS:
            break
        changed = (cycles.pair == cycles.pair[top]).all(axis=1)
        one, other = cycles.pair[top]
        amplitude_errors[changed] = _stress_errors(surface, solutions[one] - solutions[other])[changed] / 2
        known |= changed
    relative = max(each.local_errors.relative for each in solutions)
    return np.asarray((highest - cycles.usage).clip(0) + relative * cycles.usage)


def _stress_errors(surface: Surface, solution: Solution) -> Floats:
    return surface.samples.mean_of(solution.local_errors.stress + hidden_peaks(solution))
