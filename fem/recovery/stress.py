"""Smooth nodal stress from the displacements, and an estimate of its error.

The tensor is recovered before any equivalent stress is taken, and never across two materials.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.elements.mapping import chunks, displacement_gradients
from fem.elements.quadrature import linear_values, straight_rule
from fem.forms import hooke
from fem.model.body import Body
from fem.model.loads import Loading
from fem.model.supports import Constraint
from fem.recovery.patch_fit import fit_stress
from fem.recovery.skin_stress import skin_stress
from fem.tensors import VOIGT
from geometry.mesh import Floats, Ints


@dataclass(frozen=True, eq=False)
class Stress:
    """Stress is xx, yy, zz, xy, yz, xz. It is stored at sites: a node has one for each material around it.

    node, material: (sites,). tets: (elements, 10) sites. values: (sites, 6).
    gauss: (elements, 4, 6) the raw stress at the points of the straight rule.
    error: (elements,) how far the raw stress lies from the smooth one, in MPa.
    volume, rotation: (elements,) mm^3, and the mean rotation in radians.
    """

    node: Ints
    material: Ints
    tets: Ints
    values: Floats
    gauss: Floats
    error: Floats
    volume: Floats
    rotation: Floats

    def __sub__(self, other: "Stress") -> "Stress":
        """The change from another stress on the same mesh."""
        values, gauss = self.values - other.values, self.gauss - other.gauss
        error, rotation = _error(gauss, values, self.tets), self.rotation + other.rotation
        return replace(self, values=values, gauss=gauss, error=error, rotation=rotation)

    @cached_property
    def scale(self) -> float:
        """The root mean square over the volume."""
        return float(np.sqrt(np.average((self.gauss**2).sum(axis=2).mean(axis=1), weights=self.volume)))

    @cached_property
    def intensity(self) -> Floats:
        """(sites,) the size of the raw stress in the elements around each."""
        return self.around(np.sqrt((self.gauss**2).sum(axis=2).max(axis=1)))

    def around(self, each_element: Floats) -> Floats:
        """(sites,) the root mean square of a value (elements,) over the elements at each."""
        sites = self.tets.ravel()
        return np.asarray(np.sqrt(np.bincount(sites, np.repeat(each_element**2, 10)) / np.bincount(sites)))

    def energy_errors(self, young: Floats) -> Floats:
        """(elements,) each one's error in strain energy, as a share of the whole part's energy."""
        energy = (self.gauss**2).sum(axis=2).mean(axis=1) @ (self.volume / young)
        return np.asarray(self.error**2 * self.volume / young / (energy or 1.0))


def recover(
    body: Body, displacement: Floats, loadings: Sequence[Loading], constraints: Sequence[Constraint],
    smooth: Floats | None = None,
) -> Stress:  # fmt: skip
    """`smooth` is `Stress.values`, where other load cases give it already."""
    mesh, rule = body.mesh, straight_rule()
    tets = np.ascontiguousarray(mesh.tets)
    gauss, volume, rotation = _gauss_stress(body, displacement, loadings)

    node, material = np.arange(len(mesh.points)), np.zeros(len(mesh.points), dtype=np.int64)
    if len(body.materials) > 1:
        keys, sites = np.unique(tets * len(body.materials) + body.material[:, None], return_inverse=True)
        (node, material), tets = np.divmod(keys, len(body.materials)), sites.reshape(-1, 10)
    if smooth is not None:
        return Stress(node, material, tets, smooth, gauss, _error(gauss, smooth, tets), volume, rotation)
    points = mesh.points[node]
    values = fit_stress(points, tets, rule.values @ points[tets], gauss)
    sites, on_skin = skin_stress(body, displacement, tets, values, loadings, constraints)
    values[sites] = on_skin
    return Stress(node, material, tets, values, gauss, _error(gauss, values, tets), volume, rotation)


def _gauss_stress(
    body: Body, displacement: Floats, loadings: Sequence[Loading]
) -> tuple[Floats, Floats, Floats]:
    """`gauss`, `volume` and `rotation` of `Stress`."""
    mesh, rule, count = body.mesh, straight_rule(), len(body.mesh.tets)
    gauss, volume, rotation = np.empty((count, 4, 6)), np.empty(count), np.empty(count)
    changes = [loading.temperature for loading in loadings if loading.temperature is not None]
    warming = np.sum(changes, axis=0)
    for chunk in chunks(count):
        gradient, weights = displacement_gradients(mesh.points, mesh.tets[chunk], rule, displacement)
        strain = (gradient + gradient.swapaxes(0, 1)) / 2
        first_lame, shear = (each[chunk, None] for each in body.lame)
        thermal = (
            body.thermal_modulus[chunk, None] * (warming[mesh.tets[chunk]] @ rule.values.T) if changes else 0
        )
        gauss[chunk] = np.moveaxis(hooke(strain, first_lame, shear, thermal)[VOIGT], 0, 2)
        spin = (gradient - strain)[[0, 1, 2], [1, 2, 0]]
        volume[chunk], rotation[chunk] = weights.sum(axis=1), np.linalg.norm(spin, axis=0).mean(axis=1)
    return gauss, volume, rotation


def _error(gauss: Floats, values: Floats, tets: Ints) -> Floats:
    """(elements,) the root mean square, over each one's corners, of the raw stress less the smooth one."""
    gap = np.linalg.inv(linear_values(straight_rule().at)) @ gauss - values[tets[:, :4]]
    return np.asarray(np.sqrt(np.einsum("kai,kai,i->k", gap, gap, np.array([1.0, 1, 1, 2, 2, 2])) / 4))
