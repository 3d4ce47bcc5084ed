"""The screen against Euler's column, a thin ring and a whirling shaft."""

import numpy as np
import pytest

from fem.analyses import buckling, screening
from fem.analyses.definiteness import Trial
from fem.analyses.statics import apply_loads, solve, solve_load_cases
from fem.model.loads import Bearing, Force, Pressure, Rotation, Temperature
from fem.model.model import Model, fill
from fem.model.supports import Displacement, Fixed, Remote, Symmetry
from fem.model.values import Axis, Uniform
from fem.quantities.mesh_value import MeshValue
from fem.quantities.modes import BucklingFactor
from fem.quantities.query import Context
from fem.quantities.stability import Stability, mesh_margins
from fem.solver.system import TWO_LEVEL
from geometry.mesh import Region
from pipelines.casefile.cases import read_case
from pipelines.convergence.questions import questions_of
from tests.fem.analyses.test_pressure_buckling import COLUMN, LENGTH, RADIUS, SIDE, quarter_ring
from tests.meshes import STEEL, brick, run_case, write_case

RIGIDITY = STEEL.young * SIDE**4 / 12
EULER = np.pi**2 * RIGIDITY / (2 * LENGTH) ** 2
CLAMP = (Remote(("z0",)),)
# Beam theory at 50 sides long, and one element across, are each good to some tenths of a percent.
NEAR = 0.01


def screened(mesh, supports, *load_cases, needed=2.0, method=None):
    models = [Model(STEEL, supports, loads) for loads in load_cases]
    body = fill(mesh, models[0])
    solutions = solve_load_cases(body, models, apply_loads(body, models), method)
    context = Context({str(number): each for number, each in enumerate(solutions)})
    return [Stability(name, needed).evaluate(context) for name in context.solutions]


def push(force, sideways=(0.0, 0.0), at=None):
    return (Force(("z1",), (*sideways, -force), at),)


@pytest.fixture
def trials(monkeypatch):
    made, real = [], screening.trial
    monkeypatch.setattr(screening, "trial", lambda *given: made.append(given) or real(*given))
    return made


@pytest.mark.parametrize("method", [None, TWO_LEVEL])
@pytest.mark.parametrize("factor", [0.05, 1.9, 9.5])
def test_a_factor_within_reach_is_found(factor, method):
    (found,) = screened(COLUMN, CLAMP, push(EULER / factor), method=method)
    assert found.value == pytest.approx(factor, rel=NEAR)


@pytest.mark.parametrize("force", [EULER / 100, -EULER, 0.0], ids=["light", "pulled", "idle"])
def test_a_clear_margin_is_final_and_quiet(force):
    (found,) = screened(COLUMN, (Fixed(("z0",)),), push(force))
    assert (found.value, found.at_least, found.final, found.warnings) == (None, 10, True, ())


def test_it_looks_as_far_as_the_checks_need():
    (found,) = screened(COLUMN, CLAMP, push(EULER / 25), needed=30)
    assert found.value == pytest.approx(25, rel=NEAR)
    assert not found.final


def test_a_mode_that_lanczos_misses_is_still_bounded(monkeypatch):
    monkeypatch.setattr(screening, "lowest_factors", lambda *_: ([], []))
    assert 0.89 < screened(COLUMN, CLAMP, push(EULER))[0].value < 1.01


def test_a_search_that_fails_is_a_warning(monkeypatch):
    monkeypatch.setattr(screening, "lowest_factors", lambda *_: ([], []))
    monkeypatch.setattr("fem.analyses.definiteness._MOST_STEPS", 0)
    (found,) = screened(COLUMN, CLAMP, push(EULER))
    assert (found.value, found.at_least) == (None, None)
    assert "could not be screened" in found.warnings[0]


def test_a_turning_load_is_vouched_for_by_four_trials(trials):
    angles = np.radians(np.arange(0, 360, 30))
    found = screened(COLUMN, CLAMP, *(push(0.0, (5 * np.cos(each), 5 * np.sin(each))) for each in angles))
    assert all(each.at_least == 10 for each in found)
    assert len(trials) <= 4


def test_one_unstable_load_case_is_not_lost_among_stable_ones():
    forces = [-3 * EULER, -EULER, 0.0, EULER / 50, EULER / 4, 2 * EULER]
    found = [each.value for each in screened(COLUMN, CLAMP, *map(push, forces))]
    assert found == [None] * 4 + [pytest.approx(4, rel=NEAR), pytest.approx(0.5, rel=NEAR)]


