"""Symmetric Gauss-Seidel smoothing on the nodes, in single precision: it only has to be roughly right.

It keeps its own lower triangle, in the order of its sweeps.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.compiled import compiled
from fem.compiled.vectors import block_at, mirror_times, put, times, vector_at
from fem.elements.blocks import BlockMatrix, BlockSum, Indices
from geometry.mesh import Floats, Ints

Singles = NDArray[Any]  # of float32, which typing cannot follow through NumPy
Preconditioner = Callable[[Floats], Floats]


class Cycle:
    """Smooths, corrects on the level below, and smooths again. Symmetric, so it can precondition CG."""

    def __init__(self, matrix: BlockSum, correct: Preconditioner, sweeps: int) -> None:
        self._correct, self._sweeps = correct, sweeps
        self._strips = matrix.base.strips
        self._lower = _lower_triangle(matrix, self._strips.order)
        self._inverse = _inverses(matrix.diagonal[self._strips.order]).astype(np.float32)

    def __call__(self, load: Floats) -> Floats:
        scale = max(load.max(), -load.min()) or 1.0  # keeps tiny residuals within single precision's range
        single = (load / scale).astype(np.float32).reshape(-1, 3)
        answer, pushed = np.zeros_like(single), np.zeros_like(single)
        for _ in range(self._sweeps):
            before, pushed = pushed, np.zeros_like(single)
            self._sweep(single + before, answer, pushed, way=1)
        answer += self._correct(np.asarray(pushed - before).ravel()).reshape(-1, 3)
        for _ in range(self._sweeps):
            left = single.copy()
            self._sweep(left, answer, left, way=-1)
        return np.multiply(answer.ravel(), scale, dtype=float)

    def _sweep(self, load: Singles, answer: Singles, pushed: Singles, way: int) -> None:
        lower, strips = self._lower, self._strips
        arrays = (lower.starts, lower.columns, lower.blocks, self._inverse, strips.order)
        sweep = partial(_sweep, *arrays, load, answer, pushed)
        if way > 0:
            strips.forward(lambda start, stop: sweep(start, stop, way))
        else:
            strips.backward(lambda start, stop: sweep(stop - 1, start - 1, way))


def _lower_triangle(matrix: BlockSum, order: Ints) -> BlockMatrix:
    """Row k has the blocks that join node `order[k]` to the nodes before it in that order."""
    base, rank = matrix.base, np.empty(len(order), dtype=np.int32)
    rank[order] = np.arange(len(order))
    later = np.maximum(np.repeat(rank, np.diff(base.starts)), rank[base.columns])
    starts = np.append(0, np.cumsum(np.bincount(later) - 1)).astype(np.int32)
    columns, blocks = np.empty(starts[-1], dtype=np.int32), np.empty((starts[-1], 3, 3), dtype=np.float32)
    # Terms cancel the base in places, so they are added before rounding.
    changed = np.append(matrix.changed, -1), matrix.blocks_at(matrix.changed)
    _copy_lower(base.starts, base.columns, base.blocks, *changed, rank, starts.copy(), columns, blocks)
    return BlockMatrix(starts, columns, blocks)


def _inverses(symmetric: Floats) -> Floats:
    """Of 3 x 3 matrices (n, 3, 3), by cofactors, which is several times quicker than LAPACK on each."""
    first, second, third = np.ascontiguousarray(symmetric.transpose(1, 2, 0))
    cofactors = np.array(
        [np.cross(*pair, axis=0) for pair in ((second, third), (third, first), (first, second))]
    )
    return np.ascontiguousarray((cofactors / (cofactors[0] * first).sum(axis=0)).transpose(2, 0, 1))


@compiled
def _copy_lower(
    starts: Indices, columns: Indices, blocks: Floats, changed: Ints, changed_blocks: Floats, rank: Indices,
    ends: Indices, lower_columns: Indices, lower: Singles,
) -> None:  # fmt: skip
    """Appends each block, or its mirror image, to the row of whichever of its nodes has the later `rank`."""
    changes = 0
    for row in range(len(rank)):
        for place in range(starts[row], starts[row + 1]):
            block, column = blocks[place], columns[place]
            if place == changed[changes]:
                block = changed_blocks[changes]
                changes += 1
            if column == row:
                continue
            mirrored, later = rank[column] > rank[row], max(rank[row], rank[column])
            at = np.uint64(ends[later])
            ends[later] += 1
            lower_columns[at] = row if mirrored else column
            for i in range(3):
                for j in range(3):
                    lower[at, i, j] = block[j, i] if mirrored else block[i, j]


@compiled
def _sweep(
    starts: Indices, columns: Indices, lower: Singles, inverse: Singles, order: Ints, load: Singles,
    answer: Singles, pushed: Singles, start: int, stop: int, way: int,
) -> None:  # fmt: skip
    """Balances each node against `load` and the nodes before it, and adds its push on those to `pushed`."""
    for k in range(start, stop, way):
        node, first, last = order[k], starts[k], starts[k + 1]
        left = vector_at(load, node)
        for step in range(last - first):
            # Memory is read in one direction throughout, or it would not be fetched ahead.
            place = np.uint64((first if way > 0 else last - 1) + way * step)
            left = left - times(block_at(lower, place), vector_at(answer, columns[place]))
        own = mirror_times(block_at(inverse, k), left)
        put(answer, node, own)
        for mirrored in range(np.uint64(first), np.uint64(last)):
            other = columns[mirrored]
            put(pushed, other, vector_at(pushed, other) - mirror_times(block_at(lower, mirrored), own))
