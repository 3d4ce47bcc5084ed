"""Lines through a wall, and integrals up to a singular edge."""

from dataclasses import replace

import numpy as np
import pytest

from fem.analyses.statics import solve
from fem.model.loads import Force
from fem.model.model import Model
from fem.model.supports import Fixed
from fem.quantities.mesh_value import Exclusion
from fem.quantities.places.lines import buried_end
from tests.meshes import STEEL, brick, measured, quarter_tube

CLAMPED = Model(STEEL, (Fixed(("x0",)),), (Force(("x1",), (100.0, 0, 10.0)),))


@pytest.fixture(scope="module")
def arm():
    return solve(brick((30, 10, 10), (6, 2, 2)), CLAMPED)


@pytest.mark.parametrize(("low", "high"), [(2.5, 7.5), (0, 9.8), (0.2, 10)])
@pytest.mark.parametrize("field", ["membrane", "membrane_bending"])
def test_a_line_that_stops_inside_the_wall_gives_no_value_to_trust(arm, field, low, high):
    assert "does not span the wall" in measured(arm, field, along=((15, 4, low), (15, 4, high))).failure
    assert not measured(arm, field, along=((15, 4, 0.001), (15, 4, 10))).failure


def test_a_line_may_end_on_a_curved_face_or_a_joint():
    way = np.array([np.cos(0.33), np.sin(0.33), 0])
    up = np.array([0, 0, 7.0])
    assert buried_end(quarter_tube(), 20 * way + up, 30 * way + up) is None
    assert buried_end(quarter_tube(), 20 * way + up, 29.5 * way + up)[1] == pytest.approx(0.5, abs=0.01)
    layers = brick(solids={"low": lambda at: at[:, 2] < 0.5, "high": lambda at: at[:, 2] > 0.5})
    assert buried_end(layers, np.array([0.4, 0.4, 0]), np.array([0.4, 0.4, 0.5])) is None


def test_a_line_along_a_singular_edge_has_no_finite_value_and_one_across_it_has(arm):
    assert "edge of a support" in measured(arm, "membrane", along=((0, 0, 10), (0, 10, 10))).singular
    assert not measured(arm, "membrane", along=((0, 4, 0), (0, 4, 10))).singular


def test_a_peak_says_whether_it_lies_on_its_exclusions_border(arm):
    beside = measured(arm, "von_mises", exclude=Exclusion(("x0",), 7.0))
    assert beside.on_border
    assert beside.location[0] == pytest.approx(7, abs=1.25)  # a quarter of an element
    assert not measured(arm, "displacement", exclude=Exclusion(("x0",), 7.0)).on_border


def test_integrals_restore_the_infinite_stress_that_elements_smooth_away():
    plain = solve(brick((0.025, 0.025, 1), (1, 1, 40)), CLAMPED)
    height, exponent = plain.mesh.points[:, 2], 0.55
    # Stress is z^(k - 1) above an edge at z = 0, but level across the first element, as a mesh would give it.
    values = np.zeros_like(plain.stress.values)
    values[:, 0] = height.clip(1 / 40) ** (exponent - 1)
    on_edge = height == 0
    edge = replace(plain.singularities, cause=on_edge.astype(int), exponent=np.where(on_edge, exponent, 1.0))
    solution = replace(plain, stress=replace(plain.stress, values=values), singularities=edge)
    line = (0, 0.02, 0), (0, 0.02, 1)
    mean, bending = 1 / exponent, 6 * (0.5 / exponent - 1 / (exponent + 1))
    # Unmended, the mean is 6 % low. What is left is the error of the quadratics between the nodes.
    assert measured(solution, "stress_xx", on=("x0",), reduce="mean").value == pytest.approx(mean, rel=3e-3)
    assert measured(solution, "membrane", along=line).value == pytest.approx(mean, rel=3e-3)
    assert measured(solution, "membrane_bending", along=line).value == pytest.approx(mean + bending, rel=3e-3)


@pytest.mark.parametrize(
    ("field", "keys"),
    [("stress_xx", {"on": ("x0",), "reduce": "mean"}), ("membrane", {"along": ((0, 0.01, 0), (0, 0.01, 1))})],
)
def test_the_errors_at_two_edges_do_not_cancel_under_bending(field, keys):
    plain = solve(brick((0.0125, 0.0125, 1), (1, 1, 80)), replace(CLAMPED, loads=()))
    height, exponent = plain.mesh.points[:, 2], 0.55
    values = np.zeros_like(plain.stress.values)
    values[:, 0] = height.clip(1 / 80) ** (exponent - 1) - (1 - height).clip(1 / 80) ** (exponent - 1)
    on_edge = (height == 0) | (height == 1)
    edges = replace(plain.singularities, cause=on_edge.astype(int), exponent=np.where(on_edge, exponent, 1.0))
    solution = replace(plain, stress=replace(plain.stress, values=values), singularities=edges)
    found = measured(solution, field, **keys)
    # The manual's 15 % of the infinite term within three elements, at one edge.
    assert found.noise > 0.15 * (3 / 80) ** exponent / exponent > abs(found.value)
