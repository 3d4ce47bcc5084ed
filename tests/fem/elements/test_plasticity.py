"""The plastic kernels against their forms, and the tangent against the force that it is the slope of."""

import numpy as np
import pytest

from fem import forms
from fem.analyses.collapse.stage import PlasticBody, norms
from fem.analyses.structure import build
from fem.elements.basis import stock_basis
from fem.elements.plasticity import StrainPoints
from fem.elements.quadrature import straight_rule
from fem.model.model import Model, fill
from fem.tensors import TENSOR
from tests.meshes import STEEL, brick, ripple

ROUND_OFF = 1e-12
MESH = brick((3, 2, 1), (2, 1, 1))
RANDOM = np.random.default_rng(0)
# It takes about half the points past yield.
MOTION = 5e-4 * RANDOM.standard_normal(MESH.unknowns)


@pytest.fixture(scope="module")
def body():
    structure = build(fill(MESH, Model(STEEL)), ())
    strength = np.full((len(MESH.tets), 4), STEEL.yield_strength)
    return PlasticBody(structure, StrainPoints.of(MESH), strength, np.zeros_like(MESH.points))


def force(body, motion):
    stress = body.stress(body.points.strains(motion)[0])
    return body.points.forces(body.radius[:, :, None] * stress, body.mean_stress(motion))


def as_tensors(deviators):
    return np.moveaxis((deviators / np.sqrt([1, 1, 1, 2, 2, 2]))[:, :, TENSOR], (2, 3), (0, 1))


def test_the_force_kernel_equals_its_form(body):
    basis, ours = stock_basis(MESH, straight_rule(), np.arange(len(MESH.tets)))
    theirs = forms.plastic_force.assemble(
        basis, u=basis.interpolate(MOTION[ours]), weights=basis.dx, radius=body.radius,
        shear_modulus=body.shear[0, 0], bulk_modulus=body.bulk[0],
    )  # fmt: skip
    assert abs(force(body, MOTION)[ours] - theirs).max() < ROUND_OFF * abs(theirs).max()


def test_the_tangent_kernel_equals_its_form(body):
    basis, ours = stock_basis(MESH, straight_rule(), np.arange(len(MESH.tets)))
    flow, stress = (body.stress(body.points.strains(each)[0]) for each in (MOTION, MOTION[::-1]))
    secant = RANDOM.uniform(1e3, 8e4, body.radius.shape)
    theirs = forms.plastic_tangent.assemble(
        basis, weights=basis.dx, secant=secant, bulk_modulus=body.bulk[0], flow=as_tensors(flow),
        stress=as_tensors(stress),
    ).toarray()  # fmt: skip
    found = body.points.tangent(secant, body.bulk, flow, stress).to_scipy().toarray()
    assert abs(found[ours][:, ours] - theirs).max() < ROUND_OFF * abs(theirs).max()


def test_the_tangent_is_the_slope_of_the_force(body):
    strain = body.points.strains(MOTION)[0]
    yielded = norms(strain) > body.yield_strain
    assert 0.2 < yielded.mean() < 0.8
    flow = body.stress(strain) * yielded[:, :, None]
    secant = body.radius / (2 * np.maximum(norms(strain), body.yield_strain))
    nudge = 1e-6 * MOTION[::-1]
    slope = (force(body, MOTION + nudge) - force(body, MOTION - nudge)) / 2
    found = body.points.tangent(secant, body.bulk, flow, flow) @ nudge
    assert abs(found - slope).max() < 1e-8 * abs(slope).max()  # the round-off in the difference


def test_an_even_stress_is_in_equilibrium_on_curved_elements():
    mesh = brick(warp=ripple)
    deviator = np.broadcast_to([3.0, -1, -2, 4, 5, 6], (len(mesh.tets), 4, 6)).copy()
    forces = StrainPoints.of(mesh).forces(deviator, np.full(len(mesh.tets), 7.0)).reshape(-1, 3)
    inside = np.setdiff1d(np.arange(len(mesh.points)), mesh.facets[mesh.facet_outer])
    assert abs(forces[inside]).max() < ROUND_OFF * abs(forces).max()