def test_a_quarter_of_a_column_buckles_as_the_whole_does():
    quarter = brick((SIDE / 2, SIDE / 2, LENGTH), (1, 1, 40))
    (found,) = screened(quarter, (*CLAMP, Symmetry(("x0", "y0"))), push(EULER / 4))
    assert found.value == pytest.approx(1, rel=NEAR)


def test_half_a_pinned_column_is_not_taken_for_a_clamped_one():
    half = brick((SIDE / 2, 2 * SIDE, LENGTH), (1, 1, 40))
    pins = (Remote(("z0",), ("x", "y", "z", "rz")), Remote(("z1",), ("x", "y")), Symmetry(("x0",)))
    assert screened(half, pins, push(4 * EULER))[0].value == pytest.approx(1, rel=NEAR)


@pytest.mark.parametrize(("count", "wall"), [(2, 0.3), (2, 1.0), (6, 1.0), (3, 5.0)])
def test_a_coarse_thin_shell_is_too_stiff_and_still_not_passed(count, wall):
    mesh = quarter_ring(count, wall)
    collapse = STEEL.young / (1 - STEEL.poisson**2) * (wall / RADIUS) ** 3 / 4
    loads = (Pressure(("x1",), Uniform(collapse / 1.9)),)
    (found,) = screened(mesh, (Symmetry(("y0", "y1", "z0", "z1")),), loads)
    assert found.value > 2
    assert not found.final


def test_a_point_load_raises_no_false_alarm():
    mesh = brick((3, 3, 3), (3, 3, 3), warp=lambda points: np.interp(points, range(4), [0, 0.1, 2, 20]))
    mesh.regions["tip"] = Region("point", np.array([np.linalg.norm(mesh.points, axis=1).argmin()]))
    (found,) = screened(mesh, (Fixed(("z1",)),), (Force(("tip",), (0, 0, 500.0)),))
    assert (found.value or found.at_least) >= 10


def test_a_force_on_an_arm_tips_the_column():
    """With a rigid arm as long as the column, k L tan(k L) = 1, so k L = 0.8603."""
    load = push(0.8603**2 * RIGIDITY / LENGTH**2, at=(SIDE / 2, SIDE / 2, 2 * LENGTH))
    assert screened(COLUMN, CLAMP, load)[0].value == pytest.approx(1, rel=NEAR)


@pytest.mark.parametrize(("share", "warns"), [(0.8, True), (0.1, False)])
def test_a_shaft_near_its_whirling_speed_is_warned_of(share, warns):
    whirl = 1.8751**2 / LENGTH**2 * np.sqrt(RIGIDITY / (STEEL.density * SIDE**2))
    (found,) = screened(COLUMN, CLAMP, (Rotation(share * whirl, Axis((SIDE / 2, SIDE / 2, 0))),))
    assert any("critical speed" in each for each in found.warnings) == warns


@pytest.mark.parametrize(("factor", "warns"), [(3, True), (100, False)])
def test_a_bearing_load_is_warned_of_only_near_buckling(factor, warns):
    (found,) = screened(COLUMN, CLAMP, (Bearing(("z1",), (0, 0, -EULER / factor)),))
    assert any("loads[1]" in each for each in found.warnings) == warns


def test_a_free_turn_is_a_warning_and_no_error():
    (found,) = screened(COLUMN, (Remote(("z0",), ("x", "y", "z")),), push(4 * EULER))
    assert any("tip it over" in each for each in found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "verdict"), [(1.8, "inconclusive"), (2.3, "pass")])
def test_a_strut_passes_only_if_it_stands_the_safety_factor(tmp_path, factor, verdict):
    euler = np.pi**2 * 210_000 * (np.pi * 10**4 / 64) / (2 * 200) ** 2
    _, checks = run_case(
        tmp_path,
        f"""
        part = {{ type = "pin", diameter = "10 mm", length = "200 mm" }}
        supports = [{{ type = "remote", on = "start" }}]
        loads = [{{ type = "force", on = "end", vector = [0, 0, "{-euler / factor} N"] }}]
        checks = [{{ name = "stress", field = "von_mises", safety_factor = 2 }}]
        """,
    )
    assert checks["stress"].verdict == verdict


