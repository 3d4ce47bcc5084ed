"""The guard of a stress check that has an exclusion."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem.elements.quadrature import straight_rule
from fem.quantities.guards.guard import Guard, Limited
from fem.quantities.places.samples import Margin
from fem.quantities.query import Context, Limits, Query
from fem.quantities.stresses import StressField, StressXY, StressXZ, StressYZ, Tresca, VonMises
from fem.tensors import von_mises
from geometry.mesh import Bools, Mesh


@dataclass(frozen=True)
class ExcludedZone(Guard):
    """The stress of `check` may reach `highest` and `lowest` (MPa), and yield over `safety_factor`."""

    check: StressField
    highest: float | None = None
    lowest: float | None = None
    safety_factor: float | None = None

    @classmethod
    def of(cls, query: Query | None, limits: Limits) -> "ExcludedZone | None":
        """None unless the check has an exclusion, and a limit on the size of a stress."""
        if not isinstance(query, StressField) or not query.exclude or query.range:
            return None
        highest = limits.max if query.reduce != "min" and (limits.max or 0.0) > 0 else None
        lowest = limits.min if query.reduce in ("min", "mean") and (limits.min or 0.0) < 0 else None
        if highest and query.reduce == "max_abs":
            lowest = -highest
        if not (highest or lowest or limits.safety_factor):
            return None
        return cls(query, highest, lowest, limits.safety_factor)

    def limited(self, context: Context) -> Limited | None:
        solution, check, mesh = context.solution, self.check, context.solution.mesh
        zone = context.once((ExcludedZone, check.exclude, check.on), lambda: self._zone(mesh))
        if not zone.any():
            return None
        size = np.full((len(mesh.tets), 4), np.inf)
        if self.safety_factor:
            size[:] = solution.body.each("yield_strength")[:, None] / self.safety_factor
        highest, lowest = np.minimum(size, self.highest or np.inf), np.maximum(-size, self.lowest or -np.inf)
        limit = np.minimum(highest, -lowest)
        if isinstance(check, VonMises):
            return Limited(zone, limit)

        gauss, points = solution.stress.gauss, straight_rule().values @ mesh.points[mesh.tets]
        values = check.of(gauss.reshape(-1, 6), points.reshape(-1, 3)).reshape(limit.shape)
        if isinstance(check, Tresca):
            # Von Mises stress is from 0.87 to 1 times Tresca's. Each point keeps the ratio that it has.
            ratio = np.divide(von_mises(gauss), values, out=np.ones_like(values), where=values > 0)
            return Limited(zone, limit * ratio.clip(0.75**0.5, 1))
        if isinstance(check, StressXY | StressYZ | StressXZ):
            limit = 3**0.5 * limit
        return Limited(zone, limit, np.maximum(values / highest, values / lowest))

    def _zone(self, mesh: Mesh) -> Bools:
        """(k,) the elements that reach into the excluded zones which hide some of what the check is `on`."""
        assert self.check.exclude
        inside = Margin(mesh, self.check.exclude)(mesh.points) < 0
        zone = inside[mesh.tets].any(axis=1)
        if not self.check.on or not zone.any():
            return np.asarray(zone)
        region, tets = mesh.region(self.check.on), mesh.tets[zone]
        if region.kind == "solid":
            return np.asarray(zone & np.isin(np.arange(len(mesh.tets)), region.members))
        links = (np.ones(tets.size), (np.repeat(tets[:, 0], 10), tets.ravel()))
        piece = connected_components(coo_array(links, (len(inside), len(inside))), directed=False)[1]
        looked_at = mesh.nodes(region)
        return np.asarray(zone & np.isin(piece[mesh.tets[:, 0]], piece[looked_at[inside[looked_at]]]))
