"""A sparse symmetric matrix of 3 x 3 blocks, one for each pair of nodes that share an element.

Only the lower triangle is kept. A product reads each block once, and uses it for its mirror image too.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import bsr_array, csr_array

from fem.compiled import compiled
from fem.compiled.vectors import block_at, mirror_times, put, times, vector_at
from fem.elements.strips import Strips
from geometry.mesh import Floats, Ints

Indices = NDArray[np.int32]
Sparse = Any  # one of SciPy's sparse arrays


@dataclass(frozen=True, eq=False)
class BlockMatrix:
    """Row i has the blocks `starts[i]:starts[i + 1]` of `blocks` (count, 3, 3), in `columns` that rise to i.

    pairs: (k, 2) the nodes that have a block though they share no element, as across a contact.
    """

    starts: Indices
    columns: Indices
    blocks: Floats
    pairs: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))

    @classmethod
    def from_scipy(cls, matrix: Sparse) -> "BlockMatrix":
        """Of a symmetric one."""
        whole = matrix.tobsr((3, 3)).sorted_indices()
        lower = whole.indices <= np.repeat(np.arange(len(whole.indptr) - 1), np.diff(whole.indptr))
        starts = np.append(0, np.cumsum(lower))[whole.indptr]
        return cls(starts.astype(np.int32), whole.indices[lower].astype(np.int32), whole.data[lower])

    @property
    def nodes(self) -> int:
        return len(self.starts) - 1

    @property
    def rows(self) -> Ints:
        """The row of each block."""
        return np.repeat(np.arange(self.nodes), np.diff(self.starts))

    def rows_at(self, places: Ints) -> Ints:
        return np.searchsorted(self.starts, places.astype(np.int32), side="right") - 1

    @cached_property
    def diagonal_places(self) -> Ints:
        nodes = np.arange(self.nodes)
        return self.places(nodes, nodes)

    @cached_property
    def strips(self) -> Strips:
        rows = np.flatnonzero(np.diff(self.starts))
        return Strips.of(rows, self.columns[self.starts[rows]].astype(np.int64))

    def places(self, rows: Ints, columns: Ints | Indices) -> Ints:
        """Where the blocks of these node pairs are stored. Raises `LookupError` if one has no block."""
        places = np.empty(len(rows), dtype=np.int64)
        _places(self.starts, self.columns, rows.astype(np.int64), columns.astype(np.int64), places)
        if (places < 0).any():
            lost = np.argmin(places)
            raise LookupError(f"the matrix has no block for the nodes {rows[lost]} and {columns[lost]}")
        return places

    def __matmul__(self, vector: Floats) -> Floats:
        """Times a flat vector (3 * nodes,)."""
        product = np.zeros(3 * self.nodes)
        self.add_product(vector, product)
        return product

    def add_product(self, vector: Floats, into: Floats) -> None:
        arrays = (self.starts, self.columns, self.blocks, self.strips.order)
        motion, product = np.ascontiguousarray(vector).reshape(-1, 3), into.reshape(-1, 3)
        self.strips.forward(lambda start, stop: _multiply(*arrays, motion, product, start, stop))

    def __add__(self, other: "BlockMatrix") -> "BlockMatrix":
        """The sum. The blocks that only the other has become `pairs`."""
        mine, theirs = (each.rows * self.nodes + each.columns for each in (self, other))
        before = np.searchsorted(mine, theirs)
        new = mine[before.clip(max=len(mine) - 1)] != theirs
        blocks = np.insert(self.blocks, before[new], 0.0, axis=0)
        blocks[before + np.cumsum(new) - new] += other.blocks
        rows, columns = other.rows[new], other.columns[new]
        return BlockMatrix(
            (self.starts + np.searchsorted(rows, np.arange(self.nodes + 1))).astype(np.int32),
            np.insert(self.columns, before[new], columns),
            blocks,
            np.vstack([self.pairs, np.column_stack([rows, columns])[rows > columns]]),
        )

    def triangle(self) -> Sparse:
        """The stored blocks alone."""
        return bsr_array((self.blocks, self.columns, self.starts), shape=(3 * self.nodes, 3 * self.nodes))

    def to_scipy(self) -> Sparse:
        shares = np.where(self.rows == self.columns, 0.5, 1.0)[:, None, None]
        half = replace(self, blocks=self.blocks * shares).triangle()
        return half + half.T


class BlockSum:
    """A large matrix plus terms in a few of its blocks, such as supports. The large one is not touched.

    links: rows L that add L^T L, as a bolt does. That has too many blocks to store, so only products see it.
    """

    def __init__(self, base: BlockMatrix, *terms: BlockMatrix, links: Sparse | None = None) -> None:
        self.base, self.terms, self.links = base, terms, links
        self._places = [base.places(term.rows, term.columns) for term in terms]

    @property
    def nodes(self) -> int:
        return self.base.nodes

    def __matmul__(self, vector: Floats) -> Floats:
        product = self.base @ vector
        for term in self.terms:
            term.add_product(vector, product)
        if self.links is not None:
            product += self.links.T @ (self.links @ vector)
        return product

    def blocks_at(self, places: Ints) -> Floats:
        """(k, 3, 3) the sum at rising places of the base."""
        found = self.base.blocks[places]
        for term, own in zip(self.terms, self._places, strict=True):
            at = np.searchsorted(places, own)
            wanted = np.append(places, -1)[at] == own
            found[at[wanted]] += term.blocks[wanted]
        return found

    @cached_property
    def diagonal(self) -> Floats:
        """(nodes, 3, 3)."""
        return self.blocks_at(self.base.diagonal_places)

    @cached_property
    def changed(self) -> Ints:
        """The rising places of the base at which some term has a block."""
        is_changed = np.zeros(len(self.base.columns), dtype=bool)
        for places in self._places:
            is_changed[places] = True
        return np.flatnonzero(is_changed)

    def summed(self) -> BlockMatrix:
        """As one matrix of its own."""
        entries = self.base.blocks.copy()
        entries[self.changed] = self.blocks_at(self.changed)
        return BlockMatrix(self.base.starts, self.base.columns, entries, self.base.pairs)


def block_diagonal(blocks: Floats) -> Sparse:
    """Of blocks (k, 3, 3)."""
    count = len(blocks)
    return bsr_array((blocks, np.arange(count), np.arange(count + 1)), shape=(3 * count, 3 * count))


def zeros(cells: Ints, nodes: int, pairs: Ints | None = None) -> BlockMatrix:
    """A matrix with room for every two nodes that share one of the cells (k, n), and for `pairs` (p, 2)."""
    pairs = np.empty((0, 2), dtype=np.int64) if pairs is None else pairs
    # A pair is a cell that repeats its nodes.
    found = pattern(np.vstack([cells, pairs[:, np.arange(cells.shape[1]) % 2]]), nodes)
    return replace(found, blocks=np.zeros((len(found.columns), 3, 3)), pairs=pairs)


def pattern(cells: Ints, nodes: int) -> BlockMatrix:
    """The places of a matrix on the cells (k, n), with no blocks in them."""
    cells = np.ascontiguousarray(cells)
    first, touching = cells_around(cells, nodes)
    starts = np.zeros(nodes + 1, dtype=np.int32)
    _neighbours(cells, first, touching, np.full(nodes, -1), starts[1:], np.empty(0, dtype=np.int32))
    np.cumsum(starts, out=starts)
    columns = np.empty(starts[-1], dtype=np.int32)
    _neighbours(cells, first, touching, np.full(nodes, -1), starts.copy(), columns)
    return BlockMatrix(starts, columns, np.empty((0, 3, 3)))


def incidence(cells: Ints, nodes: int) -> Sparse:
    """(cells, nodes) true where one of the cells (k, n) has that node."""
    starts = np.arange(0, cells.size + 1, cells.shape[1])
    return csr_array((np.ones(cells.size, dtype=bool), cells.flatten(), starts), (len(cells), nodes))


def cells_around(cells: Ints, nodes: int) -> tuple[Ints, Ints]:
    """Node i belongs to the cells `touching[first[i]:first[i + 1]]`, as often as each lists it."""
    by_node = incidence(cells, nodes).tocsc()
    return by_node.indptr.astype(np.int64), by_node.indices.astype(np.int64)


@compiled
def _neighbours(
    cells: Ints, first: Ints, touching: Ints, seen_from: Ints, ends: Indices, columns: Indices
) -> None:
    """Moves each row's end on by one for each block, and writes `columns` there unless that is empty."""
    # Handing each node in turn to the rows of its later neighbours leaves those sorted.
    for node in range(len(first) - 1):
        for k in range(first[node], first[node + 1]):
            for a in range(cells.shape[1]):
                other = cells[touching[k], a]
                if other >= node and seen_from[other] != node:
                    seen_from[other] = node
                    if len(columns):
                        columns[ends[other]] = node
                    ends[other] += 1


@compiled
def _places(starts: Indices, columns: Indices, rows: Ints, wanted: Ints, places: Ints) -> None:
    for k in range(len(rows)):
        places[k] = -1
        for place in range(starts[rows[k]], starts[rows[k] + 1]):
            if columns[place] == wanted[k]:
                places[k] = place
                break


@compiled
def _multiply(
    starts: Indices, columns: Indices, blocks: Floats, order: Ints, vector: Floats, product: Floats,
    start: int, stop: int,
) -> None:  # fmt: skip
    for k in range(start, stop):
        row = order[k]
        own, total = vector_at(vector, row), vector_at(product, row)
        # Unsigned indices spare the test for negative ones.
        for place in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            block, column = block_at(blocks, place), columns[place]
            total = total + times(block, vector_at(vector, column))
            put(product, column, vector_at(product, column) + mirror_times(block, own))
        # This overwrites the mirror image of the diagonal block, which must count only once.
        put(product, row, total)
