"""How far recovered stress and displacement may be from the exact ones, judged on one mesh.

Each is a share of the gap between raw and recovered stress nearby. The shares are calibrated on the exact
cases of the validation suite, and on part of its bank of machine features.
"""

from functools import cached_property

import numpy as np

from fem.model.body import Body
from fem.recovery.stress import Stress
from geometry.mesh import Floats

# A fit is at its best amid its data, and the skin has data on one side only.
_INSIDE, _ON_SKIN = 0.08, 0.28
_ON_JOINT = 0.7  # a fit that stops at another material extrapolates to it
# An error in stress, over E, is one in strain. This share of it adds up across an element.
_OF_DISPLACEMENT = 0.15
# Curved elements miss even a uniform field by about this share of it, without any gap to show it.
_LEAST = 1e-4

# What is left of the local errors in a value made from many places. A mean evens out errors of both signs,
# a line through one wall has few to even out, and a peak picks the worst. A single point may be as bad.
IN_MEAN, IN_MEMBRANE, IN_BENDING, IN_PEAK = 0.2, 1.5, 2.2, 1.4


class LocalErrors:
    """Arrays are (sites,)."""

    def __init__(self, body: Body, stress: Stress, round_off: float) -> None:
        self._body, self._stress = body, stress
        self.relative = _LEAST + round_off

    @cached_property
    def stress(self) -> Floats:
        mesh, stress = self._body.mesh, self._stress
        share = np.full(len(mesh.points), _INSIDE)
        share[mesh.facets[mesh.facet_outer]] = _ON_SKIN
        share[np.bincount(stress.node) > 1] = _ON_JOINT
        return np.asarray(share[stress.node] * stress.around(stress.error))

    @cached_property
    def on_border(self) -> Floats:
        """The error in stress on an exclusion's border, where a steep rise biases the fit even inside."""
        return np.maximum(self.stress, _ON_SKIN * self._stress.around(self._stress.error))

    @cached_property
    def displacement(self) -> Floats:
        body, stress = self._body, self._stress
        strain = stress.around(stress.error / body.each("young"))
        return _OF_DISPLACEMENT * strain * body.mesh.sizes[stress.node]
