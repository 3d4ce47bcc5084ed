from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Turn

from fem.analyses.statics import solve
from fem.elements.integration import integration_points, whole
from fem.model.loads import Bearing, Force, Loading, Moment, Pressure, Temperature
from fem.model.model import Model
from fem.model.supports import Displacement, Elastic, Fixed, Remote, Roller
from fem.model.values import Stiffness, Uniform
from fem.solver import system
from fem.solver.system import DIRECT, THREE_LEVEL, TWO_LEVEL
from fem.tensors import von_mises
from geometry.mesh import ModelError
from tests.meshes import STEEL, brick, ripple, tube

FACES = ("x0", "x1", "y0", "y1", "z0", "z1")
BENT = Model(STEEL, (Fixed(("x0",)),), (Force(("x1",), (0, 0, 100.0)),))


@pytest.mark.parametrize("warp", [None, ripple])
def test_patch_test_is_exact(warp):
    stress = np.array([[30.0, 10, -20], [10, -50, 5], [-20, 5, 70]])
    loads = [Force((name,), tuple((-1) ** (i + 1) * stress[i // 2])) for i, name in enumerate(FACES)]
    solution = solve(brick(counts=(3, 3, 3), warp=warp), Model(STEEL, loads=tuple(loads)))
    assert solution.stress.values == pytest.approx(
        np.broadcast_to([30, -50, 70, 10, 5, -20], (343, 6)), abs=1e-8
    )


@dataclass(frozen=True)
class Manufactured:
    """The body force under which u_x = sin(pi x) sin(pi y) sin(pi z), with u_y = u_z = 0."""

    def apply(self, body):
        cells = integration_points(body.mesh, whole(body.mesh))
        (first, *_), (shear, *_) = body.lame
        sin, cos = np.sin(np.pi * cells.points).T, np.cos(np.pi * cells.points).T
        cross = -(first + shear) * cos[0]
        force = [(first + 4 * shear) * sin.prod(axis=0), cross * cos[1] * sin[2], cross * sin[1] * cos[2]]
        return Loading(cells.nodal(np.pi**2 * np.array(force).T, len(body.mesh.points)))


def test_manufactured_solution_converges_at_the_theoretical_rate():
    errors = []
    for count in (4, 8):
        mesh = brick(counts=(count,) * 3, warp=ripple)
        solution = solve(mesh, Model(STEEL, (Fixed(FACES),), (Manufactured(),)))
        cells = integration_points(mesh, whole(mesh))
        gap = cells.values @ solution.displacement[mesh.tets]
        gap[..., 0] -= np.sin(np.pi * cells.points).prod(axis=2)
        energy = solution.stress.error**2 @ solution.stress.volume
        errors.append(np.sqrt([(cells.weights * (gap**2).sum(axis=2)).sum(), energy]))
    ((coarse, fine),) = pairwise(errors)
    # Orders 3 and 2. Meshes this coarse are still some tenths from the limit.
    assert np.log2(coarse / fine) == pytest.approx([3, 2], abs=0.4)


def assert_agrees_with_direct(mesh, model, method):
    found, direct = solve(mesh, model, method), solve(mesh, model, DIRECT)
    # CG stops at 1e-8 in the energy norm; the largest error at a node may be some way above that.
    assert abs(found.displacement - direct.displacement).max() < 1e-6 * abs(direct.displacement).max()
    assert found.imbalance < 1e-6
    return found.answer


@pytest.mark.parametrize("method", [TWO_LEVEL, THREE_LEVEL])
@pytest.mark.parametrize(
    "supports",
    [
        (Fixed(("bottom",)),),
        (Remote(("bottom",)), Remote(("top",), ("x", "y", "ry"))),
        (Roller(("outside",)), Elastic(("bottom",), Stiffness(1e6, per_area=False))),
    ],
)
def test_cg_agrees_with_the_direct_solve(method, supports):
    loads = (Pressure(("bore",), Uniform(50.0)), Force(("top",), (2e4, 0, 1e5)))
    answer = assert_agrees_with_direct(tube(), Model(STEEL, supports, loads), method)
    assert answer.method == method
    assert answer.iterations < 50


def test_stretched_elements_give_the_right_answer():
    """Elements 200 times as long as thick, in pure bending, which quadratic ones hold exactly."""
    length, width, thickness, moment = 2000.0, 400.0, 0.5, 100.0
    mesh = brick((length, width, thickness), (20, 8, 1))
    solution = solve(mesh, Model(STEEL, (Remote(("x0",)),), (Moment(("x1",), (0, moment, 0)),)), TWO_LEVEL)
    assert solution.answer.method == DIRECT
    exact = 6 * moment / (width * thickness**2)
    # At 4000 thicknesses long, all that is left is the round-off in the matrix, and the solver owns up to it.
    assert abs(solution.stress.values[:, 0].max() / exact - 1) < solution.answer.round_off < 0.02


def test_nearly_incompressible_material_gives_the_right_answer():
    rubber = replace(STEEL, poisson=0.499)
    model = Model(rubber, (Roller(("bottom",)),), (Pressure(("bore",), Uniform(66.4)),))
    assert_agrees_with_direct(tube(), model, TWO_LEVEL)
    mesh, solution = tube(), solve(tube(), model)
    growth = np.hypot(*solution.displacement[mesh.nodes(mesh.regions["bore"]), :2].T).mean()
    exact = 66.4 * 60 / rubber.young * ((95**2 + 60**2) / (95**2 - 60**2) + 0.499)
    assert growth == pytest.approx(exact, rel=0.01)  # a first mesh, two elements through the wall


def test_stiffness_contrast_gives_the_right_answer():
    mesh = brick((40, 10, 10), (16, 4, 4), solids={"soft": lambda centres: centres[:, 0] < 20})
    stiff = replace(STEEL, poisson=0.0)
    model = Model(
        stiff,
        (Fixed(("x0",)),),
        (Force(("x1",), (100.0, 0, 0)),),
        materials={"soft": replace(stiff, young=210.0)},
    )
    assert_agrees_with_direct(mesh, model, TWO_LEVEL)
    solution = solve(mesh, model, TWO_LEVEL)
    assert solution.displacement[:, 0].max() == pytest.approx(20 / 210 + 20 / 210_000, rel=1e-6)
    assert solution.stress.values[:, 0] == pytest.approx(1.0, rel=1e-5)


def test_stress_is_not_averaged_across_materials():
    mesh = brick(solids={"soft": lambda centres: centres[:, 1] < 0.5})
    supports = (Displacement(("x0",), x=0.0), Displacement(("x1",), x=1e-3))
    stress = solve(mesh, Model(STEEL, supports, materials={"soft": replace(STEEL, young=70_000.0)})).stress
    assert stress.values[:, 0] == pytest.approx(np.where(stress.material == 0, 70.0, 210.0))


def test_a_stalled_cg_falls_back(monkeypatch):
    monkeypatch.setitem(system._MOST_STEPS, TWO_LEVEL, 2)
    assert solve(brick(counts=(4, 2, 2)), BENT, TWO_LEVEL).answer.method == DIRECT


@pytest.mark.parametrize(
    ("supports", "load", "motion"),
    [
        ((Roller(("bottom",)),), Force(("top",), (0, 10.0, 1000.0)), "slide along y"),
        ((Roller(("bottom", "outside")),), Moment(("top",), (0, 0, 1000.0)), "turn about z"),
        ((Remote(("bottom",), ("x", "y", "z")),), Force(("top",), (10.0, 0, 0)), "turn about y"),
        ((), Pressure(("top",), Uniform(1.0)), "slide along z"),
    ],
)
def test_a_driven_rigid_motion_is_named(supports, load, motion):
    # Thermal forces are far larger than these loads, and must not mask them.
    with pytest.raises(ModelError, match=f"free to {motion}"):
        solve(tube(), Model(STEEL, supports, (load, Temperature(Uniform(100.0)))))


def test_a_large_pressure_does_not_excuse_a_small_loose_force():
    loads = (Pressure(("bore",), Uniform(600.0)), Force(("top",), (1.0, 0, 0)))
    with pytest.raises(ModelError, match="free to slide along x"):
        solve(tube(), Model(STEEL, loads=loads))


def test_free_expansion_causes_no_stress():
    solution = solve(tube(), Model(STEEL, loads=(Temperature(Uniform(100.0)),)))
    assert len(solution.structure.free) == 6
    assert von_mises(solution.stress.values).max() < 1e-6 * STEEL.young * STEEL.expansion * 100


def test_supports_that_disagree_are_refused():
    with pytest.raises(ModelError, match="different motions"):
        solve(brick(), Model(STEEL, (Fixed(("x0",)), Displacement(("y0",), y=0.1))))


def test_a_bearing_cannot_push_along_its_axis():
    with pytest.raises(ModelError, match="square to the axis") as caught:
        solve(tube(), Model(STEEL, (Fixed(("bottom",)),), (Bearing(("bore",), (100.0, 0, 50.0)),)))
    assert caught.value.key == "loads[1].vector"


def test_a_roller_needs_a_plane_or_a_cylinder():
    dome = brick(warp=lambda points: points + 0.2 * (points**2).sum(axis=1, keepdims=True) * [0, 0, 1])
    with pytest.raises(ModelError, match="is neither"):
        solve(dome, Model(STEEL, (Roller(("z1",)),)))


@pytest.mark.parametrize("seed", range(4))
def test_results_follow_a_rotation_and_scale_with_the_load(seed):
    random = np.random.default_rng(seed)
    turn, shift, factor = Turn.random(rng=random), random.normal(0, 500, 3), 10 ** random.uniform(-3, 3)
    force, moment = random.normal(0, 1e4, 3), random.normal(0, 1e6, 3) * [1, 1, 0]
    force[:2] = 0

    def solution(mesh, rotate, scale):
        loads = (
            Force(("top",), tuple(scale * rotate(force))),
            Moment(("top",), tuple(scale * rotate(moment))),
            Pressure(("bore",), Uniform(scale * 10.0)),
        )
        return solve(mesh, Model(STEEL, (Roller(("bottom", "outside")),), loads))

    plain = solution(tube(), lambda vector: vector, 1.0)
    moved = solution(replace(tube(), points=turn.apply(tube().points) + shift), turn.apply, factor)
    stress = von_mises(plain.stress.values)
    # Both are solved to 1e-8 in energy, which leaves somewhat more at single nodes.
    assert von_mises(moved.stress.values) / factor == pytest.approx(stress, abs=1e-6 * stress.max())
    reach = abs(plain.displacement).max()
    assert moved.displacement / factor == pytest.approx(turn.apply(plain.displacement), abs=1e-6 * reach)
