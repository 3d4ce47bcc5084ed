"""The linear buckling factors of a loaded structure."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fem.analyses.definiteness import trial
from fem.analyses.descent import descend
from fem.analyses.modes import RESIDUAL, Modes, confined, mode_shapes, random_start, stiffness_operator
from fem.analyses.softening import Softening
from fem.analyses.statics import Solution
from fem.analyses.structure import Structure
from fem.model.loads import Pressure
from fem.tensors import TENSOR, VOIGT, principal
from geometry.mesh import Floats, ModelError

# A factor that stands apart converges in two or three restarts. One that takes more lies in a dense cluster.
_LANCZOS_VECTORS, _LANCZOS_RESTARTS = 10, 25
# A factor that would strain the part by more than this is no buckling: the material itself gives way.
_MOST_STRAIN = 0.05
# That is the strain of all but the last of the volume: a singular corner must not speak for the rest.
_MOST_OF_THE_VOLUME = 0.999
# The strain that stands in for none at all, so that an unloaded part has a finite ceiling.
_LEAST_STRAIN = 1e-15
# Compression under this share of the largest stress is the solver's round-off.
_NO_COMPRESSION = 1e-6
# Lanczos nears a factor from above, and slowly in a cluster. This share of its answer is a lower bound.
_SURELY_BELOW = 0.95
# An eigenvalue that is zero or negative is given as this many times the ceiling.
_FAR_BEYOND = 1e3
# A free turn is left alone if the loads' work on it is under this share of that of the compression.
_NEUTRAL_TURN = 1e-2
# The skew part of Kp matters to a mode if it would deflect the part by this share of the mode's energy.
_CONSERVATIVE = 1e-2

OPEN_PRESSURE = (
    "A pressure ends on an edge that moves as the part buckles, so the factor depends on what seals it "
    "there. The lower factor is given, of a pressure that turns with its face and one that does not. Flutter "
    "is not looked at."
)


def buckling(solution: Solution, count: int) -> Modes:
    """(K - factor * S) x = 0, for positive multiples of all the loads together."""
    structure = solution.structure
    softening = Softening(solution.body, solution.stress.gauss, solution.loads)
    ceiling = ceiling_of(softening, solution.stress.volume)
    if only_stiffens(softening):
        return Modes(np.empty(0), mode_shapes(structure, []), ceiling)
    if fault := free_turn(structure, softening, solution.stress.volume):
        raise ModelError(
            f"{fault}, so it has no buckling factor. Add a support that stops this motion.", "field"
        )
    return governing(
        structure,
        softening,
        [_modes(structure, each, count, ceiling) for each in softening.variants(structure)],
    )


def ceiling_of(softening: Softening, volume: Floats) -> float:
    """The factor past which a mode is no buckling. `volume` (elements,) weighs each one's strain."""
    strains = abs(softening.stress).max(axis=(1, 2)) / softening.body.each("young")
    typical = np.quantile(strains, _MOST_OF_THE_VOLUME, weights=volume, method="inverted_cdf")
    return _MOST_STRAIN / max(float(typical), _LEAST_STRAIN)


def only_stiffens(softening: Softening) -> bool:
    if any(isinstance(load, Pressure) for load in softening.loads):
        return False
    stress = softening.stress
    # The normal stresses nearly always settle it. No principal stress exceeds three times every component.
    if -stress[:, :, :3].min() > 3 * _NO_COMPRESSION * abs(stress).max():
        return False
    values = principal(stress)
    return bool(-values.min() <= _NO_COMPRESSION * values.max())


def governing(structure: Structure, softening: Softening, found: list[Modes]) -> Modes:
    """Of the modes of each of `Softening.variants`, those to go by.

    A pressure that is conservative for a mode follows the wall. For any other mode, statics cannot tell.
    """
    following = found[0]
    if len(found) == 1:
        return following
    unsure = [each for each in found if len(each.values) and _is_skewed(structure, softening, each)]
    if not unsure:
        return following
    lowest = min([following, *unsure], key=lambda each: each.values[0] if len(each.values) else np.inf)
    return replace(lowest, warnings=(OPEN_PRESSURE,))


