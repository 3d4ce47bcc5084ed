"""The array types of every package, and helpers on plain arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300))


def distance_to_triangles(points: Floats, triangles: Floats) -> Floats:
    """From points (..., 3) to flat triangles (..., 3, 3), which may be collapsed to lines or points."""
    sides = np.roll(triangles, -1, axis=-2) - triangles
    arms = points[..., None, :] - triangles
    along = (dot(arms, sides) / dot(sides, sides).clip(1e-300)).clip(0, 1)
    off = arms - along[..., None] * sides
    normal = np.cross(sides[..., 0, :], sides[..., 1, :])
    above = (dot(np.cross(sides, arms), normal[..., None, :]) > 0).all(axis=-1)
    height = abs(dot(arms[..., 0, :], normal)) / np.sqrt(dot(normal, normal)).clip(1e-300)
    return np.asarray(np.where(above, height, np.sqrt(dot(off, off).min(axis=-1))))


def dot(one: Floats, other: Floats) -> Floats:
    """Along the last axis, where a product and a sum take several times as long."""
    return np.asarray(np.einsum("...i,...i->...", one, other))


def components(count: int, pairs: Ints) -> Ints:
    """A label from 0 for each of `count` items, shared by those that the pairs (k, 2) link."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs), dtype=np.int8), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)