def test_a_thin_sector_says_that_it_hides_the_long_waves():
    """Ten degrees of a ring show no mode with fewer than nine waves, at 27 times the true pressure."""
    mesh = quarter_ring(4, turn=np.radians(10))
    collapse = STEEL.young / (1 - STEEL.poisson**2) * (2 / RADIUS) ** 3 / 4
    (found,) = screened(mesh, (Symmetry(("y0", "y1", "z0", "z1")),), (Pressure(("x1",), Uniform(collapse)),))
    assert any("sector" in each for each in found.warnings)


def test_a_later_mesh_is_not_screened_again(trials):
    first = MeshValue(None, at_least=10.0, final=True)
    assert Stability().evaluate(Context({}, first)).at_least == 10
    assert not trials


def test_a_load_case_is_screened_unless_a_check_gives_its_first_mode(tmp_path):
    def asked(more):
        text = f"""
            part = {{ type = "pin", diameter = "10 mm", length = "200 mm" }}
            parameters = {{ F = "1 N" }}
            load_cases = {{ a = {{ F = "2 N" }}, b = {{ F = "3 N" }} }}
            supports = [{{ type = "remote", on = "start" }}]
            loads = [{{ type = "force", on = "end", vector = [0, 0, "-F"] }}]
            checks = [{{ name = "stress", field = "von_mises", safety_factor = 12 }}, {more}]
            """
        return {
            k: v.query.needed
            for k, v in questions_of(read_case(write_case(tmp_path, text))).stability.items()
        }

    assert asked("") == {"a": 12, "b": 12}
    assert asked('{ name = "k", field = "buckling_factor", min = 1, during = "a" }') == {"b": 12}
    assert asked('{ name = "k", field = "buckling_factor", min = 1, mode = 2 }') == {"a": 12, "b": 12}


def test_a_column_between_walls_buckles_when_it_is_warmed_or_squeezed():
    strain = 16 * EULER / (STEEL.young * SIDE**2)
    (warmed,) = screened(COLUMN, (*CLAMP, Remote(("z1",))), (Temperature(Uniform(strain / STEEL.expansion)),))
    (squeezed,) = screened(COLUMN, (*CLAMP, Displacement(("z1",), z=-strain * LENGTH)), ())
    assert warmed.value == pytest.approx(1, rel=NEAR)
    assert squeezed.value == pytest.approx(1 / 4, rel=NEAR)


@pytest.mark.slow
def test_half_a_deep_beam_tips_sideways():
    """Prandtl's cantilever buckles at 4.013 sqrt(E I G J) / L^2."""
    width, depth = 2.0, 20.0
    torsion = STEEL.young / (2 + 2 * STEEL.poisson) * depth * width**3 / 3 * (1 - 0.63 * width / depth)
    force = 4.013 * np.sqrt(STEEL.young * depth * width**3 / 12 * torsion) / LENGTH**2
    # The clamp stops warping, which takes the length over which that decays off the beam.
    force /= (1 - np.sqrt(STEEL.young * (width * depth) ** 3 / 144 / torsion) / LENGTH) ** 2
    half = brick((width / 2, depth, LENGTH), (1, 6, 40))
    (found,) = screened(half, (Fixed(("z0",)), Symmetry(("x0",))), push(0.0, (0.0, force / 2)))
    # Beam theory leaves out the clamp's hold on the lateral strain, which reaches about half a depth.
    assert found.value == pytest.approx(1, rel=depth / LENGTH / 2)


def test_the_band_covers_a_lower_mode_too_close_to_tell_apart(monkeypatch):
    column = brick((SIDE, 1.0004 * SIDE, LENGTH), (1, 1, 40))
    solution = solve(column, Model(STEEL, CLAMP, push(EULER / 2)))
    both = buckling.buckling(solution, 2)
    higher = both.values.argmax()
    unstable = Trial(False, both.shapes[higher].ravel(), both.values[higher])
    monkeypatch.setattr(buckling, "trial", lambda *_: unstable)
    found = BucklingFactor().evaluate(Context({"": solution}))
    assert found.value - found.noise <= both.values.min() < (1 - 2e-4) * found.value


def test_the_margin_grows_with_the_flatness_of_an_element():
    # The least height of each of a box's six tetrahedra is about its thin side; their edges reach 14.2 mm.
    margins = mesh_margins(brick((10, 10, 0.1), (1, 1, 1)))
    assert margins.max() == pytest.approx(3 + 0.1 * (200**0.5 / 0.1) ** 2, rel=1e-3)
