"""Patches of cells around corner nodes, in batches that NumPy can fit at once."""

from collections.abc import Iterator

import numpy as np

from fem.elements.blocks import Sparse
from geometry.mesh import Floats, Ints

# Patches are padded to a multiple of this many cells, so that a few widths serve them all.
_WIDTH_STEP = 6
# The samples of this many cells stay in the processor's cache.
_CELLS_AT_ONCE = 4_000


def batches(patches: Sparse) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Some rows (n,) of a matrix (patches, cells), their cells (n, m), and their entries: 0 for padding."""
    counts = np.diff(patches.indptr)
    widths = -(-counts // _WIDTH_STEP) * _WIDTH_STEP
    for width in np.flatnonzero(np.bincount(widths)):
        alike = np.flatnonzero(widths == width)
        for rows in np.array_split(alike, min(len(alike), 1 + len(alike) * int(width) // _CELLS_AT_ONCE)):
            count = counts[rows, None]
            places = patches.indptr[rows, None] + np.minimum(np.arange(width), count - 1)
            yield rows, patches.indices[places], patches.data[places] * (np.arange(width) < count) * 1.0


def parents(cells: Ints, edges: Ints, nodes: int) -> tuple[Ints, Ints]:
    """The corner nodes, and for each node the two of them (2, nodes) whose fits it takes the mean of.

    A middle node lies between its two, and a corner is both of its own. The last nodes of the cells (k, n)
    are the middles of `edges`.
    """
    ends = np.tile(np.arange(nodes), (2, 1))
    ends[:, cells[:, -len(edges) :]] = np.moveaxis(cells[:, edges], 2, 0)
    is_corner = np.zeros(nodes, dtype=bool)
    is_corner[cells[:, : -len(edges)]] = True
    return np.flatnonzero(is_corner), (np.cumsum(is_corner) - 1)[ends]
