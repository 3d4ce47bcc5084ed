"""What vibration and buckling share: their result, and operators on the motions that the supports allow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.analyses.structure import Structure
from fem.elements.blocks import Sparse
from geometry.mesh import Floats

Operator = Callable[[Floats], Floats]

# The relative error of an eigenvalue is about the square of this residual.
RESIDUAL = 2e-3
# Buckling modes are sought one at a time, so two factors within this share may be taken for one.
CLOSE_FACTORS = 1e-3


@dataclass(frozen=True, eq=False)
class Modes:
    """values: (m,) Hz or load factors, rising. shapes: (m, nodes, 3), each with a largest motion of 1.
    at_least: where fewer buckling modes exist than were asked for, a factor that any other would exceed.
    warnings: whole sentences about the values.
    """

    values: Floats
    shapes: Floats
    at_least: float | None = None
    warnings: tuple[str, ...] = ()


def stiffness_operator(structure: Structure) -> Operator:
    system = structure.system
    return lambda vector: system.project(system.matrix @ system.project(vector))


def confined(structure: Structure, matrix: Sparse) -> Operator:
    """A matrix that multiplies motions (nodes, 3), on the flat ones that the supports allow."""
    return lambda vector: _allowed(structure, (matrix @ _allowed(structure, vector)).ravel()).ravel()


def _allowed(structure: Structure, vector: Floats) -> Floats:
    return structure.held.project(structure.system.project(vector).reshape(-1, 3))


def random_start(shape: tuple[int, int], seed: int = 0) -> Floats:
    return np.random.default_rng(seed).standard_normal(shape)


def mode_shapes(structure: Structure, vectors: list[Floats]) -> Floats:
    shapes = np.array([_allowed(structure, vector) for vector in vectors]).reshape(
        -1, *structure.body.mesh.points.shape
    )
    return np.asarray(shapes / np.linalg.norm(shapes, axis=2).max(axis=1)[:, None, None])
