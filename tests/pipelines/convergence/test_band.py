from operator import neg

import pytest

from fem.quantities.mesh_value import MeshValue
from pipelines.convergence.band import Sample, grew_once, has_stalled, keeps_moving, uncertainty
from pipelines.convergence.tracking import Track


def history(*values, noise=0.0):
    return [Sample(value, noise) for value in values]


def test_one_mesh_has_no_band():
    assert uncertainty(history(1.0)) is None


@pytest.mark.parametrize("rate", [-0.6, -0.3, 0.1, 0.3, 0.5, 0.7, 0.84])
@pytest.mark.parametrize("meshes", [3, 5])
def test_the_band_covers_a_geometric_series(rate, meshes):
    values = [100 - 10 * rate**k for k in range(meshes)]
    assert abs(values[-1] - 100) <= uncertainty(history(*values)) < 6 * abs(values[-2] - 100)


def test_meshes_that_agree_by_chance_keep_a_band():
    assert uncertainty(history(90, 97, 97)) > 2
    assert uncertainty(history(97, 97, 97, noise=3)) >= 3
    assert uncertainty(history(97, 97, noise=3)) >= 3


def test_a_part_step_counts_as_a_whole_one():
    assert uncertainty([Sample(90), Sample(91, step=0.5)]) == uncertainty([Sample(90), Sample(92)])


def test_an_energy_error_that_falls_slowly_widens_the_band():
    def band(fall):
        return uncertainty([Sample(value, 0, fall**k) for k, value in enumerate((90, 94, 95))])

    assert band(0.8) >= 4 > 2 > band(0.3)


def test_singular_growth_is_told_from_convergence_and_from_noise():
    assert keeps_moving(history(100, 130, 169, 220), 3)
    assert keeps_moving(history(100, 110, 120, 130), 3)
    assert keeps_moving([Sample(value, value / 2) for value in (100, 500, 2500, 12500)], 3)
    assert not keeps_moving(history(100, 110, 114, 115.5), 3)
    assert not keeps_moving(history(100, 103, 101, 104), 3)
    assert not keeps_moving(history(100, 100.01, 100.02, 101.3), 3)


def test_refinement_is_seen_to_stall_only_where_value_and_noise_both_stand_still():
    assert has_stalled(history(100, 100.2, 99.9, 100.1, noise=3))
    assert not has_stalled(history(100, 103, 106, 109, noise=3))
    assert not has_stalled([Sample(100, noise) for noise in (8, 5, 3, 2)])


def test_two_meshes_cannot_vouch_for_a_stress_that_grew():
    assert grew_once(history(100, 128, noise=20))
    assert not grew_once(history(100, 99, noise=20))
    assert not grew_once([Sample(100, 0, 1.0), Sample(128, 0, 0.5)])


def test_a_stress_that_is_still_rising_settles_no_faster_than_its_local_error():
    def band(values):
        return uncertainty([Sample(*pair) for pair in zip(values, (1.0, 0.7, 0.49), strict=True)])

    # A large first rise by chance, and then a series of ratio 0.7 that ends 0.4 * 0.7 / 0.3 higher.
    assert band((16, 18, 18.4)) > 0.4 * 0.7 / 0.3 > band((20.8, 18.8, 18.4))
    assert band((-96, -98, -98.4)) == band((96, 98, 98.4))


def test_a_safety_factor_that_falls_is_treated_as_a_stress_that_rises():
    def band(values, severity):
        return uncertainty([Sample(*pair) for pair in zip(values, (1.0, 0.7, 0.49), strict=True)], severity)

    assert band((100.8, 98.8, 98.4), neg) == pytest.approx(band((96, 98, 98.4), abs))
    assert grew_once(history(100, 72, noise=20), neg)
    assert not grew_once(history(100, 128, noise=20), neg)

    track = Track(accuracy=0.02, least_meshes=3, severity=neg)
    for factor in (3.0, 2.7, 2.4, 2.1):
        track.add(MeshValue(factor), None, 1.0)
    assert track.measurement().singular


@pytest.mark.parametrize("followed", [True, False])
def test_a_steady_rise_is_singular_only_on_meshes_that_were_refined_for_it(followed):
    track = Track(accuracy=0.02, least_meshes=3)
    for stress in (26.0, 26.5, 27.0, 27.5):
        track.passed_over = 0 if followed else track.meshes
        track.add(MeshValue(stress), None, 1.0)
    found = track.measurement("max_unknowns")
    assert found.singular == bool(found.trouble) == bool(track.open_end()) == followed
    assert followed or found.uncertainty > 3 * 0.5


def test_a_local_stress_that_scatters_keeps_more_error_than_a_small_estimate_shows():
    def band(noise, scatter, energy_error=None):
        return uncertainty([Sample(value, noise, energy_error) for value in (100 + scatter, 100, 100)])

    def own(noise):
        return (band(noise, 1) ** 2 - 0.3**2) ** 0.5

    # Halving the elements quarters the estimate, and only halves the scatter.
    assert own(0.4) == pytest.approx(own(1.6) / 2)
    assert band(0.4, 1) > 1.5 * band(0.4, 1, energy_error=0.0)
    assert band(0.4, 0) == 0.4
