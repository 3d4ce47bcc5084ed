"""The bank's two halves. They share their families, and no dimensions."""

from tests.validation.bank import sharp, smooth
from tests.validation.bank.draws import Draw

# The numbers of each family's members. A change to the bands that was prompted by the held-out half spends
# it: move that half on to the next eight numbers, and compute its answers.
HALVES = {"calibration": range(8), "held out": range(16, 24)}


def features(half):
    return {
        f"{family.__name__}_{number}": family(Draw(family.__name__, number))
        for family in smooth.FAMILIES + sharp.FAMILIES
        for number in HALVES[half]
    }


def every_feature():
    return {name: feature for half in HALVES for name, feature in features(half).items()}
