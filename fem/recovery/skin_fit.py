"""The strain within the skin, smoothed by fitting a quadratic around each corner of its facets.

On a curved face, each sample is first turned into the corner's tangent plane. A uniform hoop strain is
then a constant to the fit, however coarse the mesh.
"""

import numpy as np

from fem.elements.blocks import incidence
from fem.elements.quadrature import rule
from fem.recovery.patches import batches, parents
from geometry.mesh import FACET_SIDES, Floats, Ints

# The facets one step further out count this much. They damp the spike that a single poor element makes.
_OUTER_WEIGHT = 0.3
# That weight fades to nothing as the cosine between their normal and the corner's falls to this. Where the
# skin turns so far, the mesh is too coarse for a wide patch.
_LEAST_FACING = 0.8
# One or two facets, of three samples each, cannot show a curvature. Under this sum of weights, the quadratic
# terms are damped out. Above it, they are damped just enough to keep a thin patch solvable.
_LEAST_SAMPLES = 7
_FULL_DAMPING, _LEAST_DAMPING = 1e3, 1e-2
# Halving it on the uv term makes the damping the same in any frame.
_DAMPED = np.diag([0.0, 0.0, 0.0, 1.0, 0.5, 1.0])
# Turning a frame divides by 1 + cosine, which vanishes between opposite normals. Such samples have no weight.
_LEAST_DIVISOR = 0.1


def fit_strain(points: Floats, motion: Floats, facets: Ints, normals: Floats) -> tuple[Floats, Floats]:
    """From the points, motion and unit normals (n, 3) of the nodes of facets (k, 6).

    Returns the strain (n, 3, 3), and (n,) its variance within the facets at each node.
    """
    # In this file a vector's or tensor's own axes come first, and its many places last.
    positions, tilts, strains = _samples(points, motion, facets)
    corners, ends = parents(facets, FACET_SIDES[:, :2], len(points))
    origins, uprights = points[corners].T, normals[corners].T
    frames, holds = _tangent_frames(uprights), incidence(facets[:, :3], len(points))
    around = holds.T.tocsr()
    own = around[corners]
    factors, sizes, variance = np.empty((6, 3, len(corners))), np.empty(len(corners)), np.empty(len(corners))
    # A corner's own facets have the entry 2, and those one step further out 1.
    for rows, patch, entries in batches((own @ holds @ around).astype(float) + own):
        frame, is_own = frames[:, :, rows, None, None], (entries == 2)[:, None]
        arms, tilt, strain = (
            each.take(patch[:, None] + len(facets) * np.arange(3)[:, None], axis=-1)
            for each in (positions, tilts, strains)
        )
        arms -= origins[:, rows, None, None]
        turned, facing = _turned(frame, uprights[:, rows, None, None], tilt)
        pulled = np.einsum("ij...,aj...->ai...", strain, turned)
        local = np.array([_dot(turned[a], pulled[b]) for a, b in ((0, 0), (0, 1), (1, 1))])

        count = is_own.sum(axis=(1, 2))
        sizes[rows] = np.sqrt((_dot(arms, arms) * is_own).sum(axis=(1, 2)) / (3 * count))
        jumps = ((local - np.roll(local, 1, axis=2)) ** 2 * is_own).sum(axis=(2, 3))
        variance[rows] = (jumps[0] + 2 * jumps[1] + jumps[2]) / count
        fading = ((facing - _LEAST_FACING) / (1 - _LEAST_FACING)).clip(0) ** 2
        weights = np.where(is_own, 1.0, _OUTER_WEIGHT * fading * entries[:, None])
        factors[:, :, rows] = _least_squares(_terms(frame / sizes[rows, None, None], arms), weights, local)

    frame = frames.take(ends, axis=-1)
    terms = _terms(frame / sizes[ends], points.T[:, None] - origins.take(ends, axis=-1))
    uu, uv, vv = np.einsum("t...,tc...->c...", terms, factors.take(ends, axis=-1))
    u, v = _turned(frame, uprights.take(ends, axis=-1), normals.T[:, None])[0]
    tensors = u[:, None] * (uu * u + uv * v) + v[:, None] * (uv * u + vv * v)
    return tensors.mean(axis=2).transpose(2, 0, 1), variance[ends].mean(axis=0)


def _samples(points: Floats, motion: Floats, facets: Ints) -> tuple[Floats, Floats, Floats]:
    """Position (3, 3 k), unit normal and strain (3, 3, 3 k): at each facet's first point, and so on."""
    samples, nodes = rule(2, 2), points.T.take(facets.T, axis=1)
    along = samples.gradients.transpose(2, 0, 1)[:, None]
    tangents, changes = (
        (along @ each).reshape(2, 3, -1) for each in (nodes, motion.T.take(facets.T, axis=1))
    )
    area = np.cross(tangents[0], tangents[1], axis=0)
    squared = _dot(area, area)
    duals = np.array([np.cross(tangents[1], area, axis=0), np.cross(area, tangents[0], axis=0)]) / squared
    gradient = np.einsum("aik,ajk->ijk", duals, changes)
    strain = (gradient + gradient.swapaxes(0, 1)) / 2
    return (samples.values @ nodes).reshape(3, -1), area / np.sqrt(squared), strain


def _least_squares(terms: Floats, weights: Floats, values: Floats) -> Floats:
    """The factors (6, 3, n) on terms (6, n, ...) that best give the values (3, n, ...)."""
    count = len(weights)
    weighted = (terms * weights).reshape(6, count, -1).swapaxes(0, 1)
    normal, moments = (
        weighted @ each.reshape(len(each), count, -1).transpose(1, 2, 0) for each in (terms, values)
    )
    damping = np.where(normal[:, :1, :1] < _LEAST_SAMPLES, _FULL_DAMPING, _LEAST_DAMPING)
    return np.asarray(np.linalg.solve(normal + damping * _DAMPED, moments)).transpose(1, 2, 0)


def _tangent_frames(normals: Floats) -> Floats:
    """Two unit vectors (2, 3, n) square to each unit normal (3, n) and to each other."""
    x, y, z = normals
    sign = np.where(z >= 0, 1.0, -1.0)
    scale = -1 / (sign + z)
    return np.array(
        [
            [1 + sign * x * x * scale, sign * x * y * scale, -sign * x],
            [x * y * scale, sign + y * y * scale, -y],
        ]
    )


def _turned(frame: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """A tangent frame turned the shortest way from one normal to another, and the cosine between them."""
    cosine = _dot(start, end)
    lean = np.array([_dot(axis, end) for axis in frame]) / np.maximum(1 + cosine, _LEAST_DIVISOR)
    return frame - lean[:, None] * (start + end), cosine


def _terms(frame: Floats, arms: Floats) -> Floats:
    u, v = (_dot(axis, arms) for axis in frame)
    return np.array([np.ones_like(u), u, v, u * u, u * v, v * v])


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("i...,i...->...", one, other))
