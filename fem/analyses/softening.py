"""The stiffness that the loads take from a part, for each unit of their factor: S = -(Kg + Kp)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import kron

from fem import forms
from fem.analyses.modes import confined, random_start
from fem.analyses.structure import Structure
from fem.elements.basis import RegionBasis
from fem.elements.blocks import Sparse
from fem.elements.integration import integration_points
from fem.elements.kernels import geometric_stiffness
from fem.elements.quadrature import facet_rule
from fem.model.body import Body
from fem.model.loads import Force, Load, Pressure, Rotation
from fem.tensors import TENSOR
from geometry.mesh import Floats

# A skew part under this share of the pressure's stiffness is round-off.
_SYMMETRIC = 1e-6


@dataclass(frozen=True, eq=False)
class Softening:
    """It multiplies motions (nodes, 3), and is symmetric.

    stress: (elements, 4, 6) as `Stress.gauss`.
    sign: -1 reverses the loads.
    follows: pressures turn with their faces.
    spins: centrifugal force grows as the part moves outwards.
    """

    body: Body
    stress: Floats
    loads: Sequence[Load]
    sign: float = 1.0
    follows: bool = True
    spins: bool = False

    def __matmul__(self, motion: Floats) -> Floats:
        forces, flat = -(self._geometric @ motion + self._geometric.T @ motion), motion.ravel()
        if self.follows and self._pressure is not None:
            forces -= (self._pressure @ flat + self._pressure.T @ flat).reshape(-1, 3) / 2
        for turns, tipping in self._arms:
            forces += (tipping @ (turns @ flat) @ turns).reshape(-1, 3)
        for load in self.loads:
            if self.spins and isinstance(load, Rotation):
                outwards = motion - np.outer(motion @ load.axis.direction, load.axis.direction)
                forces += load.speed**2 * (self._mass @ outwards)
        return np.asarray(self.sign * forces)

    def but(self, *, sign: float = 1.0, follows: bool = True, spins: bool = False) -> "Softening":
        """A variant that shares the assembled matrices."""
        other = replace(self, sign=sign, follows=follows, spins=spins)
        vars(other).update(_geometric=self._geometric, _pressure=self._pressure, _arms=self._arms)
        return other

    def variants(self, structure: Structure) -> list["Softening"]:
        """Itself; and, if a pressure is not conservative on these supports, the same with it dead."""
        if self._pressure is None:
            return [self]
        probe = random_start(self.body.mesh.points.shape).ravel()
        if np.linalg.norm(self.skew(structure, probe)) <= _SYMMETRIC * np.linalg.norm(self._pressure @ probe):
            return [self]
        return [self, self.but(sign=self.sign, follows=False)]

    def skew(self, structure: Structure, vector: Floats) -> Floats:
        """What is left out of Kp, times a flat vector. It acts where a pressure ends on a free edge."""
        if self._pressure is None:
            return np.zeros_like(vector)
        return confined(structure, _OnMotions((self._pressure - self._pressure.T) / 2))(vector)

    @cached_property
    def signature(self) -> Floats:
        """A flat vector, in MPa, that is linear in the loads and fixes the softening."""
        pressures = [
            each.value(integration_points(self.body.mesh, self.body.skin(each.on)).points.reshape(-1, 3))
            for each in self.loads
            if isinstance(each, Pressure)
        ]
        arms = [tipping.ravel() / self.body.mesh.extent**3 for _, tipping in self._arms]
        return np.concatenate([self.stress.ravel(), *pressures, *arms])

    @cached_property
    def _geometric(self) -> Sparse:
        return geometric_stiffness(self.body.mesh, self.stress[:, :, TENSOR])

    @cached_property
    def _pressure(self) -> Sparse | None:
        matrices = [pressure_stiffness(self.body, each) for each in self.loads if isinstance(each, Pressure)]
        return sum(matrices).tocsr() if matrices else None  # type: ignore[union-attr]

    @cached_property
    def _mass(self) -> Sparse:
        return self.body.mass_matrix()

    @cached_property
    def _arms(self) -> list[tuple[Floats, Floats]]:
        """For each force on an arm: its region's mean turns (3, unknowns), and the moment (3, 3) for each."""
        mesh, found = self.body.mesh, []
        for load in self.loads:
            if isinstance(load, Force) and load.at is not None:
                force, cells = np.array(load.vector), integration_points(mesh, mesh.region(load.on))
                across = np.eye(3) - np.outer(force, force) / (force @ force or 1.0)
                turns = cells.mean_motions(len(mesh.points))[3:].reshape(3, -1)
                found.append((turns, -(load.arm(self.body) @ force) * across))
        return found


@dataclass(frozen=True)
class _OnMotions:
    """Lets a matrix of all the unknowns multiply motions (nodes, 3)."""

    matrix: Sparse

    def __matmul__(self, motion: Floats) -> Floats:
        return np.asarray(self.matrix @ motion.ravel()).reshape(-1, 3)


def pressure_stiffness(body: Body, load: Pressure) -> Sparse:
    """Kp (unknowns, unknowns): minus the change of the pressure's nodal forces with the displacement."""
    mesh, rule = body.mesh, facet_rule()
    faces = integration_points(mesh, body.skin(load.on))
    tangents = np.einsum("qad,kai->kqdi", rule.gradients, mesh.points[faces.cells], optimize=True)
    along_face = rule.gradients @ np.linalg.solve(tangents @ tangents.swapaxes(2, 3), tangents)
    basis = RegionBasis(
        faces.cells,
        len(mesh.points),
        faces.values,
        faces.weights,
        normals=faces.normals,
        gradients=along_face,
    )
    pressure = load.value(faces.points.reshape(-1, 3)).reshape(faces.weights.shape)
    axes = np.eye(3)
    # The form changes sign when its two axes are swapped, so three of its nine terms give the rest.
    return sum(
        kron(
            forms.pressure_stiffness.assemble(basis, pressure=pressure, i=i, j=j),
            np.outer(axes[i], axes[j]) - np.outer(axes[j], axes[i]),
            format="csr",
        )
        for i, j in combinations(range(3), 2)
    )
