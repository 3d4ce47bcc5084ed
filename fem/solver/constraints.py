"""Conditions on single nodes, d . u = value: which directions they hold, and how they enter a matrix."""

from dataclasses import dataclass

import numpy as np

from fem.elements.blocks import BlockMatrix, BlockSum, Sparse, block_diagonal
from fem.elements.integration import gather
from geometry.mesh import Floats, Ints, ModelError, point_text

# Directions held at one node count as the same if they differ by less than about a degree.
_SAME_DIRECTION = 1e-4
# Two supports may ask this share of the largest set motion differently of one node: round-off, and no more.
_SAME_MOTION = 1e-6


@dataclass(frozen=True, eq=False)
class HeldNodes:
    """The nodal conditions of all supports together, without their values, which are loads.

    node, direction: (conditions,) and (conditions, 3). nodes: (k,) each held node once.
    free: (k, 3, 3) projects on the directions that each can still move in.
    share: (k, 3, 3) shares a node's reaction among its conditions.
    """

    node: Ints
    direction: Floats
    nodes: Ints
    free: Floats
    share: Floats

    @classmethod
    def of(cls, node: Ints, direction: Floats) -> "HeldNodes":
        nodes, which = np.unique(node, return_inverse=True)
        normal_matrix = np.zeros((len(nodes), 3, 3))
        np.add.at(normal_matrix, which, direction[:, :, None] * direction[:, None, :])
        strength, axes = np.linalg.eigh(normal_matrix)
        held = strength > _SAME_DIRECTION * strength[:, -1:]
        free = (axes * ~held[:, None, :]) @ axes.transpose(0, 2, 1)
        share = (axes * (held / np.where(held, strength, 1))[:, None, :]) @ axes.transpose(0, 2, 1)
        return cls(node, direction, nodes, free, share)

    def project(self, vectors: Floats) -> Floats:
        """Vectors (..., nodes, 3) without their held components."""
        projected = vectors.copy()
        projected[..., self.nodes, :] = np.einsum("kij,...kj->...ki", self.free, vectors[..., self.nodes, :])
        return projected

    def project_rows(self, rows: Sparse) -> Sparse:
        """The same for the rows (k, unknowns) of a sparse matrix."""
        count = rows.shape[1] // 3
        free = np.tile(np.eye(3), (count, 1, 1))
        free[self.nodes] = self.free
        return rows @ block_diagonal(free).tocsr()

    def motion(self, values: Floats, points: Floats) -> Floats:
        """The least motion (nodes, 3) that gives each condition its value (conditions,)."""
        motion = np.zeros_like(points)
        if not values.any():
            return motion
        asked = gather(self.node, self.direction * values[:, None], len(points))[self.nodes]
        motion[self.nodes] = np.einsum("kij,kj->ki", self.share, asked)
        miss = abs((motion[self.node] * self.direction).sum(axis=1) - values)
        clash = self.node[miss > _SAME_MOTION * abs(values).max()]
        if len(clash):
            raise ModelError(
                f"two supports ask for different motions at {point_text(points[clash[0]])} mm. "
                "Put them on regions that do not touch, or make them agree.",
                "supports",
            )
        return motion

    def imposed_on(self, matrix: BlockSum) -> BlockSum:
        """The matrix with one more term, which uncouples the held directions from all others."""
        base = matrix.base
        slot = np.full(base.nodes, len(self.nodes), dtype=np.int32)
        slot[self.nodes] = np.arange(len(self.nodes))
        is_held = slot < len(self.nodes)
        places = np.flatnonzero(np.repeat(is_held, np.diff(base.starts)) | is_held[base.columns])
        rows, columns = base.rows_at(places), base.columns[places]
        free = np.concatenate([self.free, np.eye(3)[None]])
        before = matrix.blocks_at(places)
        after = free[slot[rows]] @ before @ free[slot[columns]]
        # A held direction gets a spring of the node's own stiffness, which no load ever pulls on.
        own = rows == columns
        springs = np.trace(before[own], axis1=1, axis2=2)[:, None, None] / 3
        after[own] += springs * (np.eye(3) - free[slot[rows[own]]])
        starts = np.searchsorted(rows, np.arange(base.nodes + 1)).astype(np.int32)
        links = None if matrix.links is None else self.project_rows(matrix.links)
        return BlockSum(base, *matrix.terms, BlockMatrix(starts, columns, after - before), links=links)
