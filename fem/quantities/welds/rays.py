"""Straight lines through the material, to where they leave it."""

from dataclasses import dataclass

import numpy as np

from fem.elements.mapping import chunks
from fem.quantities.welds.toes import normal, position
from geometry.mesh import FACET_NODES, FACET_QUARTERS, Floats, Ints, Mesh, dot

# Rays times facets that are held in memory at once.
_AT_ONCE = 2_000_000
# A ray this far outside a triangle, as a share of it, still meets it. None slips between two.
_OVERLAP = 1e-6
_NEWTON_STEPS = 3


@dataclass(frozen=True, eq=False)
class Exits:
    """All are (k,). `length` is infinite for a ray that starts outside the material.

    facing: the cosine between the ray and the normal of the `facet` that it leaves by.
    """

    length: Floats
    facet: Ints
    facing: Floats


def cast(mesh: Mesh, origins: Floats, directions: Floats) -> Exits:
    """From origins (k, 3) in or on the part, along unit directions (k, 3)."""
    skin = np.flatnonzero(mesh.facet_outer)
    ray, facet = _near(mesh.points[mesh.facets[skin]], origins, directions)
    facet = skin[facet]

    # Möller and Trumbore's test, on the four flat pieces of each facet.
    pieces = mesh.flat_pieces(mesh.facets[facet])
    first, second = pieces[:, :, 1] - pieces[:, :, 0], pieces[:, :, 2] - pieces[:, :, 0]
    areas, arms = np.cross(first, second), origins[ray, None] - pieces[:, :, 0]
    outwards, swept = dot(areas, directions[ray, None]), np.cross(directions[ray, None], arms)
    scale = 1 / np.where(outwards > 0, outwards, np.inf)
    u, v, length = dot(swept, second) * scale, -dot(swept, first) * scale, -dot(arms, areas) * scale
    hit, piece = np.nonzero((length > 0) & (np.minimum(np.minimum(u, v), 1 - u - v) > -_OVERLAP))
    order = np.argsort(length[hit, piece])
    nearest = order[np.unique(ray[hit[order]], return_index=True)[1]]
    hit, piece = hit[nearest], piece[nearest]

    ray, facet, u, v, flat = ray[hit], facet[hit], u[hit, piece], v[hit, piece], length[hit, piece]
    at = np.einsum("ka,kaj->kj", np.column_stack([1 - u - v, u, v]), FACET_NODES[FACET_QUARTERS[piece]])
    found = Exits(
        np.full(len(origins), np.inf), np.zeros(len(origins), dtype=np.int64), np.zeros(len(origins))
    )
    found.facet[ray], found.facing[ray] = facet, dot(normal(mesh, facet, at), directions[ray])
    found.length[ray] = _on_curved_facet(mesh, facet, at, origins[ray], directions[ray], flat)
    return found


def _near(facets: Floats, origins: Floats, directions: Floats) -> tuple[Ints, Ints]:
    """The pairs of a ray and a facet (f, 6, 3) whose enclosing sphere it meets."""
    shift = origins.mean(axis=0)
    centres, origins = facets.mean(axis=1) - shift, origins - shift
    radii = 1.01 * np.linalg.norm(facets - shift - centres[:, None], axis=2).max(axis=1)
    room, pairs = radii**2 - dot(centres, centres), []
    for chunk in chunks(len(origins), _AT_ONCE // len(facets) + 1):
        start, way = origins[chunk], directions[chunk]
        ahead = way @ centres.T - dot(way, start)[:, None]
        ray, facet = np.nonzero(ahead**2 + 2 * start @ centres.T + room > dot(start, start)[:, None])
        keep = ahead[ray, facet] > -radii[facet]
        pairs.append((ray[keep] + chunk.start, facet[keep]))
    ray, facet = map(np.concatenate, zip(*pairs, strict=True))
    return ray, facet


def _on_curved_facet(
    mesh: Mesh, facet: Ints, at: Floats, origins: Floats, directions: Floats, length: Floats
) -> Floats:
    """The lengths (k,) to the facets themselves, so that a tube's wall is the same on every mesh."""
    exact = length
    for _ in range(_NEWTON_STEPS):
        points, derivatives = position(mesh, facet, at)
        jacobians = np.concatenate([derivatives, -directions[:, :, None]], axis=2)
        step = np.einsum(
            "kji,ki->kj", np.linalg.pinv(jacobians), origins + exact[:, None] * directions - points
        )
        at, exact = (at + step[:, :2]).clip(-0.5, 1.5), exact + step[:, 2]
    # A ray that grazes its facet may have no such point.
    return np.where(abs(exact - length) < length / 2, exact, length)
