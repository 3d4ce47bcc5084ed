"""One step of Newton's method for a convex energy, among the displacements on which a load does fixed work.

Fixing the work, and not the load, leaves a solution at and beyond the limit load. The factor on the load is
the multiplier of that condition.
"""

from collections.abc import Callable
from dataclasses import dataclass

import scipy

from fem.solver.system import System
from geometry.mesh import Floats

# The step need only be roughly right, since the next one corrects it. This is of its error in energy norm.
_TOLERANCE = 0.1
_MOST_ITERATIONS = 150
# A line search may lengthen a step this many times, and finds its length to this much.
_LONGEST, _LENGTH_TOLERANCE = 2.0, 0.01


@dataclass(frozen=True, eq=False)
class Step:
    """Tangent times `change` = `factor` times the load - internal forces - `left`. Vectors are flat.

    decrement: twice the energy that the step expects to release.
    solved: conjugate gradients reached their tolerance.
    """

    change: Floats
    factor: float
    left: Floats
    decrement: float
    solved: bool
    iterations: int


def newton_step(
    system: System, free: Callable[[Floats], Floats], load: Floats, internal: Floats, factor: float
) -> Step:
    """By projected conjugate gradients. `free` drops held directions, and `factor` is a first guess."""
    preconditioner = system.preconditioner
    with system.one_blas_thread():
        response = free(preconditioner(load))
        compliance = float(load @ response)
        residual = system.project(free(factor * load - internal))
        change, direction, pushed = 0 * load, 0 * load, 0 * load
        decrement, curvature, first = 0.0, 1.0, 0.0
        for iteration in range(_MOST_ITERATIONS + 1):
            scaled = free(preconditioner(residual))
            excess = float(load @ scaled) / compliance
            factor, residual, scaled = factor - excess, residual - excess * load, scaled - excess * response
            energy = float(residual @ scaled)
            first = first or energy
            solved = energy <= _TOLERANCE**2 * min(first, decrement or first)
            if solved or iteration == _MOST_ITERATIONS:
                break
            direction = scaled - float(scaled @ pushed) / curvature * direction
            pushed = system.project(free(system.matrix @ direction))
            curvature = float(direction @ pushed)
            if not curvature > 0:
                break
            change += energy / curvature * direction
            residual -= energy / curvature * pushed
            decrement += energy**2 / curvature
    return Step(change, factor, residual, decrement, solved, iteration)


def step_length(slope: Callable[[float], float]) -> float:
    """Where a convex energy is least along a step, given its slope at any share of that step."""
    if not slope(0.0) < 0:
        return 0.0
    if slope(1.0) > 0:
        return float(
            scipy.optimize.brentq(slope, 0.0, 1.0, xtol=_LENGTH_TOLERANCE**2, rtol=_LENGTH_TOLERANCE)
        )
    if slope(_LONGEST) > 0:
        return float(scipy.optimize.brentq(slope, 1.0, _LONGEST, rtol=_LENGTH_TOLERANCE))
    return _LONGEST
