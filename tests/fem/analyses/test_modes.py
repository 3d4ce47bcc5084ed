from dataclasses import replace

import numpy as np
import pytest

from fem.analyses.buckling import buckling
from fem.analyses.definiteness import Trial
from fem.analyses.descent import descend
from fem.analyses.softening import Softening
from fem.analyses.statics import solve
from fem.analyses.vibration import frequencies
from fem.model.loads import Bearing, Force
from fem.model.materials import CarriedMass
from fem.model.model import Model
from fem.model.supports import Fixed, Remote
from geometry.mesh import ModelError
from tests.meshes import STEEL, brick

LENGTH, SIDE = 400.0, 8.0
COLUMN = brick((SIDE, SIDE, LENGTH), (1, 1, 40))
RIGIDITY = STEEL.young * SIDE**4 / 12
EULER = np.pi**2 * RIGIDITY / (2 * LENGTH) ** 2
CLAMP = (Remote(("z0",)),)
# Beam theory at 50 sides long, and one element across, are each good to some tenths of a percent.
NEAR = 0.01


def beam_frequency(root):
    return root**2 / (2 * np.pi * LENGTH**2) * np.sqrt(RIGIDITY / (STEEL.density * SIDE**2))


def pushed(force, supports=CLAMP):
    return solve(COLUMN, Model(STEEL, supports, (Force(("z1",), (0, 0, -force)),)))


def test_a_free_body_has_its_repeated_modes_and_no_rigid_ones():
    found = frequencies(solve(COLUMN, Model(STEEL)).structure, 4)
    assert found.values == pytest.approx(
        beam_frequency(np.array([4.730041, 4.730041, 7.853205, 7.853205])), rel=NEAR
    )
    assert np.linalg.matrix_rank(found.shapes.reshape(4, -1), tol=1.0) == 4


def test_a_carried_mass_lowers_the_frequency():
    own = STEEL.density * SIDE**2 * LENGTH
    model = Model(STEEL, CLAMP, masses=(CarriedMass(("z1",), 5 * own),))
    rayleigh = np.sqrt(3 * RIGIDITY / LENGTH**3 / (5 * own + 33 / 140 * own)) / (2 * np.pi)
    assert frequencies(solve(COLUMN, model).structure, 1).values[0] == pytest.approx(rayleigh, rel=NEAR)


@pytest.mark.parametrize("force", [1e-3, 100.0, 1e5])
def test_repeated_buckling_modes_are_found_at_any_load(force):
    assert buckling(pushed(force), 3).values == pytest.approx(EULER / force * np.array([1, 1, 9]), rel=NEAR)


def test_a_descent_that_rests_on_a_higher_mode_goes_on_to_the_lowest():
    solution = pushed(100.0)
    softening = Softening(solution.body, solution.stress.gauss, solution.loads)
    third = buckling(solution, 3)
    found = descend(solution.structure, softening, Trial(False, third.shapes[2].ravel(), third.values[2]))
    assert found.values == pytest.approx([EULER / 100], rel=NEAR)


@pytest.mark.parametrize("depth", [1.003, 1.02])
def test_the_weaker_way_of_a_nearly_square_column_governs(depth):
    column = brick((SIDE, depth * SIDE, LENGTH), (1, 1, 40))
    solution = solve(column, Model(STEEL, CLAMP, (Force(("z1",), (0, 0, -100.0)),)))
    lowest, by_lanczos = buckling(solution, 1), buckling(solution, 2)
    assert lowest.values[0] == pytest.approx(by_lanczos.values[0], rel=1e-4)  # a mode's stated error
    assert abs(lowest.shapes[0]).max(axis=0).argmax() == 0


@pytest.mark.parametrize("supports", [CLAMP, (Fixed(("z0",)),)], ids=["uniform", "compressed at the clamp"])
def test_tension_cannot_buckle_a_bar(supports):
    found = buckling(pushed(-1000.0, supports), 1)
    assert len(found.values) == 0
    assert found.at_least > STEEL.yield_strength * SIDE**2 / 1000


def test_a_little_compression_is_not_lost_beside_much_tension():
    """The lower half is pulled 50 times harder than the upper half is pushed, which all but clamps it."""
    mesh = brick(
        (SIDE, SIDE, LENGTH), (1, 1, 40), solids={"middle": lambda centres: abs(centres[:, 2] - 195) < 5}
    )
    loads = (Force(("z1",), (0, 0, -100.0)), Force(("middle",), (0, 0, 5100.0)))
    factor = buckling(solve(mesh, Model(STEEL, CLAMP, loads)), 1).values[0]
    assert EULER / 100 < factor < 4.2 * EULER / 100


def test_a_motion_that_the_load_tips_over_is_an_error():
    with pytest.raises(ModelError, match=r"free to turn about [xy], and the load would tip it over"):
        buckling(pushed(100.0, (Remote(("z0",), ("x", "y", "z")),)), 1)


def test_loads_whose_change_is_left_out_say_so():
    body = pushed(1.0).body
    force = Force(("z1",), (0, 0, -1.0))
    assert Bearing(("z1",), (0, 0, -1.0)).changes_on_buckling(body)
    assert replace(force, at=(4, 4, LENGTH + 50)).changes_on_buckling(body)
    assert not replace(force, at=(30, 4, LENGTH)).changes_on_buckling(body)
