"""Superconvergent patch recovery: a quadratic through the Gauss point stresses around each corner node."""

import numpy as np

from fem.elements.blocks import Sparse, incidence
from fem.elements.mapping import chunks
from fem.recovery.patches import batches, parents
from geometry.mesh import TET_EDGES, Floats, Ints

# A patch with fewer elements takes in their neighbours too, or its ten terms would follow the noise.
_LEAST_PATCH = 8
# A fit's leverage at a place is the factor by which it magnifies the variance of its data there. It is about
# 1 at the skin. It is hundreds where a patch's elements all share one apex, since their Gauss points then lie
# in two layers, which cannot show a curvature across the skin. Such a patch is widened too.
_MOST_LEVERAGE = 4.0
# Damping draws the quadratic terms towards zero. The least only keeps the equations solvable. Where a wider
# patch does not help, it is raised in steps, up to what leaves the fit all but linear.
_LEAST_DAMPING = 1e-6
_DAMPINGS = (_LEAST_DAMPING, 1e-2, 1e-1, 1.0, 10.0)
# Halving it on the mixed terms makes the damping the same in any frame.
_DAMPED = np.diag(np.repeat([0.0, 1.0, 0.5], [4, 3, 3]))


def fit_stress(points: Floats, tets: Ints, positions: Floats, gauss: Floats) -> Floats:
    """Nodal stress (nodes, 6) from stress (elements, 4, 6) at positions (elements, 4, 3)."""
    corners, ends = parents(tets, TET_EDGES, len(points))
    fits = _Fits(points[corners], positions, gauss)
    own = incidence(tets[:, :4], len(points)).T.tocsr()[corners]
    poor = np.diff(own.indptr) < _LEAST_PATCH
    ample = np.flatnonzero(~poor)
    poor[ample] = fits.make(ample, own[ample], _LEAST_DAMPING) > _MOST_LEVERAGE

    # Elements that share an edge have its middle node in common.
    left, middles = np.flatnonzero(poor), incidence(tets[:, 4:], len(points))
    widened = own[left] @ middles @ middles.T.tocsr()
    for damping in _DAMPINGS:
        still = fits.make(left, widened, damping) > _MOST_LEVERAGE
        left, widened = left[still], widened[still]
    return np.vstack([fits.at(ends[:, chunk], points[chunk]).mean(axis=0) for chunk in chunks(len(points))])


class _Fits:
    """A quadratic for each corner, in coordinates that make its patch round and of unit size.

    Those keep the fit well conditioned in thin walls.
    """

    def __init__(self, corners: Floats, positions: Floats, gauss: Floats) -> None:
        self._corners, self._positions, self._gauss = corners, positions, gauss
        self._centres, self._rounding = np.empty_like(corners), np.empty((len(corners), 3, 3))
        self._factors = np.empty((len(corners), 10, 6))

    def make(self, corners: Ints, patches: Sparse, damping: float) -> Floats:
        """Fits these corners (n,), each to its row of elements. Returns the leverage at each."""
        leverage = np.empty(len(corners))
        for rows, elements, present in batches(patches):
            which, weights = corners[rows], np.repeat(present, 4, axis=1)[:, None]
            count = weights.sum(axis=2, keepdims=True)
            places = self._positions.take(elements, axis=0).reshape(len(rows), -1, 3).swapaxes(1, 2)
            centre = places @ weights.swapaxes(1, 2) / count
            arms = np.subtract(places, centre, order="C") * weights
            rounding = np.linalg.inv(np.linalg.cholesky(arms @ arms.swapaxes(1, 2) / count))
            terms = _quadratic_terms(rounding @ arms)
            terms[:, :1] = weights
            normal = terms @ terms.swapaxes(1, 2) + damping * count / 4 * _DAMPED
            moments = terms @ self._gauss.take(elements, axis=0).reshape(len(rows), -1, 6)
            at_corner = _quadratic_terms(rounding @ (self._corners[which, :, None] - centre))
            solved = np.linalg.solve(normal, np.dstack([moments, at_corner]))
            self._centres[which], self._rounding[which] = centre[:, :, 0], rounding
            self._factors[which] = solved[:, :, :6]
            leverage[rows] = (at_corner[:, :, 0] * solved[:, :, 6]).sum(axis=1)
        return leverage

    def at(self, corners: Ints, points: Floats) -> Floats:
        """(2, k, 6) the fits of corners (2, k) at points (k, 3)."""
        arms = points - self._centres.take(corners, axis=0)
        terms = _quadratic_terms(np.einsum("ekij,ekj->eik", self._rounding.take(corners, axis=0), arms))
        return np.asarray(terms.swapaxes(1, 2)[:, :, None] @ self._factors.take(corners, axis=0))[:, :, 0]


def _quadratic_terms(places: Floats) -> Floats:
    """(n, 10, k) of places (n, 3, k): 1, x, y, z, their squares, then xy, yz and zx."""
    terms = np.empty((len(places), 10, places.shape[2]))
    terms[:, 0], terms[:, 1:4] = 1.0, places
    np.square(places, out=terms[:, 4:7])
    np.multiply(places, np.roll(places, -1, axis=1), out=terms[:, 7:])
    return terms
