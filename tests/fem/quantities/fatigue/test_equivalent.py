import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fem.quantities.fatigue.equivalent import extreme_principals, mean_parts, relative_slope, shear_across
from fem.tensors import principal
from tests.fem.quantities.cycles import turned

ALONG_X = np.array([[1.0, 0, 0, 0, 0, 0]])


def mean_of(xx=0.0, yy=0.0, xy=0.0):
    return np.subtract(*mean_parts(np.array([[xx, yy, 0, xy, 0, 0]]), ALONG_X, 0.0))[0]


def test_principal_stresses_are_the_eigenvalues():
    stress = np.vstack([np.random.default_rng(1).normal(size=(50, 6)), np.eye(6), -np.eye(6), np.zeros(6)])
    # Two equal roots leave half the digits.
    assert np.column_stack(extreme_principals(stress)) == pytest.approx(
        principal(stress)[:, [0, 2]], abs=1e-7
    )


@pytest.mark.parametrize(
    ("stress", "expected"),
    [
        ({"xx": 100}, 100),
        ({"xx": -100}, -100),
        ({"xy": 100}, 100 * np.sqrt(3)),
        ({"xx": 50, "xy": 100}, np.hypot(50, 100 * np.sqrt(3))),
        ({"yy": -100}, 0),  # Compression across the amplitude does not close its cracks.
        ({"yy": -150, "xy": 100}, 100 * np.sqrt(3)),
    ],
)
def test_the_mean_of_simple_states(stress, expected):
    assert mean_of(**stress) == pytest.approx(expected, abs=1e-4)


def test_the_mean_has_no_jump_between_tension_and_compression():
    means = [mean_of(xx=100 * np.cos(angle), xy=100 * np.sin(angle)) for angle in np.linspace(0, np.pi, 721)]
    assert (means[0], means[-1]) == pytest.approx((100, -100), abs=1e-4)
    # A step turns the stress by 0.44 MPa. A sign that flipped would jump by 346.
    assert abs(np.diff(means)).max() < 5


def test_nothing_depends_on_the_axes_or_on_the_order_of_the_load_cases():
    mean, amplitude = np.random.default_rng(2).normal(size=(2, 40, 6))
    rotation = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    others = turned(mean, rotation), -turned(amplitude, rotation)
    assert np.array(mean_parts(*others, 0.5)) == pytest.approx(np.array(mean_parts(mean, amplitude, 0.5)))
    assert shear_across(*others[::-1]) == pytest.approx(shear_across(amplitude, mean))


def test_the_gradient_at_a_hole_is_that_of_the_hoop_stress():
    """In Kirsch's field of radius 1, the radial stress rises inwards too. Von Mises would give 17/6."""
    slopes = np.array([[[3.0, -7, 0, 0, 0, 0], [0] * 6, [0] * 6]])
    assert relative_slope(np.array([[0, 3.0, 0, 0, 0, 0]]), slopes)[0] == pytest.approx([-7 / 3, 0, 0])
