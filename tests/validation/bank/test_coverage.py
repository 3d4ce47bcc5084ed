from statistics import median

import pytest

from tests.validation.bank.catalogue import HALVES, every_feature, features
from tests.validation.bank.survey import outcomes


def test_the_halves_share_no_feature():
    calibration, held_out = ({feature.edges for feature in features(half).values()} for half in HALVES)
    assert not calibration & held_out
    assert len(calibration) == len(held_out) == len(every_feature()) / 2 >= 50


@pytest.mark.slow
def test_bands_cover_one_held_out_member_of_each_family_and_stay_narrow():
    # `make validation` runs the whole half, which takes eight times as long.
    number = f"_{HALVES['held out'][0]}"
    found = list(
        outcomes({name: each for name, each in features("held out").items() if name.endswith(number)})
    )
    # A coverage of 98 % leaves about one miss in this many values.
    assert len([each for each in found if not each.covered]) <= 1, found
    assert all(each.band and abs(each.error) < 1.5 * each.band for each in found), found
    assert median(each.band for each in found) <= 0.015
