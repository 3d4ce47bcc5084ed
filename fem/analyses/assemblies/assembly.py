"""A structure with joints: its stiffness as they stand, and the moves that seat its loose bodies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.sparse.linalg import norm

from fem.analyses.structure import FREE, Joined, Structure, is_driven, unresisted
from fem.model.joints.joints import Joints
from fem.model.joints.law import Law
from fem.solver.rigid import plain_basis
from geometry.mesh import Bools, Floats, ModelError

# A loose body may travel this share of the assembly's size to find its seat.
_MOST_TRAVEL = 0.25
# A site that its nodes move by less than this share of the usual would take any force to close a fit.
_LEAST_FREEDOM = 0.15


@dataclass(frozen=True, eq=False)
class Assembly:
    """`structure` has the supports alone."""

    structure: Structure
    joints: Joints

    @property
    def movable(self) -> Bools:
        """(sites,) false where the supports, or a solid bonded to both sides, keep a site from opening."""
        opening = self.joints.rows[::3]
        free = self.structure.held.project_rows(opening)
        return np.asarray(
            norm(free, axis=1) > _LEAST_FREEDOM * np.maximum(norm(opening, axis=1), ~self.joints.is_bolt)
        )

    def standing(self, tangent: Floats) -> Structure:
        """The linear structure whose joints have this tangent (sites, 3, 3)."""
        stops, is_bolt = self._stops(tangent), self.joints.is_bolt
        joined = Joined(*self.joints.stiffness(tangent), _moved(stops[~is_bolt]), _moved(stops[is_bolt]))
        return self.structure.joined_by(joined)

    def seating(self, law: Law, motion: Floats, loads: Sequence[Floats]) -> Floats:
        """The rigid move (nodes, 3) until the joints stop all that the loads (nodes, 3) drive.

        `motion` is that of the sites before it. Raises `ModelError` if nothing stops a body.
        """
        bodies, joints = self.structure.bodies, self.joints
        moved = np.zeros(self.structure.free.shape[1])
        # A bolt that is being tightened is one more load.
        pulls = joints.nodal(law.multipliers * (law.stiffness == 0))
        works = np.tensordot(bodies.motions, sum(loads, pulls), axes=2)
        for _ in range(len(moved) + 1):
            now = motion + self._rigid @ moved
            engaged = law.engaged(now)
            holds = np.where(joints.is_bolt, law.stiffness[:, 1] > 0, engaged & (joints.friction > 0))
            stops = _moved(self._rigid[np.column_stack([engaged, holds, holds])][:, None])
            loose = unresisted([stops], self.structure.free)
            driven = [each for each in plain_basis(loose) if is_driven(bodies.motion(each), [*loads, pulls])]
            if not driven:
                break
            way = loose @ works @ loose
            way /= np.linalg.norm(way)
            if (travel := self._travel(law, now, way, float(way @ works))) is None:
                raise self._escape(max(driven, key=lambda each: abs(each @ works)), law, now, works)
            moved += travel * way
        return bodies.motion(moved)

    def _travel(self, law: Law, motion: Floats, way: Floats, work: float) -> float | None:
        """How far bodies move this way until the joints balance the loads' `work`; None if never."""
        rates, before = self._rigid @ way, law.forces(motion)[:, 0]
        rates[abs(rates[:, 0]) < FREE] = 0.0

        def unbalanced(travel: float) -> float:
            return float((law.forces(motion + travel * rates)[:, 0] - before) @ rates[:, 0]) - work

        most = _MOST_TRAVEL * self.structure.body.mesh.extent
        return (
            float(scipy.optimize.brentq(unbalanced, 0.0, most, xtol=1e-14 * most))
            if unbalanced(most) > 0
            else None
        )

    def _escape(self, way: Floats, law: Law, motion: Floats, works: Floats) -> ModelError:
        way = way * np.sign(way @ works)
        opening = (self._rigid @ way)[:, 0] > FREE
        left = [f'"{each.name}"' for each, span in self.joints.spans.items() if opening[span].any()]
        bodies = self.structure.bodies
        how = f"lifts off {' and '.join(left)}" if left else "slides away"
        remedy = "Add a bolt or a support" if left else "Add a support, or friction,"
        return ModelError(
            f"{bodies.name(way)} {how}: it is free to {bodies.describe(way)}, and the loads drive it that "
            f"way. {remedy} to stop this motion.",
            "supports",
        )

    def _stops(self, tangent: Floats) -> Floats:
        """(sites, 3, motions) how far each rigid motion moves the sites, in the directions that are stiff."""
        return np.asarray(self._rigid * (np.einsum("jii->ji", tangent) > 0)[:, :, None])

    @cached_property
    def _rigid(self) -> Floats:
        """(sites, 3, motions)."""
        return np.stack([self.joints.motion(each) for each in self.structure.bodies.motions], axis=2)


def _moved(stops: Floats) -> Floats:
    """Of (sites, n, motions), the rows (k, motions) that are not zero."""
    rows = stops.reshape(-1, stops.shape[2])
    return np.asarray(rows[rows.any(axis=1)])
