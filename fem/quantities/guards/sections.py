"""The guard of the `yield` doubt, which looks at no stress near a singular edge."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fem.quantities.guards.guard import Guard, Limited
from fem.quantities.places.singular_places import mean_wall
from fem.quantities.query import Context
from fem.quantities.strength import share_of_strength
from fem.tensors import von_mises

# A material of no known strength may take this many times the highest elastic stress.
_UNLIMITED = 10.0


@dataclass(frozen=True)
class SingularZones(Guard):
    """With the true strengths, within half a wall of the singular places and the under-resolved faces."""

    def limited(self, context: Context) -> Limited | None:
        solution, mesh, body = context.solution, context.solution.mesh, context.solution.body
        hidden = np.union1d(np.flatnonzero(solution.singularities.cause), mesh.under_resolved)
        strengths = np.array(
            [
                (each.is_brittle and each.tensile_strength) or each.yield_strength or np.nan
                for each in body.materials
            ]
        )[body.material]
        known, gauss = np.isfinite(strengths), solution.stress.gauss
        if not len(hidden) or not known.any() or not gauss.any():
            return None
        reach = context.once(mean_wall, lambda: mean_wall(solution)) / 2
        distance = context.once(
            (SingularZones, hidden.tobytes()),
            lambda: KDTree(mesh.points[hidden]).query(mesh.points, distance_upper_bound=reach)[0],
        )
        zone = np.isfinite(distance)[mesh.tets].any(axis=1) & known
        if not known.all():
            strengths[~known] = _UNLIMITED * von_mises(gauss).max()
        limit = np.repeat(strengths[:, None], 4, axis=1)
        if not any(each.is_brittle for each in body.materials):
            return Limited(zone, limit)
        used = np.empty_like(limit)
        for index, material in enumerate(body.materials):
            own = body.material == index
            used[own] = share_of_strength(material, gauss[own].reshape(-1, 6)).reshape(-1, 4)
        return Limited(zone, limit, used)
