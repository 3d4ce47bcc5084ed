"""The lowest buckling mode, by descent of the Rayleigh quotient from a motion that is known to be unstable.

This is LOBPCG with one vector. It takes the work of a few solves, where Lanczos takes some twenty. It may
come to rest on a higher mode, so its answer stands only if a trial finds the part stable just below it.
"""

import numpy as np
from scipy.linalg import LinAlgError, eigh

from fem.analyses.definiteness import Trial, trial
from fem.analyses.modes import CLOSE_FACTORS, RESIDUAL, Modes, confined, mode_shapes, stiffness_operator
from fem.analyses.softening import Softening
from fem.analyses.structure import Structure
from geometry.mesh import Floats

# A mode that stands apart takes 20 to 60 steps. Past this many, Lanczos is quicker than going on.
_MOST_STEPS = 150
_MOST_RESTARTS = 3


def descend(structure: Structure, softening: Softening, tried: Trial) -> Modes | None:
    """None if it cannot prove a mode the lowest, as in a dense cluster or under strong tension."""
    for _ in range(_MOST_RESTARTS):
        if tried.motion is None or (found := _least_quotient(structure, softening, tried.motion)) is None:
            return None
        factor, shape = found
        tried = trial(structure, softening, (1 - CLOSE_FACTORS) * factor)
        if tried.stable:
            return Modes(np.array([factor]), mode_shapes(structure, [shape]))
    return None


def _least_quotient(structure: Structure, softening: Softening, start: Floats) -> tuple[float, Floats] | None:
    stiffen, soften = stiffness_operator(structure), confined(structure, softening)
    precondition = structure.system.preconditioner

    def with_forces(motion: Floats) -> Floats:
        """(3, unknowns) x, K x and S x, scaled to unit energy. A mix of such has the forces of its motion."""
        elastic = stiffen(motion)
        return np.asarray(np.array([motion, elastic, soften(motion)]) / np.sqrt(abs(motion @ elastic)))

    # The present motion, the preconditioned residual, and the last step.
    basis = np.zeros((3, 3, len(start)))
    basis[0] = with_forces(start)
    with structure.system.one_blas_thread():
        for step in range(_MOST_STEPS):
            motion, elastic, released = basis[0]
            inverse = motion @ released / (motion @ elastic)
            residual = released - inverse * elastic
            scaled = precondition(residual)
            if abs(residual @ scaled) <= (RESIDUAL / 4 * inverse) ** 2:
                return float(motion @ stiffen(motion) / (motion @ soften(motion))), motion
            basis[1] = with_forces(scaled)
            used = basis[: 3 if step else 2]
            try:
                mix = eigh(used[:, 0] @ used[:, 2].T, used[:, 0] @ used[:, 1].T)[1][:, -1]
            except (LinAlgError, ValueError):
                return None
            basis[2] = np.tensordot(mix[1:], used[1:], axes=1)
            basis[0] = mix[0] * basis[0] + basis[2]
    return None
