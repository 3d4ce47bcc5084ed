"""The dimensions of one member of a family, drawn by a fixed rule from its name."""

import random

GRADES = 4  # Members of a family take these in turn, from the sharpest to the mildest.


class Draw:
    """Member `number` of a family. Its grade sets the dimension that matters most; the others are random."""

    def __init__(self, family, number):
        self.grade = number % GRADES
        self._random = random.Random(f"{family} {number}")

    def between(self, low, high):
        return float(f"{low + (high - low) * self._random.random():.3g}")

    def graded(self, *values):
        return values[self.grade]

    def degrees(self, mildest=90):
        """Narrow sectors are cheap, but flatter the mesh, so the mildest member is a quarter or a whole."""
        return self.graded(self.between(8, 12), self.between(12, 20), self.between(20, 35), mildest)

    def width(self, wall):
        """Likewise, slices run from thin to wider than the wall."""
        return round(wall * self.graded(0.15, 0.3, 0.6, 1.5) * self.between(0.8, 1.2), 2)
