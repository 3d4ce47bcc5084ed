"""The scalar fields of the stress tensor."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fem.analyses.statics import Solution
from fem.model.values import Z_AXIS, Axis
from fem.quantities.mesh_value import MeshValue
from fem.quantities.places.samples import Samples
from fem.quantities.places.singular_places import hidden_peaks, with_singular_stress
from fem.quantities.pointwise import Pointwise
from fem.tensors import TENSOR, principal, von_mises
from geometry.mesh import Floats


@dataclass(frozen=True)
class StressField(Pointwise):
    unit = "MPa"
    is_stress = True

    @property
    def is_local(self) -> bool:
        return self.reduce != "mean"

    def source(self, solution: Solution) -> Floats:
        return solution.stress.values

    def errors(self, solution: Solution, samples: Samples, points: Floats) -> tuple[Floats, float]:
        errors = solution.local_errors.stress + (hidden_peaks(solution) if self.is_local else 0.0)
        return samples.mean_of(errors), solution.stress.scale

    def with_singularity(self, solution: Solution, samples: Samples, found: MeshValue) -> MeshValue:
        if self.reduce == "mean" and (not self.on or solution.mesh.region(self.on).kind in ("solid", "face")):
            return found  # an infinite value along an edge still has a finite mean over a face
        return with_singular_stress(solution, samples, found, found.value or 0.0, self.exclude)


@dataclass(frozen=True)
class VonMises(StressField):
    """sqrt(3 J2)."""

    field = "von_mises"

    @property
    def shows_yield(self) -> bool:
        return not self.range

    def of(self, source: Floats, points: Floats) -> Floats:
        return von_mises(source)


@dataclass(frozen=True)
class Tresca(StressField):
    """The greatest principal stress less the least."""

    field = "tresca"

    def of(self, source: Floats, points: Floats) -> Floats:
        return np.asarray(np.ptp(principal(source), axis=1))


@dataclass(frozen=True)
class Principal(StressField):
    """The one at `index`, counted from the least. A range has no sense, so it takes the largest in size."""

    index: ClassVar[int]
    signed = True

    def of(self, source: Floats, points: Floats) -> Floats:
        return np.asarray(
            abs(principal(source)).max(axis=1) if self.range else principal(source)[:, self.index]
        )


class MaxPrincipal(Principal):
    field, index = "max_principal", 2


class MinPrincipal(Principal):
    field, index = "min_principal", 0


@dataclass(frozen=True)
class Component(StressField):
    index: ClassVar[int]
    signed = True

    def of(self, source: Floats, points: Floats) -> Floats:
        return source[:, self.index]


class StressXX(Component):
    field, index = "stress_xx", 0


class StressYY(Component):
    field, index = "stress_yy", 1


class StressZZ(Component):
    field, index = "stress_zz", 2


class StressXY(Component):
    field, index = "stress_xy", 3


class StressYZ(Component):
    field, index = "stress_yz", 4


class StressXZ(Component):
    field, index = "stress_xz", 5


@dataclass(frozen=True)
class CylindricalStress(StressField):
    """The normal stress along one direction of `Axis.frame`."""

    index: ClassVar[int]
    signed = True
    axis: Axis = Z_AXIS

    def of(self, source: Floats, points: Floats) -> Floats:
        direction = self.axis.frame(points)[self.index]
        return np.asarray(np.einsum("ni,nij,nj->n", direction, source[:, TENSOR], direction))


class RadialStress(CylindricalStress):
    field, index = "radial_stress", 0


class HoopStress(CylindricalStress):
    field, index = "hoop_stress", 1


class AxialStress(CylindricalStress):
    field, index = "axial_stress", 2
