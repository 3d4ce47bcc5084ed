from dataclasses import replace

import numba
import numpy as np
import pytest

from fem.analyses.structure import build
from fem.elements import strips
from fem.elements.kernels import stiffness
from fem.model.model import Model, fill
from fem.model.supports import Fixed
from fem.solver.system import DIRECT, THREE_LEVEL, TWO_LEVEL
from tests.meshes import STEEL, brick

BODY = fill(brick((40, 6, 6), (8, 2, 2)), Model(STEEL))
# A corner and a middle node, far apart.
PAIR = np.sort([BODY.mesh.tets[20, 0], BODY.mesh.tets[-1, 7]])


def linked():
    """The stiffness with a stiff spring between the two nodes."""
    matrix = stiffness(BODY.mesh, *BODY.lame, pairs=PAIR[None])
    places = matrix.places(PAIR[[0, 1, 1]], PAIR[[0, 0, 1]])
    matrix.blocks[places] += 1e6 * np.array([1, -1, 1])[:, None, None] * np.eye(3)
    return matrix


def test_a_block_that_is_not_there_is_an_error():
    with pytest.raises(LookupError, match="no block"):
        stiffness(BODY.mesh, *BODY.lame).places(PAIR[1:], PAIR[:1])


@pytest.mark.parametrize("method", [TWO_LEVEL, THREE_LEVEL, DIRECT])
def test_extra_pairs_reach_every_level_of_the_solver(method):
    structure, matrix = build(BODY, [Fixed(("x0",))], method), linked()
    load = structure.held.project(np.ones_like(BODY.mesh.points)).ravel()
    answer = structure.system_of(matrix).solve(load)
    free = np.flatnonzero(load)
    exact = np.linalg.solve(matrix.to_scipy().toarray()[np.ix_(free, free)], load[free])
    assert answer.method == method
    assert answer.displacement[free] == pytest.approx(exact, abs=1e-6 * abs(exact).max())  # CG stops at 1e-8


def test_a_pair_that_is_not_declared_is_an_error():
    system = build(BODY, [Fixed(("x0",))], TWO_LEVEL).system_of(
        replace(linked(), pairs=PAIR[:0].reshape(0, 2))
    )
    with pytest.raises(LookupError, match="share no element"):
        system.solve(np.ones(BODY.mesh.unknowns))


def test_supports_leave_the_stiffness_as_it_is():
    structure = build(BODY, [Fixed(("x0",))])
    structure.system.solve(structure.held.project(np.ones_like(BODY.mesh.points)).ravel())
    assert (structure.stiffness.blocks == stiffness(BODY.mesh, *BODY.lame).blocks).all()


@pytest.mark.parametrize("method", [TWO_LEVEL, THREE_LEVEL])
def test_the_preconditioner_is_symmetric_and_the_same_on_any_number_of_threads(method, monkeypatch):
    monkeypatch.setattr(strips, "_LEAST_STRIP", 50)
    one, other = np.random.default_rng(0).standard_normal((2, BODY.mesh.unknowns))
    found = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        inverse = build(BODY, [Fixed(("x0",))], method).system.preconditioner
        found.append(inverse(one))
    assert (found[0] == found[1]).all()
    # Single precision leaves about 1e-6 of the terms in these sums.
    assert other @ inverse(one) == pytest.approx(one @ inverse(other), abs=1e-4 * (one @ inverse(one)))


def test_a_product_in_strips_is_that_of_the_whole_matrix(monkeypatch):
    monkeypatch.setattr(strips, "_LEAST_STRIP", 10)
    matrix = build(BODY, [Fixed(("y0",))]).system_of(linked()).matrix
    assert all(len(each.strips.bounds) == 10 for each in (matrix.base, *matrix.terms))
    vector = np.random.default_rng(0).standard_normal(BODY.mesh.unknowns)
    exact = matrix.summed().to_scipy() @ vector
    assert matrix @ vector == pytest.approx(exact, abs=1e-13 * abs(exact).max())  # round-off
