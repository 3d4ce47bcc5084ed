"""The points at which stress is read ahead of the toes, after the IIW's rules for a fine mesh."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.statics import Solution
from fem.elements.probes import Distance
from fem.quantities.fatigue.surface import facet_sites
from fem.quantities.places.samples import Samples
from fem.quantities.welds.paths import follow, frames
from fem.quantities.welds.plates import plates_at
from fem.quantities.welds.toes import Starts, normal, position, toe_middles
from fem.tensors import TENSOR
from geometry.mesh import Bools, Floats, Ints, Region, dot, shape_functions

# Each rule has three distances from the toe, in its own length, and their weights. On a plate's face
# (type a) the length is the thickness, and two points give a line. On its edge (type b), three are used.
_ON_FACE = (0.4, 1.0, 1.0), (5 / 3, -2 / 3, 0.0)
_ON_EDGE = (0.4, 0.8, 1.2), (3.0, -3.0, 1.0)
_EDGE_LENGTH = 10.0
# Both rules ask for elements of at most this many lengths.
FINE_ENOUGH = 0.4
# A point nearer than this many lengths to a sharp corner or a support's edge would read that notch.
_CLEARANCE = 0.35
# Paths start at these shares of each segment. None runs along the very rim of a face.
_STATIONS = (0.02, 0.34, 0.66, 0.98)
# A stated thickness of this many times a face's width says that the face is no plate's edge.
_THICKER_THAN_WIDE = 1.5
# Paths whose toes run within 45 deg of each other lie on the same stretch of weld.
_ALIGNED = np.sqrt(0.5)


@dataclass(frozen=True, eq=False)
class ReadOuts:
    """Three points on each of k paths. A path that is not `readable` has all its weight on one point.

    toe: (k, 3) where it starts. toe_nodes: (k, 3). samples: (3 k). across, along: (k, 3, 3). weights: (k, 3).
    length: (k,) that of its rule. thickness, measured: (k,) that of its plate, as used and as found.
    short: (k,) its face has no room for the points, and no path beside it stands in. It looks at the
        middle of the face.
    blind: (k,) so has the other face of its toe. It looks at the toe itself.
    """

    toe: Floats
    toe_nodes: Ints
    samples: Samples
    across: Floats
    along: Floats
    weights: Floats
    length: Floats
    thickness: Floats
    measured: Floats
    readable: Bools
    short: Bools
    blind: Bools

    def in_plane(self, stress: Floats) -> Floats:
        """(k, 3 points, 3) the stress across the toe, along it, and the shear, from stress (sites, 6)."""
        tensors = self.samples.of(stress)[:, TENSOR].reshape(-1, 3, 3, 3)
        pairs = (self.across, self.across), (self.along, self.along), (self.across, self.along)
        return np.stack([np.einsum("kpi,kpij,kpj->kp", one, tensors, other) for one, other in pairs], axis=2)

    def at_toe(self, stress: Floats) -> Floats:
        """(k, 3) those three, each extrapolated with its sign."""
        return np.asarray(np.einsum("kp,kpc->kc", self.weights, self.in_plane(stress)))


def read_outs(solution: Solution, on: tuple[str, ...], thickness: float | None) -> ReadOuts:
    """`thickness` replaces the measured one. Any load case serves as `solution`."""
    mesh = solution.mesh
    middles = toe_middles(solution, on)
    plates, starts = plates_at(solution, middles), middles.spread(_STATIONS)
    measured, is_edge, like_flank = (np.repeat(each, len(_STATIONS)) for each in vars(plates).values())
    if thickness:
        is_edge &= thickness < _THICKER_THAN_WIDE * measured
    plate = np.full(len(measured), thickness) if thickness else measured
    length = np.where(is_edge, _EDGE_LENGTH, plate)
    rule = np.array([_ON_FACE, _ON_EDGE])[is_edge.astype(int)]
    distances, weights = rule[:, 0] * length.clip(max=mesh.extent)[:, None], rule[:, 1]

    ends = [follow(starts, each) for each in distances.T]
    facet, at = np.stack([each.facet for each in ends], axis=1), np.stack([each.at for each in ends], axis=1)
    readable = np.isfinite(length) & ~like_flank & (ends[-1].fold == 0)
    readable &= np.isclose(ends[-1].length, distances[:, -1])
    readable[readable] = _clear_of_notches(solution, facet[readable], at[readable], length[readable])

    # The paths that start together, on the two faces of a toe, are told by their segment and station.
    segment = starts.segment
    station = np.tile(np.arange(len(_STATIONS)), len(middles.facet))
    station = np.where(segment[:, 0] < segment[:, 1], station, len(_STATIONS) - 1 - station)
    together = segment[:, 2] * len(_STATIONS) + station
    served = _served(starts, readable, length)
    toe_is_read = np.isin(together, together[served])
    short = ~served & ~_on_flank(starts, like_flank, toe_is_read)
    blind = short & ~toe_is_read

    half_way = follow(starts, np.where(short & ~blind, ends[-1].length / 2, 0.0))
    facet[~readable], at[~readable] = half_way.facet[~readable, None], half_way.at[~readable, None]
    weights[~readable] = 1.0, 0.0, 0.0
    facet, at = facet.ravel(), at.reshape(-1, 2)
    samples = Samples(facet_sites(solution, facet), shape_functions(at)[0], np.ones(len(facet)))
    across, along = frames(normal(mesh, facet, at).reshape(-1, 3, 3), starts.tangents[:, None])
    return ReadOuts(
        starts.points, segment, samples, across, along, weights, length, plate, measured, readable, short,
        blind,
    )  # fmt: skip


def _clear_of_notches(solution: Solution, facet: Ints, at: Floats, length: Floats) -> Bools:
    """(n,) for paths with points on facets (n, 3) at reference points (n, 3, 2)."""
    mesh = solution.mesh
    notches = mesh.creases.nodes[solution.singularities.cause[mesh.creases.nodes[:, 2]] > 0]
    if not len(notches) or not len(length):
        return np.ones(len(length), dtype=bool)
    distance = Distance(mesh, [Region("edge", notches)], _CLEARANCE * length.max())
    gaps = distance(position(mesh, facet.ravel(), at.reshape(-1, 2))[0]).reshape(-1, 3)
    return np.asarray(gaps.min(axis=1) >= _CLEARANCE * length)


def _served(starts: Starts, readable: Bools, length: Floats) -> Bools:
    """(k,) readable, or within a length of a path that is, on the same face and stretch of weld.

    The last paths before a corner of the face run off it, or along another toe.
    """
    mesh, points, tangents = starts.mesh, starts.points, starts.tangents
    faces, served = mesh.whole_face[starts.facet], readable.copy()
    spacing = np.linalg.norm(np.diff(mesh.points[starts.segment[:, :2]], axis=1)[:, 0], axis=1) / len(
        _STATIONS
    )
    for face in np.intersect1d(faces[readable], faces[~readable]):
        read, unread = np.flatnonzero((faces == face) & readable), np.flatnonzero((faces == face) & ~readable)
        around = KDTree(points[unread]).query_ball_point(points[read], length[read] + spacing[read])
        one = np.repeat(read, [len(each) for each in around])
        other = unread[np.concatenate(around).astype(np.int64)]
        served[other[dot(tangents[one], tangents[other]) > _ALIGNED]] = True
    return served


def _on_flank(starts: Starts, like_flank: Bools, toe_is_read: Bools) -> Bools:
    """(k,) on a weld's flank: a face that is mostly like one, and has a plate beyond one of its toes.

    A narrow strip of plate between two beads looks the same, but has only flanks beyond.
    """
    faces = np.unique(starts.mesh.whole_face[starts.facet], return_inverse=True)[1]
    alike = np.bincount(faces, like_flank & toe_is_read)
    return np.asarray((alike > np.bincount(faces, toe_is_read) / 2)[faces])