def lowest_factors(
    structure: Structure, softening: Softening, count: int, ceiling: float
) -> tuple[list[float], list[Floats]]:
    """Up to `count` factors and shapes; it stops at one past the ceiling, or one that does not converge.

    Lanczos finds the largest 1 / factor. Each is taken out of the problem before the next is sought, so a
    repeated one is found again. LOBPCG does not serve: SciPy's returns the iterate of least residual, and
    here that can be its random start.
    """
    system, size = structure.system, 3 * structure.system.matrix.nodes
    stiffen, soften = stiffness_operator(structure), confined(structure, softening)
    inverses: list[float] = []
    shapes: list[Floats] = []
    forces: list[Floats] = []

    def shifted(vector: Floats) -> Floats:
        # The shift makes the solver's relative tolerance reachable where no factor is under the ceiling.
        taken = sum(each * (force @ vector) * force for each, force in zip(inverses, forces, strict=True))
        return np.asarray(soften(vector) + stiffen(vector) / ceiling - taken)

    def solve(load: Floats) -> Floats:
        return system.solve(load).displacement

    problem, stiffness, inverse = (
        LinearOperator((size, size), each, dtype=float) for each in (shifted, stiffen, solve)
    )
    for number in range(count):
        start = solve(structure.held.project(random_start((size // 3, 3), number)).ravel())
        try:
            (value,), vectors = eigsh(
                problem, 1, stiffness, Minv=inverse, which="LA", v0=start, tol=RESIDUAL / 4,
                ncv=min(_LANCZOS_VECTORS, size - 1), maxiter=_LANCZOS_RESTARTS,
            )  # fmt: skip
        except ArpackNoConvergence:
            break
        inverses.append(max(value - 1 / ceiling, 1 / (_FAR_BEYOND * ceiling)))
        shapes.append(vectors[:, 0])
        forces.append(stiffen(vectors[:, 0]))
        if inverses[-1] < 1 / ceiling:
            break
    return [1 / each for each in inverses], shapes


def free_turn(structure: Structure, softening: Softening, volume: Floats) -> str:
    """A clause on a rigid motion that no support stops and that the loads act on, or ""."""
    bodies, free = structure.bodies, structure.free
    # The pressure of a contact stays where it is while a pin spins under it, and so does no work.
    if structure.joined and len(free):
        free = bodies.without_spins(free)
    if not len(free):
        return ""
    motions = bodies.motion(free)
    work = np.tensordot(motions, [softening @ each for each in motions], axes=([1, 2], [1, 2]))
    compression = -_compressive(softening.stress)[:, :, :3].sum(axis=2).mean(axis=1) @ volume
    amounts, mixes = np.linalg.eigh(work)
    worst = np.argmax(abs(amounts))
    # Each free turn is by one radian over half the part's extent.
    if abs(amounts[worst]) <= _NEUTRAL_TURN * compression / (structure.body.mesh.extent / 2) ** 2:
        return ""
    way = free[np.argmax(abs(mixes[:, worst]))]
    effect = "would tip it over at once" if amounts[worst] > 0 else "is all that steadies it"
    return f"{bodies.name(way)} is free to {bodies.describe(way)}, and the load {effect}"


def _modes(structure: Structure, softening: Softening, count: int, ceiling: float) -> Modes:
    tried = trial(structure, softening, ceiling)
    if tried.stable:
        return Modes(np.empty(0), mode_shapes(structure, []), ceiling)
    if count == 1 and (found := descend(structure, softening, tried)):
        return found
    structure.system.prepare_for_many_loads()
    if tried.motion is None and trial(structure, softening, ceiling).stable:
        return Modes(np.empty(0), mode_shapes(structure, []), ceiling)
    factors, vectors = lowest_factors(structure, softening, count, ceiling)
    factors = [factor for factor in factors if factor < ceiling]
    if len(factors) == count:
        return Modes(np.array(factors), mode_shapes(structure, vectors))
    # Tension only stiffens, so without it the factors are certainly too low.
    compression = replace(softening, stress=_compressive(softening.stress))
    bounds = lowest_factors(structure, compression, len(factors) + 1, ceiling)[0]
    at_least = _SURELY_BELOW * bounds[-1] if bounds else 0.0
    return Modes(np.array(factors), mode_shapes(structure, vectors[: len(factors)]), min(at_least, ceiling))


def _compressive(stress: Floats) -> Floats:
    """Stress (elements, 4, 6) without its tensile principal values."""
    values, directions = np.linalg.eigh(stress[:, :, TENSOR])
    tensor = (directions * values.clip(max=0)[:, :, None, :]) @ directions.swapaxes(2, 3)
    return np.asarray(np.moveaxis(np.moveaxis(tensor, (2, 3), (0, 1))[VOIGT], 0, 2))


def _is_skewed(structure: Structure, softening: Softening, modes: Modes) -> bool:
    shape = modes.shapes[0].ravel()
    forces = modes.values[0] * softening.skew(structure, shape)
    energy = forces @ structure.system.solve(forces).displacement
    return bool(energy > _CONSERVATIVE * (shape @ stiffness_operator(structure)(shape)))
