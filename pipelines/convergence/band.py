"""A value's discretisation uncertainty, from its history over ever finer meshes.

This is a grid convergence index. Remeshing gives no fixed ratio of sizes, so the rate at which the changes
and the error estimate fall stands in for the order of convergence. Two floors guard against meshes that
agree by chance: the change before the last one, and the last mesh's own estimate of its local error.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

# The grid convergence index's usual factor of safety with three meshes.
_SAFETY = 1.25
# What falls more slowly than this from one mesh to the next is not seen to fall at all.
_SLOWEST = 0.85
# Changes can stay level for a few meshes while the error in energy falls steadily. They are believed so far.
_SLOWEST_UNCONFIRMED = 0.7
# The change before the last one, at the planned rate of refinement, leaves about a quarter of itself.
_EARLIER_SHARE = 0.3
# Its usual factor with two meshes, which show no rate.
_TWO_MESH_GAIN = 3.0
# The estimate of a local stress's error falls with the square of the element size. Below this share of the
# value, the true error falls only with the size, since irregular meshes leave a scatter that no fit removes.
# It was not seen to lag by more than the second factor, nor to pass the third times the spread of the last
# three values. All are calibrated on the bank of machine features.
_SLOWER_BELOW, _MOST_LAG, _OF_SPREAD = 0.02, 3.0, 2.0
# Changes under this share of the value say nothing of a trend.
_LEAST_TREND = 0.002
# Nor do those under this share of the local error. It is small because a singular stress has a local error as
# large as its growth. One change alone must stand out further.
_OF_NOISE, _ALONE_OF_NOISE = 0.25, 0.5

# Ranks values by their danger: the size of a stress, or minus a safety factor.
Severity = Callable[[float], float]


@dataclass(frozen=True)
class Sample:
    """A value on one mesh.

    noise: the mesh's own estimate of the local error in it.
    energy_error: the estimated error in strain energy, which governs a value that is not a stress at one
        place. None for such a stress, which its noise governs.
    step: the share of a full refinement that led to this mesh.
    """

    value: float
    noise: float = 0.0
    energy_error: float | None = None
    step: float = 1.0


def uncertainty(history: Sequence[Sample], severity: Severity = abs) -> float | None:
    """Half the width of the band around the last value; None with only one."""
    changes = _changes(history)
    if not changes:
        return None
    last, noise = abs(changes[-1]), history[-1].noise
    if len(changes) == 1:
        return _TWO_MESH_GAIN * last + _left_on_last(history)

    rate = changes[-1] / changes[-2] if changes[-1] * changes[-2] > 0 else 0.0
    earlier_share = _EARLIER_SHARE
    if (fall := _energy_fall(history)) is not None:
        rate = max(min(rate, _SLOWEST_UNCONFIRMED), fall)
    elif history[-3].noise:
        earlier_share = min(earlier_share, _SAFETY * noise / history[-3].noise)
    # The part of the last change that is noise has no sequel.
    trend = last - noise
    first, second, third = (severity(each.value) for each in history[-3:])
    if fall is None and history[-2].noise and first < second < third:
        # A stress that has risen twice is a peak coming into view. The first rise may be large by chance, so
        # it settles no faster than its local error falls.
        rate, trend = max(rate, min(noise / history[-2].noise, _SLOWEST_UNCONFIRMED)), last
    rate = min(rate, _SLOWEST)
    to_come = rate / (1 - rate) * trend  # the sum of a geometric series
    return math.hypot(
        max(_SAFETY * max(last, to_come), earlier_share * abs(changes[-2])), _left_on_last(history)
    )


def keeps_moving(history: Sequence[Sample], changes_needed: int) -> bool:
    """Whether the last changes all go one way, stand out from the noise, and show no sign of shrinking."""
    changes = _changes(history)[-changes_needed:]
    if len(changes) < changes_needed:
        return False
    least = [
        max(_OF_NOISE * each.noise, _LEAST_TREND * abs(each.value)) for each in history[-changes_needed:]
    ]
    fall = _energy_fall(history)
    return (
        all(
            change * changes[-1] > 0 and abs(change) >= floor
            for change, floor in zip(changes, least, strict=True)
        )
        and abs(changes[-1]) >= _SLOWEST ** (changes_needed - 1) * abs(changes[0])
        and (fall is None or fall >= _SLOWEST)
    )


def grew_once(history: Sequence[Sample], severity: Severity = abs) -> bool:
    """Whether all that is known of a local stress is one clear rise, which may go on without end."""
    if len(history) != 2 or history[-1].energy_error is not None:
        return False
    return severity(history[1].value) - severity(history[0].value) > max(
        _ALONE_OF_NOISE * history[1].noise, _LEAST_TREND * abs(history[1].value)
    )


def has_stalled(history: Sequence[Sample]) -> bool:
    """Whether three refinements have left the local error as it was, as at a finite jump in stress."""
    if len(history) < 4 or history[-1].energy_error is not None:
        return False
    steady = abs(history[-1].value - history[-3].value) < _ALONE_OF_NOISE * history[-1].noise
    return steady and min(history[-1].noise, history[-2].noise) > _SLOWEST_UNCONFIRMED * history[-4].noise


def _left_on_last(history: Sequence[Sample]) -> float:
    """The error that the last mesh's own estimate stands for."""
    last, values = history[-1], [each.value for each in history[-3:]]
    if last.energy_error is not None:
        return last.noise
    slower = math.sqrt(_SLOWER_BELOW * abs(last.value) * last.noise)
    return max(last.noise, min(slower, _MOST_LAG * last.noise, _OF_SPREAD * (max(values) - min(values))))


def _changes(history: Sequence[Sample]) -> list[float]:
    return [(new.value - old.value) / new.step for old, new in pairwise(history)]


def _energy_fall(history: Sequence[Sample]) -> float | None:
    """Over one full refinement."""
    old, new = history[-2:]
    if old.energy_error is None or new.energy_error is None:
        return None
    return float((new.energy_error / old.energy_error) ** (1 / new.step)) if old.energy_error else 0.0
