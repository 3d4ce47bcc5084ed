from statistics import median

import pytest

from tests.validation.bank.catalogue import SETS, features
from tests.validation.bank.survey import outcomes


def test_the_sets_share_no_feature():
    calibration, held_out = ({feature.edges for feature in features(which).values()} for which in SETS)
    assert not calibration & held_out
    assert len(calibration) >= len(held_out) == len(features("held out")) >= 50


@pytest.mark.slow
def test_bands_cover_one_member_of_each_family_and_stay_narrow():
    # None is held out, since mending a regression would spend that set. `make validation` runs it.
    found = list(
        outcomes({name: each for name, each in features("calibration").items() if name.endswith("_8")})
    )
    # A coverage of 98 % leaves about one miss in this many values.
    assert len([each for each in found if not each.covered]) <= 1, found
    assert all(each.band and abs(each.error) < 1.5 * each.band for each in found), found
    assert median(each.band for each in found) <= 0.015
