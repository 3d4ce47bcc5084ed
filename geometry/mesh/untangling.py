"""Unfolds curved elements by moving the nodes inside the body, which leaves its shape as it is."""

import numpy as np
import scipy

from geometry.mesh.arrays import Bools, Floats, Ints
from geometry.mesh.jacobians import LATTICE, distortion, signed_volumes
from geometry.mesh.reference import shape_functions

# Nearly every element that can be unfolded is by then; the rest are left to other means.
_STEPS = 60
# The aim lies this many times above the least ratio, since a penalty stops short of its aim.
_MARGIN = 3.0


def untangled(points: Floats, tets: Ints, fixed: Bools, least: float) -> Floats:
    """The points, with those that are not `fixed` (nodes,) moved to lift each `distortion` over `least`.

    Minimises the squared shortfall of the Jacobian determinant, as a share of the straight element's.
    """
    free = np.zeros(len(points), dtype=bool)
    free[tets[distortion(points, tets) <= least]] = True
    free &= ~fixed
    if not free.any():
        return points
    patch = tets[free[tets].any(axis=1)]
    nodes, local = np.unique(patch, return_inverse=True)
    local = local.reshape(patch.shape)
    straight = 6 * abs(signed_volumes(points, patch))[:, None].clip(1e-300)
    gradients = shape_functions(LATTICE)[1].transpose(2, 0, 1).reshape(-1, 10)

    # Each node moves in units of the least height of its elements, so that all are alike to the search.
    longest = np.linalg.norm(np.ptp(points[patch], axis=1), axis=1)
    unit = np.full(len(nodes), np.inf)
    np.minimum.at(unit, local, np.sqrt(straight / longest[:, None]))
    unit = (unit * free[nodes])[:, None]

    def shortfall(moves: Floats) -> tuple[float, Floats]:
        moved = points[nodes] + unit * moves.reshape(-1, 3)
        tangents = (gradients @ moved[local]).reshape(len(patch), 3, -1, 3)
        determinant = (np.cross(tangents[:, 0], tangents[:, 1]) * tangents[:, 2]).sum(axis=2)
        miss = (_MARGIN * least - determinant / straight).clip(0)
        short = np.flatnonzero(miss.any(axis=1))
        cofactors = np.cross(tangents[short][:, [1, 2, 0]], tangents[short][:, [2, 0, 1]])
        weighted = (-2 * miss / straight)[short, None, :, None] * cofactors
        slope = np.zeros_like(moved)
        np.add.at(slope, local[short], gradients.T @ weighted.reshape(len(short), len(gradients), 3))
        return float((miss**2).sum()), (unit * slope).ravel()

    found = scipy.optimize.minimize(
        shortfall, np.zeros(3 * len(nodes)), jac=True, method="L-BFGS-B", options={"maxfun": _STEPS}
    )
    points = points.copy()
    points[nodes] += unit * found.x.reshape(-1, 3)
    return points
