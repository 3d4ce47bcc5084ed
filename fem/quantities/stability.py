"""The lowest buckling factor of a load case that no check asks about. It is no `field` of a case file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.analyses.buckling import free_turn, only_stiffens
from fem.analyses.modes import CLOSE_FACTORS
from fem.analyses.screening import Lowest, Screen, Undecided
from fem.analyses.statics import Solution
from fem.model.loads import Force, Rotation
from fem.quantities.mesh_value import MeshValue
from fem.quantities.modes import mode_value
from fem.quantities.query import Context, Query
from geometry.mesh import Floats, Mesh, ModelError, dot

# Past this factor, compression adds about a tenth or less to any bending.
_LEAST_REACH = 10.0
# A mesh of well-shaped quadratic elements overstates a factor by far less than this.
_LEAST_MARGIN = 3.0
# Flat elements lock in a curved wall, which overstates a factor as the square of their length over their
# thickness. On rings with 45 degrees to an element it is up to 0.08 times that square.
_LOCKING = 0.1
# The search allows for all but this share of the elements. A few slivers cannot hide a mode.
_SLIVERS = 0.005
# A mode that is found is judged by the elements that hold this share of its error.
_MOST_OF_THE_ERROR = 0.9
# What is left out changes a factor as much as a column's end conditions do: pinned to free is 4 times.
_OMISSION = 4.0
# A finer mesh is softer, so it will not lift a factor under this one to 1.
_SURELY_UNSTABLE = 0.5


@dataclass(frozen=True)
class Stability(Query):
    """`needed` is the factor that the checks vouch for. The context may hold other load cases too."""

    linear_static = False
    load_case: str = ""
    needed: float = 1.0

    @property
    def reach(self) -> float:
        """A factor under this is always found."""
        return max(_LEAST_REACH, _OMISSION * self.needed)

    def severity(self, value: float) -> float:
        return -value

    def evaluate(self, context: Context) -> MeshValue:
        if context.previous and context.previous.final:
            return replace(context.previous, energy_errors=None)
        solution = context.solutions[self.load_case]
        margins = context.once("mesh margins", lambda: mesh_margins(solution.mesh))
        level = max(self.reach, self.needed * float(np.quantile(margins, 1 - _SLIVERS)))
        try:
            # With joints, each load case has a structure of its own.
            alike = {
                name: each for name, each in context.solutions.items() if each.structure is solution.structure
            }
            screen = context.once(
                ("screen", self.needed, solution.structure), lambda: Screen(alike, self.reach, level)
            )
            lowest = screen.lowest(self.load_case)
            omissions = list(self._omissions(screen, solution, lowest))
        except (Undecided, ModelError):
            warning = "Stability could not be screened: the search did not converge. Check `buckling_factor`."
            return MeshValue(None, warnings=(warning,))
        warnings = tuple(f"Stability was not screened in full: {each}." for each in omissions)
        if lowest is None:
            at_least = min(self.reach, screen.level(self.load_case))
            return MeshValue(None, at_least=at_least, final=True, warnings=warnings)

        factor, shape = float(lowest.modes.values[0]), lowest.modes.shapes[0]
        found = mode_value(replace(solution, structure=lowest.structure), factor, shape, CLOSE_FACTORS)
        errors = found.energy_errors
        assert errors is not None
        if factor < _OMISSION * self.needed:
            warnings += lowest.modes.warnings
        # A Rayleigh quotient is too high by the error in its mode's energy. That widens the band of a mesh
        # that was refined for some other value, and so left this one as it was.
        noise = found.noise + factor * min(float(errors.sum()), 1.0)
        margin = np.quantile(margins, _MOST_OF_THE_ERROR, weights=errors, method="inverted_cdf")
        clear = min(factor / margin, factor - noise) >= self.needed
        final = bool(clear or factor < _SURELY_UNSTABLE)
        return replace(found, noise=noise, singular="", final=final, warnings=warnings)

    def _omissions(self, screen: Screen, solution: Solution, lowest: Lowest | None) -> Iterator[str]:
        """What the screen leaves out, where that could bring the factor under the one needed."""
        softening, wary = screen.softening(self.load_case), _OMISSION * self.needed
        factor = lowest.modes.values[0] if lowest else np.inf
        if factor < _SURELY_UNSTABLE:
            return
        if lowest is None and (level := screen.level(self.load_case)) < self.needed:
            yield f"at {level:.3g} times the load, the strain is already too large for linear theory"
        near = factor < wary
        for number, load in enumerate(solution.loads, start=1):
            if isinstance(load, Rotation):
                matters = near or not screen.is_stable(softening.but(spins=True), wary)
            else:
                matters = near and not isinstance(load, Force)  # The swing of an arm is in the softening.
            if matters and (change := load.changes_on_buckling(solution.body)):
                yield f"under loads[{number}], {change}"
        if screen.mirrors.wedge and not only_stiffens(softening):
            yield "a sector between symmetry supports cannot show the modes with long waves. Model a half"
        elif near and screen.mirrors.repeats:
            yield "a slice between symmetry supports cannot show the modes that are longer than itself"
        if near:
            turns = (free_turn(each, softening, solution.stress.volume) for each in screen.structures)
            if turn := next(filter(None, turns), ""):
                yield f"{turn}. Add a support that stops this motion"


def mesh_margins(mesh: Mesh) -> Floats:
    """(elements,) how many times too high the factor of a mode may be, if it bends that element."""
    corners = mesh.points[mesh.tets[:, :4]]
    edges = corners[:, 1:] - corners[:, :1]
    # A corner's height is the volume over the area of the facet across from it.
    areas = np.cross(edges, np.roll(edges, 1, axis=1))
    largest = np.linalg.norm(np.hstack([areas, areas.sum(axis=1, keepdims=True)]), axis=2).max(axis=1)
    longest = np.linalg.norm(edges, axis=2).max(axis=1)
    volume = np.maximum(abs(dot(edges[:, 2], areas[:, 1])), np.finfo(float).eps * longest**3)
    flatness = longest * largest / volume
    return np.asarray(_LEAST_MARGIN + _LOCKING * flatness**2)
