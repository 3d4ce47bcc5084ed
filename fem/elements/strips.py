"""Shares the rows of a lower triangle among threads, though each row also writes to those of its columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.compiled import in_shares
from geometry.mesh import Ints

# Strips of at least this many rows keep the borders between them to about a tenth.
# They do not depend on the number of threads, and so neither does any answer.
_LEAST_STRIP, _STRIP_COUNTS = 8_000, (8, 4, 2)


@dataclass(frozen=True, eq=False)
class Strips:
    """order: the rows of strips that share no column, and then those of the borders between them.

    bounds: where each strip begins in that order, where the borders do, and where they end.
    """

    order: Ints
    bounds: list[int]

    @classmethod
    def of(cls, rows: Ints, first_columns: Ints) -> "Strips":
        count = next((each for each in _STRIP_COUNTS if len(rows) >= each * _LEAST_STRIP), 1)
        cuts = rows[len(rows) * np.arange(1, count) // count]
        strip = np.searchsorted(cuts, rows, side="right")
        strip[np.searchsorted(cuts, first_columns, side="right") < strip] = count
        ends = np.bincount(strip, minlength=count + 1).cumsum()
        return cls(rows[np.argsort(strip, kind="stable")], [0, *ends.tolist()])

    def forward(self, work: Callable[[int, int], object]) -> None:
        """Calls `work(start, stop)` on runs of `order`: on the strips at once, and then on the borders."""
        self._at_once(work)
        work(*self.bounds[-2:])

    def backward(self, work: Callable[[int, int], object]) -> None:
        work(*self.bounds[-2:])
        self._at_once(work)

    def _at_once(self, work: Callable[[int, int], object]) -> None:
        in_shares(
            lambda first, last: work(self.bounds[first], self.bounds[last]), len(self.bounds) - 2, least=1
        )
