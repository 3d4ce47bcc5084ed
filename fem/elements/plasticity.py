"""Strains, internal forces and the tangent of a plastic body, compiled. Tests hold them equal to their forms.

Plastic flow keeps the volume, and a mesh that must keep it at every point locks. So an element has its
deviatoric strain at four points, and one mean volume strain.

A deviator is six numbers: xx, yy, zz, then xy, yz and xz times sqrt(2), so that its length is its norm.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fem.compiled import compiled, in_shares
from fem.elements import blocks
from fem.elements.blocks import BlockMatrix
from fem.elements.kernels import Products, add_elements
from fem.elements.mapping import chunks, mapped_gradients
from fem.elements.quadrature import curved_rule, straight_rule
from fem.tensors import TENSOR
from geometry.mesh import Floats, Ints, Mesh

_HALF_ROOT = 0.5**0.5
# The factors on a deviator's six numbers that give its tensor's entries.
_TO_TENSOR = np.repeat([1.0, _HALF_ROOT], 3)


@dataclass(frozen=True, eq=False)
class StrainPoints:
    """tets: (k, 10). gradients: (k, 4, 10, 3) of the shape functions. weights: (k, 4) volumes."""

    tets: Ints
    nodes: int
    gradients: Floats
    weights: Floats

    @classmethod
    def of(cls, mesh: Mesh) -> "StrainPoints":
        gradients, weights = mapped_gradients(mesh.points, mesh.tets, straight_rule())
        # Four points miss the volume and the mean gradient of a curved element. With those put right, an
        # even stress is in equilibrium.
        curved = np.flatnonzero(mesh.curved)
        for some in (curved[chunk] for chunk in chunks(len(curved))):
            exact, volumes = mapped_gradients(mesh.points, mesh.tets[some], curved_rule())
            weights[some] = abs(weights[some])
            weights[some] *= (volumes.sum(axis=1) / weights[some].sum(axis=1))[:, None]
            gradients[some] += (_mean(exact, volumes) - _mean(gradients[some], weights[some]))[:, None]
        return cls(np.ascontiguousarray(mesh.tets), len(mesh.points), gradients, weights)

    def strains(self, displacement: Floats) -> tuple[Floats, Floats]:
        """The deviators (k, 4, 6) and the volume strains (k, 4) of a flat displacement."""
        deviators, swelling = np.empty((*self.weights.shape, 6)), np.empty(self.weights.shape)
        motion = np.ascontiguousarray(displacement)
        in_shares(partial(_strains, self.tets, self.gradients, motion, deviators, swelling), len(self.tets))
        return deviators, swelling

    def mean(self, values: Floats) -> Floats:
        """(k,) over each element, of values (k, 4)."""
        return _mean(values, self.weights)

    def forces(self, deviators: Floats, mean_stress: Floats) -> Floats:
        """`forms.plastic_force`, flat, for stress deviators (k, 4, 6) and a mean stress (k,)."""
        forces = np.zeros(3 * self.nodes)
        _forces(self.tets, self.gradients, self.weights, deviators, mean_stress, forces)
        return forces

    def areas(self, stress: Floats) -> Floats:
        """(nodes,) the size of the forces that meet at each node under a stress of this size (k, 4)."""
        sizes = np.sqrt(np.einsum("kqai,kqai->kqa", self.gradients, self.gradients))
        each = np.einsum("kq,kqa->ka", self.weights * stress, sizes)
        return np.asarray(np.bincount(self.tets.ravel(), each.ravel(), self.nodes), dtype=float)

    def tangent(self, secant: Floats, bulk: Floats, flow: Floats, stress: Floats) -> BlockMatrix:
        """`forms.plastic_tangent`.

        secant: (k, 4) shear modulus. bulk: (k,). flow, stress: (k, 4, 6) deviators no longer than 1.
        """
        matrix = replace(self._pattern, blocks=np.zeros(self._pattern.blocks.shape))

        def products(some: Ints) -> Products:
            gradients, weights = self.gradients[some], self.weights[some]
            flat = gradients.reshape(-1, 4, 30)
            along, loaded = (
                (gradients @ (each[some] * _TO_TENSOR)[:, :, TENSOR]).reshape(-1, 4, 30)
                for each in (flow, stress)
            )
            mean, shear = weights[:, None] @ flat, (weights * secant[some])[:, :, None]
            swelling = (bulk[some] / weights.sum(axis=1))[:, None, None]
            left = np.hstack([-2 / 3 * shear * flat, -shear * along, -shear * loaded, swelling * mean])
            direct = left.swapaxes(1, 2) @ np.hstack([flat, loaded, along, mean])
            return direct, np.ones(len(some)), flat.swapaxes(1, 2) @ (shear * flat), np.ones(len(some))

        add_elements(matrix, self.tets, products)
        return matrix

    @cached_property
    def _pattern(self) -> BlockMatrix:
        return blocks.zeros(self.tets, self.nodes)


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("kq...,kq->k...", values, weights / weights.sum(axis=1, keepdims=True)))


@compiled
def _strains(
    tets: Ints, gradients: Floats, motion: Floats, deviators: Floats, swelling: Floats, start: int, stop: int
) -> None:
    for element in range(start, stop):
        for q in range(4):
            xx = yy = zz = xy = yz = xz = 0.0
            for a in range(10):
                at = 3 * tets[element, a]
                u, v, w = motion[at], motion[at + 1], motion[at + 2]
                x, y, z = (
                    gradients[element, q, a, 0],
                    gradients[element, q, a, 1],
                    gradients[element, q, a, 2],
                )
                xx, yy, zz = xx + u * x, yy + v * y, zz + w * z
                xy, yz, xz = xy + u * y + v * x, yz + v * z + w * y, xz + u * z + w * x
            third = (xx + yy + zz) / 3
            swelling[element, q] = 3 * third
            into = deviators[element, q]
            into[0], into[1], into[2] = xx - third, yy - third, zz - third
            into[3], into[4], into[5] = _HALF_ROOT * xy, _HALF_ROOT * yz, _HALF_ROOT * xz


@compiled
def _forces(
    tets: Ints, gradients: Floats, weights: Floats, deviators: Floats, mean_stress: Floats, into: Floats
) -> None:
    for element in range(len(tets)):
        for q in range(4):
            deviator, weight, mean = deviators[element, q], weights[element, q], mean_stress[element]
            xx, yy, zz = deviator[0] + mean, deviator[1] + mean, deviator[2] + mean
            xy, yz, xz = _HALF_ROOT * deviator[3], _HALF_ROOT * deviator[4], _HALF_ROOT * deviator[5]
            for a in range(10):
                gradient, at = gradients[element, q, a], 3 * tets[element, a]
                x, y, z = weight * gradient[0], weight * gradient[1], weight * gradient[2]
                into[at] += xx * x + xy * y + xz * z
                into[at + 1] += xy * x + yy * y + yz * z
                into[at + 2] += xz * x + yz * y + zz * z
