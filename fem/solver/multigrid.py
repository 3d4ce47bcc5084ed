"""Multigrid on the levels of quadratic elements, their corner nodes, and aggregates of those if many."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem.compiled import compiled, in_shares
from fem.elements import blocks
from fem.elements.blocks import BlockMatrix, BlockSum, Indices, Sparse
from fem.solver.cholesky import Cholesky
from fem.solver.rigid import rigid_motions
from fem.solver.smoother import Cycle, Preconditioner
from geometry.mesh import Bools, Floats, Ints, Mesh

# Factorising a bulky corner system costs the square of its size, and overtakes a third level about here.
_MOST_INNER_CORNERS = 1_500
_MOST_AGGREGATE_UNKNOWNS = 2_000


def multigrid(matrix: BlockSum, mesh: Mesh, pins: Ints, aggregate: bool) -> Preconditioner:
    """`pins` are unknowns of corner nodes that, held, stop the motions that the matrix leaves free."""
    edges = mesh.edges
    is_corner = np.ones(len(mesh.points), dtype=bool)
    is_corner[edges[:, 2]] = False
    corners = np.flatnonzero(is_corner)
    number = np.cumsum(is_corner) - 1
    # A node's value is the mean of those of its two parents; a corner is both of its own.
    parents = np.column_stack([number, number])
    parents[edges[:, 2]] = number[edges[:, :2]]

    coarse = _coarsened(matrix, parents, number[edges[:, :2]])
    pin(coarse, 3 * number[pins // 3] + pins % 3)
    if aggregate:
        below = _aggregated(coarse.to_scipy(), rigid_motions(mesh.points[corners]).reshape(6, -1).T)
    else:
        below = Cholesky(coarse.triangle())

    halves = (
        np.full(parents.size, 0.5, dtype=np.float32),
        parents.ravel(),
        np.arange(0, parents.size + 1, 2),
    )
    up = csr_array(halves, shape=(len(parents), len(corners)))
    down = up.T.tocsr()

    def correct(residual: Floats) -> Floats:
        correction = below((down @ residual.reshape(-1, 3)).ravel()).astype(np.float32)
        return np.asarray(up @ correction.reshape(-1, 3)).ravel()

    return Cycle(matrix, correct, sweeps=1)


def _coarsened(matrix: BlockSum, parents: Ints, edges: Ints) -> BlockMatrix:
    """The Galerkin product: the matrix as linear elements see it. `edges` (k, 2) join their corners."""
    one, other = parents[matrix.base.pairs.T]
    pairs = np.column_stack([np.repeat(one, 2, axis=1).ravel(), np.tile(other, 2).ravel()])
    corners = int(parents.max()) + 1
    joined = blocks.incidence(np.vstack([edges, pairs]), corners)
    pattern = (joined.T @ joined).tocsr().sorted_indices()
    starts, columns = pattern.indptr.astype(np.int32), pattern.indices.astype(np.int32)
    entries, lost = np.zeros((len(columns), 3, 3)), np.zeros(corners, dtype=bool)
    children = blocks.cells_around(parents, corners)

    def add(fine: BlockMatrix, low: int, high: int) -> None:
        _galerkin(
            fine.starts, fine.columns, fine.blocks, parents, *children, starts, columns, entries,
            np.full(corners, -1), lost, low, high,
        )  # fmt: skip

    for fine in (matrix.base, *matrix.terms):
        in_shares(partial(add, fine), corners)
    if lost.any():
        raise LookupError("the matrix joins nodes that share no element and are not among its pairs")
    # That was the product of one half of the matrix, and its mirror image is that of the other.
    coarse = blocks.zeros(edges, corners, pairs)
    place = csr_array((np.arange(len(columns)), columns, starts))
    own, mirrored = place[coarse.rows, coarse.columns], place[coarse.columns, coarse.rows]
    coarse.blocks[:] = entries[own] + entries[mirrored].swapaxes(1, 2)
    return coarse


def wants_third_level(mesh: Mesh) -> bool:
    """Thin parts factorise cheaply at any size, and aggregation serves them badly."""
    inner, on_skin = corner_counts(mesh)
    return inner > max(_MOST_INNER_CORNERS, on_skin // 3)


def corner_counts(mesh: Mesh) -> tuple[int, int]:
    """About how many corner nodes lie inside the part, and how many on its skin."""
    on_skin = int(mesh.facet_outer.sum()) // 2
    return len(mesh.points) - len(mesh.edges) - on_skin, on_skin


def pin(matrix: BlockMatrix, unknowns: Ints) -> None:
    """Adds a spring on each unknown. For a balanced load they carry nothing, and only fix the position."""
    nodes, axes = np.divmod(unknowns, 3)
    matrix.blocks[matrix.diagonal_places[nodes], axes, axes] *= 2


def _aggregated(matrix: Sparse, motions: Floats) -> Preconditioner:
    """Smoothed aggregation of a block matrix. Each aggregate moves by the rigid `motions` (unknowns, 6)."""
    from pyamg.aggregation import fit_candidates, jacobi_prolongation_smoother, standard_aggregation

    links = csr_array((np.ones(len(matrix.indices)), matrix.indices, matrix.indptr))
    tentative, motions = fit_candidates(standard_aggregation(links)[0], np.ascontiguousarray(motions))
    up = jacobi_prolongation_smoother(matrix, tentative, links, motions, weighting="local")
    down = up.T.tobsr()
    coarser = down @ (matrix @ up)
    # An aggregate of one or two nodes has fewer than six motions, which leaves empty rows.
    diagonal = coarser.diagonal()
    if not diagonal.all():
        coarser = (coarser + diags_array((diagonal == 0) * diagonal.mean())).tobsr((6, 6))
    below = _aggregated(coarser, motions) if len(diagonal) > _MOST_AGGREGATE_UNKNOWNS else Cholesky(coarser)
    in_blocks = BlockSum(BlockMatrix.from_scipy(matrix))
    cycle = Cycle(in_blocks, lambda residual: np.asarray(up @ below(down @ residual)), sweeps=2)

    def twice(load: Floats) -> Floats:
        # A W-cycle. This level is small, and a second pass saves a quarter of the steps on the largest.
        answer = cycle(load)
        return answer + cycle(load - in_blocks @ answer)

    return twice


@compiled
def _galerkin(
    starts: Indices, columns: Indices, fine: Floats, parents: Ints, first: Ints, children: Ints,
    coarse_starts: Indices, coarse_columns: Indices, coarse: Floats, targets: Ints, lost: Bools, low: int,
    high: int,
) -> None:  # fmt: skip
    """Adds each fine block, or half of a diagonal one, to those of its nodes' parents.

    `lost` marks the rows that lack such a block.
    """
    for corner in range(low, high):
        for target in range(coarse_starts[corner], coarse_starts[corner + 1]):
            targets[coarse_columns[target]] = target
        for k in range(first[corner], first[corner + 1]):
            for place in range(np.uint64(starts[children[k]]), np.uint64(starts[children[k] + 1])):
                share = 0.125 if columns[place] == children[k] else 0.25
                for side in range(2):
                    target = targets[parents[np.uint64(columns[place]), side]]
                    if target < coarse_starts[corner]:
                        lost[corner] = True
                        continue
                    for i in range(3):
                        for j in range(3):
                            coarse[np.uint64(target), i, j] += share * fine[place, i, j]
