import numpy as np
import pytest

from fem.compiled import compiled
from fem.compiled.vectors import block_at, mirror_times, put, times, vector_at


@compiled
def mixed(blocks, vectors, into):
    for k in range(len(blocks)):
        block, vector = block_at(blocks, k), vector_at(vectors, k)
        put(into, k, vector + times(block, vector) - mirror_times(block, vector))


@pytest.mark.parametrize("kernel", [mixed, mixed.__wrapped__], ids=["compiled", "plain"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_arithmetic_is_numpys_and_writes_nothing_beside_its_own_vector(dtype, kernel):
    whole = np.random.default_rng(0).integers(-9, 10, (5, 4, 3)).astype(dtype)  # so every sum is exact
    blocks, vectors, into = whole[:, :3].copy(), whole[:, 3].copy(), np.full((6, 3), 0.5, dtype)
    kernel(blocks, vectors, into)
    assert (into[:5] == vectors + np.einsum("kij,kj->ki", blocks - blocks.swapaxes(1, 2), vectors)).all()
    assert (into[5] == 0.5).all()


def test_an_array_with_gaps_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        mixed(np.zeros((2, 3, 3)), np.zeros((4, 3))[::2], np.zeros((2, 3)))
