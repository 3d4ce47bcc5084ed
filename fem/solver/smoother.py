"""Symmetric Gauss-Seidel smoothing on the nodes, in single precision: it only has to be roughly right.

Only the blocks below the diagonal are kept. A sweep reads each once, and uses it for its mirror image too.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.compiled import compiled, in_shares
from fem.elements.blocks import BlockMatrix, BlockSum, Indices
from geometry.mesh import Floats, Ints

Singles = NDArray[Any]  # of float32, which typing cannot follow through NumPy
Preconditioner = Callable[[Floats], Floats]

# Threads sweep strips of at least this many nodes, which keeps the borders between them to about a tenth.
# The strips do not depend on the number of threads, and so neither does the answer.
_LEAST_STRIP, _STRIP_COUNTS = 8_000, (8, 4, 2)


class Cycle:
    """Smooths, corrects on the level below, and smooths again. Symmetric, so it can precondition CG."""

    def __init__(self, matrix: BlockSum, correct: Preconditioner, sweeps: int) -> None:
        self._correct, self._sweeps = correct, sweeps
        self._order, self._bounds = _sweep_order(matrix.base)
        self._lower = _lower_triangle(matrix, self._order)
        self._inverse = _inverses(matrix.diagonal[self._order]).astype(np.float32)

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
        lower, bounds, strips = self._lower, self._bounds, len(self._bounds) - 2

        def through(first: int, last: int) -> None:
            start, stop = (bounds[first], bounds[last]) if way > 0 else (bounds[last] - 1, bounds[first] - 1)
            arrays = (lower.starts, lower.columns, lower.blocks, self._inverse, self._order)
            _sweep(*arrays, load, answer, pushed, start, stop, way)

        if way < 0:
            through(strips, strips + 1)
        in_shares(through, strips, least=1)
        if way > 0:
            through(strips, strips + 1)


def _sweep_order(matrix: BlockMatrix) -> tuple[Ints, list[int]]:
    """The nodes of strips that share no block, and then of their borders; and where each of those begins."""
    strips = next((count for count in _STRIP_COUNTS if matrix.nodes >= count * _LEAST_STRIP), 1)
    strip = np.arange(matrix.nodes) * strips // matrix.nodes
    strip[strip[matrix.columns[matrix.starts[:-1]]] < strip] = strips
    return np.argsort(strip, kind="stable"), [0, *np.bincount(strip, minlength=strips + 1).cumsum().tolist()]


def _lower_triangle(matrix: BlockSum, order: Ints) -> BlockMatrix:
    """Row k has the blocks that join node `order[k]` to the nodes before it in that order."""
    base, rank = matrix.base, np.empty_like(order)
    rank[order] = np.arange(len(order))
    count = (len(base.columns) - base.nodes) // 2
    starts, columns = np.zeros(base.nodes + 1, dtype=np.int32), np.empty(count, dtype=np.int32)
    blocks = np.empty((count, 3, 3), dtype=np.float32)
    _copy_lower(base.starts, base.columns, base.blocks, order, rank, starts, columns, blocks)
    lower = BlockMatrix(starts, columns, blocks)  # type: ignore[arg-type]
    # Terms cancel the base in places, so they are added before rounding.
    rows, others = rank[base.rows_at(matrix.changed)], base.columns[matrix.changed]
    below = rank[others] < rows
    blocks[lower.places(rows[below], others[below])] = matrix.blocks_at(matrix.changed[below])
    return lower


def _inverses(symmetric: Floats) -> Floats:
    """Of 3 x 3 matrices (n, 3, 3), by cofactors, which is several times quicker than LAPACK on each."""
    first, second, third = np.ascontiguousarray(symmetric.transpose(1, 2, 0))
    cofactors = np.array(
        [np.cross(*pair, axis=0) for pair in ((second, third), (third, first), (first, second))]
    )
    return np.ascontiguousarray((cofactors / (cofactors[0] * first).sum(axis=0)).transpose(2, 0, 1))


@compiled
def _copy_lower(
    starts: Indices, columns: Indices, blocks: Floats, order: Ints, rank: Ints, lower_starts: Indices,
    lower_columns: Indices, lower: Singles,
) -> None:  # fmt: skip
    count = 0
    for k in range(len(order)):
        for place in range(np.uint64(starts[order[k]]), np.uint64(starts[order[k] + 1])):
            if rank[columns[place]] < k and count < len(lower):
                lower_columns[count] = columns[place]
                for i in range(3):
                    for j in range(3):
                        lower[count, i, j] = blocks[place, i, j]
                count += 1
        lower_starts[k + 1] = count


@compiled
def _sweep(
    starts: Indices, columns: Indices, lower: Singles, inverse: Singles, order: Ints, load: Singles,
    answer: Singles, pushed: Singles, start: int, stop: int, way: int,
) -> None:  # fmt: skip
    """Balances each node against `load` and the nodes before it, and adds its push on those to `pushed`."""
    for k in range(start, stop, way):
        node, first, last = order[k], starts[k], starts[k + 1]
        x, y, z = load[node, 0], load[node, 1], load[node, 2]
        for step in range(last - first):
            # Memory is read in one direction throughout, or it would not be fetched ahead.
            place = np.uint64((first if way > 0 else last - 1) + way * step)
            block, other = lower[place], answer[np.uint64(columns[place])]
            u, v, w = other[0], other[1], other[2]
            x -= block[0, 0] * u + block[0, 1] * v + block[0, 2] * w
            y -= block[1, 0] * u + block[1, 1] * v + block[1, 2] * w
            z -= block[2, 0] * u + block[2, 1] * v + block[2, 2] * w
        block = inverse[k]
        u = block[0, 0] * x + block[0, 1] * y + block[0, 2] * z
        v = block[1, 0] * x + block[1, 1] * y + block[1, 2] * z
        w = block[2, 0] * x + block[2, 1] * y + block[2, 2] * z
        answer[node, 0], answer[node, 1], answer[node, 2] = u, v, w
        for mirrored in range(np.uint64(first), np.uint64(last)):
            block, other = lower[mirrored], pushed[np.uint64(columns[mirrored])]
            x = other[0] - block[0, 0] * u - block[1, 0] * v - block[2, 0] * w
            y = other[1] - block[0, 1] * u - block[1, 1] * v - block[2, 1] * w
            z = other[2] - block[0, 2] * u - block[1, 2] * v - block[2, 2] * w
            other[0], other[1], other[2] = x, y, z
