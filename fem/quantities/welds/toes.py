"""The toes of a check, and the places on them from which paths run across each face."""

from dataclasses import dataclass

import numpy as np

from fem.analyses.statics import Solution
from fem.model.supports import Roller, Support
from geometry.mesh import (
    FACET_NODES,
    FACET_SIDES,
    SHARP_CORNERS,
    Bools,
    Floats,
    Ints,
    Mesh,
    ModelError,
    shape_functions,
    unit,
)

# An edge that bends outwards by more than this is no line on a face, even between flat facets.
_OUTSIDE = np.radians(32.0)


@dataclass(frozen=True, eq=False)
class Starts:
    """Places on toes, each on one of the faces that meet there. All are (k,).

    facet, side: the facet, and which of its `FACET_SIDES` is the toe. share: how far along that side.
    """

    mesh: Mesh
    facet: Ints
    side: Ints
    share: Floats

    @property
    def segment(self) -> Ints:
        """(k, 3) the toe's nodes: end, end, middle."""
        return np.take_along_axis(self.mesh.facets[self.facet], FACET_SIDES[self.side], axis=1)

    @property
    def at(self) -> Floats:
        """(k, 2) in the reference triangle."""
        return on_side(self.side, self.share)

    @property
    def points(self) -> Floats:
        """(k, 3)."""
        return position(self.mesh, self.facet, self.at)[0]

    @property
    def tangents(self) -> Floats:
        """(k, 3) unit vectors along the toe, which have their face on the left as seen from outside."""
        along = on_side(self.side, np.ones(len(self.side))) - on_side(self.side, np.zeros(len(self.side)))
        return unit(np.einsum("kij,kj->ki", position(self.mesh, self.facet, self.at)[1], along))

    def spread(self, shares: tuple[float, ...]) -> "Starts":
        """Each as several in a row, at these shares of its side."""
        facet, side = np.repeat(self.facet, len(shares)), np.repeat(self.side, len(shares))
        return Starts(self.mesh, facet, side, np.tile(shares, len(self.facet)))


def toe_middles(solution: Solution, on: tuple[str, ...]) -> Starts:
    """The middle of each segment of these edges, once for each face."""
    mesh = solution.mesh
    if SHARP_CORNERS in on and SHARP_CORNERS not in mesh.regions:
        raise ModelError(
            "the part has no sharp inside corner to take as a toe. Model the weld with sharp toes, "
            'or name them: a region of kind = "edge".',
            "on",
        )
    region = mesh.region(on)
    if region.kind != "edge":
        raise ModelError(
            f'toes are edges, but "{on[0]}" is of kind {region.kind}. Give a region of kind = "edge".', "on"
        )
    skin = np.flatnonzero(mesh.facet_outer)
    if not np.isin(region.members[:, 2], mesh.facets[skin, 3:]).all():
        raise ModelError(
            "a toe lies on the outer surface, but some of these edges lie inside the part.", "on"
        )
    toes = np.setdiff1d(region.members[:, 2], _no_toes(solution))
    if not len(toes):
        raise ModelError(
            "none of these edges can be a toe. Name an inside corner, a line, or a support's rim.",
            "on",
        )
    # Beyond the rim of a held face lies whatever holds it, and no plate of this part.
    rims = mesh.creases.nodes[mesh.creases.angle < np.pi - _OUTSIDE, 2]
    on_toe = np.isin(mesh.facets[skin, 3:], toes)
    facet, side = np.nonzero(on_toe & ~(np.isin(mesh.facets[skin, 3:], rims) & _welded(solution)[skin, None]))
    return Starts(mesh, skin[facet], side, np.full(len(side), 0.5))


def _no_toes(solution: Solution) -> Ints:
    """The middle nodes of free outside edges, which a box round a joint picks too, and at points of holes.

    The rim of a held face is an outside edge, but stands for a weld to something rigid.
    """
    mesh, creases = solution.mesh, solution.mesh.creases
    outside = (creases.angle < np.pi - _OUTSIDE) & (_welded(solution)[creases.facets].sum(axis=1) != 1)
    # The edges that meet at the point of a drilled hole count as sharp corners, but are no fold of the skin.
    at_point = (np.diff(mesh.facet_face[creases.facets])[:, 0] == 0) & (creases.angle < 1.5 * np.pi)
    return np.asarray(creases.nodes[outside | at_point, 2])


def _welded(solution: Solution) -> Bools:
    """(facets,) those under a support that may stand for a weld. A roller or a mirror does not."""
    return held_by(solution, Support) & ~held_by(solution, Roller)


def held_by(solution: Solution, kind: type) -> Bools:
    """(facets,) those under a support of this kind."""
    held = np.zeros(len(solution.mesh.facets), dtype=bool)
    for support in solution.structure.supports:
        if isinstance(support, kind) and (region := solution.mesh.region(support.on)).kind == "face":
            held[region.members] = True
    return held


def on_side(side: Ints, share: Floats) -> Floats:
    """(k, 2) reference points on `FACET_SIDES`."""
    start, end = FACET_NODES[FACET_SIDES[side, 0]], FACET_NODES[FACET_SIDES[side, 1]]
    return np.asarray(start + share[:, None] * (end - start))


def position(mesh: Mesh, facet: Ints, at: Floats) -> tuple[Floats, Floats]:
    """The points (k, 3) at reference points (k, 2) of facets (k,), and their derivatives (k, 3, 2)."""
    values, gradients = shape_functions(at)
    nodes = mesh.points[mesh.facets[facet]]
    return np.einsum("ka,kai->ki", values, nodes), nodes.swapaxes(1, 2) @ gradients


def normal(mesh: Mesh, facet: Ints, at: Floats) -> Floats:
    """(k, 3) outwards."""
    derivatives = position(mesh, facet, at)[1]
    return unit(np.cross(derivatives[:, :, 0], derivatives[:, :, 1]))
