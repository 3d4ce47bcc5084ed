"""Stress linearisation along a line through a wall, after ASME VIII-2 Annex 5-A."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fem.analyses.statics import Solution
from fem.model.values import Point
from fem.quantities.mesh_value import MeshValue
from fem.quantities.places.lines import buried_end, hits_along, panel_borders, stations
from fem.quantities.places.samples import Samples
from fem.quantities.places.singular_integrals import mend_line
from fem.quantities.places.singular_places import sites_on, with_singular_stress
from fem.quantities.pointwise import average
from fem.quantities.query import Context
from fem.quantities.ranges import Ranged
from fem.recovery.local_error import IN_BENDING, IN_MEMBRANE
from fem.tensors import TENSOR, VOIGT, von_mises
from geometry.mesh import Floats, ModelError, point_text

# A line that crosses an edge has a sample or two on it, out of 120 or more.
_ALONG_EDGE = 0.1
# A face evens out the shortfall along its edges. A line meets an edge at one place, and may have more.
_AT_ONE_PLACE = 1.5


@dataclass(frozen=True)
class Linearised(Ranged):
    bends: ClassVar[bool]
    unit = "MPa"
    is_stress = True
    along: tuple[Point, Point] | None = None

    def __post_init__(self) -> None:
        if self.along is None or self.along[0] == self.along[1]:
            raise ModelError(
                f"{self.field} needs a line through the wall: along = [point, point], apart.", "along"
            )

    @property
    def where(self) -> str:
        start, end = np.array(self.along)
        return f"{'range ' if self.range else ''}along {point_text(start)} to {point_text(end)} mm"

    @property
    def shows_yield(self) -> bool:
        return not self.range

    def measure(self, solution: Solution, context: Context) -> MeshValue:
        start, end = np.array(self.along)
        line = context.once((Linearised, self.along), lambda: _line(solution, start, end))
        samples, stress = line.samples, line.samples.of(solution.stress.values)
        length, places = float(np.linalg.norm(end - start)), stations(line.borders)[0]
        mended = mend_line(solution, samples, line.ends, length, places, stress)
        value, place = linearise(mended.values, end - start, self.bends, line.borders)
        share = IN_BENDING if self.bends else IN_MEMBRANE
        errors = share * solution.local_errors.stress[samples.sites].mean(axis=1)
        found = average(solution, samples, value, errors, solution.stress.scale)
        # Each end has elements of its own, so its shortfall cannot be counted on to cancel the other's.
        at_edges = _AT_ONE_PLACE * max(
            linearise(mended.shortfall * part[:, None], end - start, self.bends, line.borders)[0]
            for part in (places < 0.5, places >= 0.5, np.ones(len(places)))
        )
        location = start + place * (end - start)
        found = replace(found, noise=found.noise + at_edges, location=location, failure=line.fault)
        # A line that crosses a singular edge has a finite mean. One that runs along it has none.
        if len(sites_on(solution, samples, solution.singularities.cause > 0)) > _ALONG_EDGE * len(stress):
            return with_singular_stress(solution, samples, found, value, None)
        return found


class Membrane(Linearised):
    field, bends = "membrane", False


class MembraneBending(Linearised):
    field, bends = "membrane_bending", True


@dataclass(frozen=True, eq=False)
class _Line:
    """`samples` are at the `stations` of the panels' `borders`. `fault`: why it spans no wall, or ""."""

    borders: Floats
    samples: Samples
    ends: Samples
    fault: str


def _line(solution: Solution, start: Floats, end: Floats) -> _Line:
    def samples_at(places: Floats, weights: Floats) -> Samples:
        hits = hits_along(solution.mesh, start, end, places)
        return Samples(solution.stress.tets[hits.element], hits.values, weights)

    borders, fault = panel_borders(solution.mesh, start, end), ""
    if buried := buried_end(solution.mesh, start, end):
        fault = (
            f"the line does not span the wall: its end at {point_text(buried[0])} mm lies {buried[1]:.3g} mm "
            "inside the material. Put both ends of along on the skin, or on a joint between solids"
        )
    return _Line(borders, samples_at(*stations(borders)), samples_at(borders[[0, -1]], np.ones(2)), fault)


def linearise(
    stress: Floats, direction: Floats, with_bending: bool, borders: Floats | None = None
) -> tuple[float, float]:
    """The von Mises stress of the membrane part, or of membrane plus bending at the worse end.

    `stress` (n, 6) is at the `stations` of those borders. Returns the stress, and where on the line it acts.
    """
    places, weights = stations(borders)
    membrane = weights @ stress
    if not with_bending:
        return float(von_mises(membrane)), 0.5
    moment = 6 * (weights * (0.5 - places)) @ stress
    # Only stress within the wall's plane bends it: hoop, meridional and the shear between them.
    across = np.eye(3) - np.outer(direction, direction) / (direction @ direction)
    bending = (across @ moment[TENSOR] @ across)[VOIGT]
    ends = von_mises(np.array([membrane + bending, membrane - bending]))
    return float(ends.max()), float(ends.argmax())
