"""Integrals of stress that run up to a singular edge.

Stress there goes as r^(k - 1), so the elements at the edge hold a share of the integral that falls only as
h^k, and they miss much of it. So their stress is replaced by A r^(k - 1) + B + C r, fitted further out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.statics import Solution
from fem.elements.probes import Distance
from fem.quantities.places.samples import Samples
from geometry.mesh import Floats, Region

# Distances from the edge, in sizes of the elements on it. Stress recovery feels the edge up to the first.
# The fit takes what lies between that and the second, and needs at least the third to tell its terms apart.
_SPOILT, _FURTHEST, _LEAST_REACH = 3.0, 30.0, 9.0
# The fit keeps to this share of a line, and of the greatest distance on a face, for three terms to describe.
_OF_LINE, _OF_FACE = 0.45, 0.7
# A line ends on an edge if no more than this share of its end comes from other nodes.
_OFF_EDGE = 0.1
# The error that is left, as shares that are calibrated on the bank of machine features. The first is of the
# fitted infinite term, which the stiff elements on the edge lower by shielding those around them. The second
# is of the stress in the elements on an edge, where the mesh is too coarse for a fit.
_OF_FITTED, _OF_UNFITTED = 0.15, 0.25


@dataclass(frozen=True, eq=False)
class Mended:
    """Both are (samples, columns): the values with the fit in place, and how far they may fall short."""

    values: Floats
    shortfall: Floats


def _unmended(solution: Solution, samples: Samples, values: Floats) -> Mended:
    at_edge = (solution.singularities.cause[solution.stress.node[samples.sites]] > 0).any(
        axis=1, keepdims=True
    )
    return Mended(values, _OF_UNFITTED * values * at_edge)


def mend_line(
    solution: Solution, samples: Samples, ends: Samples, length: float, places: Floats, values: Floats
) -> Mended:
    """For values (n, columns) at places from 0 to 1 along a line, whose two `ends` may be on edges."""
    mended, found = _unmended(solution, samples, values), solution.singularities
    for sites, mix, away in zip(ends.sites, ends.mix, (places, 1 - places), strict=True):
        nodes = solution.stress.node[sites]
        on_edge = found.cause[nodes] > 0
        size = solution.mesh.sizes[nodes].mean() / length
        if abs(mix[~on_edge]).sum() < _OFF_EDGE and _LEAST_REACH * size <= _OF_LINE:
            mended = _fitted(
                mended, away / size, samples.weights, _OF_LINE / size, found.exponent[nodes].min()
            )
    return mended


def mend_face(solution: Solution, samples: Samples, values: Floats) -> Mended:
    """For values (n, 1) at the integration points of faces.

    A fit is linear, so one gives the mean of the fits along many edges. But where bending gives the edges
    opposite signs, their errors would cancel in it, so each sign has its own.
    """
    mesh, found = solution.mesh, solution.singularities
    mended = _unmended(solution, samples, values)
    on_edge = np.zeros(len(mesh.points), dtype=bool)
    on_edge[solution.stress.node[samples.sites]] = True
    segments = mesh.edges[(on_edge & (found.cause > 0))[mesh.edges].all(axis=1)]
    if not len(segments):
        return mended
    points, middles = samples.points(solution), segments[:, 2]
    away = Distance(mesh, [Region("edge", segments)], mesh.extent)(points)
    nearest = middles[KDTree(mesh.points[middles]).query(points)[1]]
    size, room = mesh.sizes[nearest], _OF_FACE * away.max()
    fine, away = _LEAST_REACH * size <= room, away / size
    held = samples.weights * values[:, 0] * (away < _SPOILT)
    negative = np.bincount(nearest, held)[nearest] < 0
    for side in (fine & negative, fine & ~negative):
        if held[side].any():
            exponent = float(np.average(found.exponent[nearest[side]], weights=abs(held[side])))
            reach = room / size[side].max()
            mended = _fitted(mended, np.where(side, away, np.inf), samples.weights, reach, exponent)
    return mended


def _fitted(before: Mended, away: Floats, weights: Floats, reach: float, exponent: float) -> Mended:
    """`away` (n,) and `reach` are in sizes of the elements on the edge."""
    inner, outer = away < _SPOILT, (away >= _SPOILT) & (away < min(reach, _FURTHEST))
    powers = np.array([exponent - 1, 0, 1])
    if not inner.any() or outer.sum() < len(powers):
        return before
    # Each doubling of the distance counts alike.
    counts = np.sqrt(weights[outer] / away[outer])[:, None]
    factors = np.linalg.lstsq(counts * away[outer, None] ** powers, counts * before.values[outer])[0]
    # Gauss points miss part of an infinite term, so it is scaled up to its exact mean.
    terms = away[inner, None] ** powers
    width = 2 * np.average(away[inner], weights=weights[inner])
    terms[:, 0] *= width ** (exponent - 1) / exponent / np.average(terms[:, 0], weights=weights[inner])
    values, shortfall = before.values.copy(), before.shortfall.copy()
    shortfall[inner] = _OF_FITTED * terms[:, :1] * factors[0]
    values[inner] = terms @ factors
    return Mended(values, shortfall)
