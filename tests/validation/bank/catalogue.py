"""The bank's two sets. They share their families, and no dimensions."""

from tests.validation.bank import sharp, smooth
from tests.validation.bank.draws import Draw

# The numbers of each family's members. A change to the bands that was prompted by the held-out set spends it:
# add it to the calibration set, hold out the next eight numbers, and compute their answers.
SETS = {"calibration": range(16), "held out": range(16, 24)}


def features(which):
    return {
        f"{family.__name__}_{number}": family(Draw(family.__name__, number))
        for family in smooth.FAMILIES + sharp.FAMILIES
        for number in SETS[which]
    }


def every_feature():
    return {name: feature for which in SETS for name, feature in features(which).items()}
