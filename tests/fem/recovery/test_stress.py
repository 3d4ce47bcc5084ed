"""Recovered stress against exact stress."""

import numpy as np
import pytest

from fem.analyses.statics import solve
from fem.elements.quadrature import straight_rule
from fem.model.loads import Pressure
from fem.model.model import Model
from fem.model.supports import Roller
from fem.model.values import Uniform
from fem.recovery.patch_fit import fit_stress
from fem.tensors import VOIGT
from geometry.importers.mesh_files import with_middle_nodes
from tests.meshes import STEEL, quarter_tube


def lame_stress(points, a=20.0, b=30.0, pressure=10.0):
    """(n, 6) in a tube with open ends."""
    radius = np.hypot(points[:, 0], points[:, 1])
    outward = np.array([points[:, 0], points[:, 1], 0 * radius]) / radius
    around = np.array([-outward[1], outward[0], outward[2]])
    even = pressure * a**2 / (b**2 - a**2)
    radial, hoop = even * (1 - b**2 / radius**2), even * (1 + b**2 / radius**2)
    return (radial * outward[:, None] * outward + hoop * around[:, None] * around)[VOIGT].T


@pytest.fixture(scope="module")
def tubes():
    model = Model(
        STEEL, (Roller(("y0",)), Roller(("y1",)), Roller(("z0",))), (Pressure(("x0",), Uniform(10.0)),)
    )
    return [solve(quarter_tube((n, 3 * n, 2 * n)), model) for n in (2, 4)]


def true_errors(solution):
    """The root mean square errors of the raw stress and of the recovered one."""
    mesh, stress = solution.mesh, solution.stress
    places = (straight_rule().values @ mesh.points[mesh.tets]).reshape(-1, 3)
    gaps = stress.gauss.reshape(-1, 6) - lame_stress(places), stress.values - lame_stress(mesh.points)
    return np.array([np.sqrt((gap**2).sum(axis=1).mean()) for gap in gaps])


def test_the_true_error_in_stress_falls_with_the_square_of_the_size(tubes):
    coarse, fine = map(true_errors, tubes)
    raw, recovered = np.log2(coarse / fine)
    # Meshes this coarse are still some tenths from the limit. Recovery may do better than the elements.
    assert raw == pytest.approx(2, abs=0.3)
    assert recovered > 2 - 0.3


def test_the_estimated_error_is_of_the_size_of_the_true_one(tubes):
    for solution in tubes:
        true = abs(solution.stress.values - lame_stress(solution.mesh.points)).max(axis=1)
        # It is one term of a band, and is meant to be typical. The history of meshes gives the rest.
        assert 1 / 3 < np.median(true / solution.local_errors.stress) < 3


def test_elements_that_share_one_apex_do_not_magnify_noise_on_the_skin():
    # Their Gauss points lie in two layers, which the slight curve of the skin only just tells apart.
    turn = np.arange(8) * np.pi / 4
    rim = np.column_stack([np.cos(turn), np.sin(turn), 0.005 * np.cos(turn) ** 2])
    corners = np.array([[0, 2 + i, 2 + (i + 1) % 8, 1] for i in range(8)])
    points, tets = with_middle_nodes(np.vstack([[0, 0, 0], [0, 0, 1], rim]), corners)
    positions = straight_rule().values @ points[tets]
    noise = np.random.default_rng(0).uniform(-1, 1, (8, 4, 6))
    sloping = 100 + 30 * positions[:, :, 2:]
    # Even a plane through the two layers magnifies the noise a little.
    assert fit_stress(points, tets, positions, sloping + noise)[0] == pytest.approx(100, abs=2)
