"""Paths over the skin, square to a toe: where the plane across the toe cuts the facets."""

from dataclasses import dataclass

import numpy as np

from fem.quantities.welds.toes import Starts, on_side, position
from geometry.mesh import FACET_SIDES, Floats, Ints, Mesh, dot, unit

# A face ends where the skin folds by more than this. The flat facets of a coarse tube fold by up to 30 deg.
_FOLD, _FACETED_FOLD = np.radians(20.0), np.radians(32.0)
# No path is followed over more facets than this. One that is so long has gone round a closed section.
_MOST_FACETS = 400
# Halvings that find a crossing to a millionth of a side, and Newton steps on a facet that is nearly flat.
_HALVINGS, _NEWTON_STEPS = 20, 3


@dataclass(frozen=True, eq=False)
class Ends:
    """Where k paths end: on `facet` (k,) `at` a reference point (k, 2), after `length` (k,).

    fold: (k,) by how much the skin folds where the face ended first, positive in a corner; else 0.
    """

    facet: Ints
    at: Floats
    length: Floats
    fold: Floats


def folds(mesh: Mesh) -> Floats:
    """(nodes,) at the middle of each side that ends a face, its inside angle less pi; else 0."""
    creases, found = mesh.creases, np.zeros(len(mesh.points))
    fold = creases.angle - np.pi
    ends = creases.sharp | (abs(fold) > (_FACETED_FOLD if mesh.faceted else _FOLD))
    found[creases.nodes[ends, 2]] = fold[ends]
    return found


def follow(starts: Starts, distance: Floats) -> Ends:
    """Each path for `distance` (k,), or to the end of its face. It runs on over smooth joints."""
    mesh, origins, tangents = starts.mesh, starts.points, starts.tangents
    beyond, fold = _neighbours(mesh), folds(mesh)
    ends = Ends(starts.facet.copy(), starts.at, *np.zeros((2, len(distance))))
    side, rows = starts.side.copy(), np.arange(len(distance))
    for _ in range(_MOST_FACETS):
        facet, entry = ends.facet[rows], ends.at[rows]
        heights = dot(mesh.points[mesh.facets[facet]] - origins[rows, None], tangents[rows, None])
        leaving, share = _way_out(heights, side[rows])
        way_out = on_side(leaving, share)
        here, there = position(mesh, facet, entry)[0], position(mesh, facet, way_out)[0]
        chord, left = np.linalg.norm(there - here, axis=1), distance[rows] - ends.length[rows]
        ends.length[rows] += np.minimum(chord, left)
        ends.at[rows] = way_out

        arrived = chord >= left
        part = (left[arrived] / chord[arrived].clip(1e-300))[:, None]
        guess = entry[arrived] + part * (way_out - entry)[arrived]
        target = here[arrived] + part * (there - here)[arrived]
        ends.at[rows[arrived]] = _nearest(mesh, facet[arrived], guess, target)

        middle = mesh.facets[facet, 3 + leaving]
        ends.fold[rows[~arrived]] = fold[middle[~arrived]]
        going = ~arrived & (fold[middle] == 0)
        rows = rows[going]
        if not len(rows):
            break
        ends.facet[rows], side[rows] = np.divmod(beyond[facet[going], leaving[going]], 3)
        # Two facets run along their common side in opposite senses.
        ends.at[rows] = on_side(side[rows], 1 - share[going])
    return ends


def _way_out(heights: Floats, entered: Ints) -> tuple[Ints, Floats]:
    """The other side (k,) that the plane cuts, and how far along it, from the nodes' heights (k, 6) over it.

    A path enters a facet with the side's first corner below the plane, and its second above.
    """
    third = heights[np.arange(len(entered)), (entered + 2) % 3]
    side = np.where(third < 0, entered + 1, entered + 2) % 3
    above, below, middle = np.take_along_axis(heights, FACET_SIDES[side], axis=1).T
    low, high = np.zeros(len(side)), np.ones(len(side))
    for _ in range(_HALVINGS):
        t = (low + high) / 2
        is_above = above * (1 - t) * (1 - 2 * t) + below * t * (2 * t - 1) + 4 * middle * t * (1 - t) >= 0
        low, high = np.where(is_above, t, low), np.where(is_above, high, t)
    return side, (low + high) / 2


def _nearest(mesh: Mesh, facet: Ints, at: Floats, target: Floats) -> Floats:
    """(k, 2) the reference points nearest to targets (k, 3), from a guess."""
    for _ in range(_NEWTON_STEPS):
        points, derivatives = position(mesh, facet, at)
        at = (at + np.einsum("kji,ki->kj", np.linalg.pinv(derivatives), target - points)).clip(-0.1, 1.1)
    return at


def _neighbours(mesh: Mesh) -> Ints:
    """(facets, 3) for each side on the skin, 3 * facet + side of the same side in the next facet."""
    sides = np.flatnonzero(np.repeat(mesh.facet_outer, 3))
    one, other = sides[np.argsort(mesh.facets[:, 3:].ravel()[sides], kind="stable")].reshape(-1, 2).T
    found = np.full(3 * len(mesh.facets), -1)
    found[one], found[other] = other, one
    return found.reshape(-1, 3)


def frames(normals: Floats, tangents: Floats) -> tuple[Floats, Floats]:
    """Unit vectors (k, 3) in the skin, across the toe and along it, at places on its paths."""
    across = unit(np.cross(normals, tangents))
    return across, np.cross(across, normals)
