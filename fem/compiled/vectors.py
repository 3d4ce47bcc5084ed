"""3-vectors and 3 x 3 blocks, for kernels. Compiled, each of these is a few instructions from `simd`.

Vectors can be added and subtracted. Arrays must be contiguous, and indices are not checked.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]  # of single or double precision


def vector_at(vectors: Array, index: Any) -> Array:
    return vectors[index, :].copy()


def put(vectors: Array, index: Any, vector: Array) -> None:
    vectors[index] = vector


def block_at(blocks: Array, index: Any) -> Array:
    return blocks[index, :].copy()


def times(block: Array, vector: Array) -> Array:
    return block @ vector


def mirror_times(block: Array, vector: Array) -> Array:
    return block.T @ vector
