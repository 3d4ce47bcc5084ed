"""Our kernels against their forms, and our adapter against scikit-fem's own bases."""

import numpy as np
import pytest
import skfem
from scipy.sparse import eye_array, kron
from skfem.helpers import ddot, div, dot, grad
from skfem.models.elasticity import lame_parameters, linear_elasticity

from fem import forms
from fem.elements.basis import RegionBasis, stock_basis
from fem.elements.kernels import geometric_stiffness, stiffness
from fem.elements.mapping import displacement_gradients, mapped_gradients
from fem.elements.quadrature import curved_rule
from fem.model.loads import Acceleration, Pressure, Temperature
from fem.model.model import Model, fill
from fem.model.values import Uniform
from tests.meshes import STEEL, brick, ripple

ROUND_OFF = 1e-12
LAME = lame_parameters(STEEL.young, STEEL.poisson)
STRESS = np.array([[3.0, 1, 2], [1, -5, 0.5], [2, 0.5, 7]])


def scikit_basis(mesh, rule=None):
    """The basis, and where each of our unknowns stands among its own."""
    basis, ours = stock_basis(mesh, rule or curved_rule(), np.arange(len(mesh.tets)))
    return basis, np.argsort(ours)


@pytest.fixture(scope="module", params=[None, ripple], ids=["straight", "curved"])
def pair(request):
    mesh = brick(warp=request.param)
    assert mesh.curved.any() == (request.param is not None)
    return fill(mesh, Model(STEEL)), *scikit_basis(mesh)


def assert_equal(ours, theirs, order):
    theirs = theirs[order][:, order].toarray() if theirs.ndim == 2 else theirs[order]
    ours = ours.toarray() if theirs.ndim == 2 else ours.ravel()
    assert abs(ours - theirs).max() < ROUND_OFF * abs(theirs).max()


def test_the_stiffness_kernel_equals_its_form_and_scikit_fems_own(pair):
    body, basis, order = pair
    ours = stiffness(body.mesh, *body.lame).to_scipy()
    assert_equal(ours, forms.elasticity.assemble(basis, first_lame=LAME[0], shear_modulus=LAME[1]), order)
    assert_equal(ours, linear_elasticity(*LAME).assemble(basis), order)


def test_the_geometric_stiffness_kernel_equals_its_form(pair):
    body, basis, order = pair
    mesh, rule = body.mesh, curved_rule()
    half = geometric_stiffness(mesh, np.broadcast_to(STRESS, (len(mesh.tets), 4, 3, 3)))
    ours = half + half.T
    gradients, weights = mapped_gradients(mesh.points, mesh.tets, rule)
    scalar = RegionBasis(mesh.tets, len(mesh.points), rule.values, weights, gradients=gradients)
    form = forms.geometric_stiffness.assemble(scalar, stress=STRESS[:, :, None, None])
    assert_equal(ours, form, np.arange(len(mesh.points)))
    whole = skfem.BilinearForm(lambda u, v, _: ddot(np.einsum("ij...,jk->ik...", grad(u), STRESS), grad(v)))
    assert_equal(kron(ours, eye_array(3)), whole.assemble(basis), order)


def test_the_gradient_kernel_equals_scikit_fems_interpolation(pair):
    body, basis, order = pair
    motion = np.random.default_rng(0).normal(size=body.mesh.points.shape)
    ours = displacement_gradients(body.mesh.points, body.mesh.tets, curved_rule(), motion)[0]
    assert ours == pytest.approx(basis.interpolate(motion.ravel()[np.argsort(order)]).grad, abs=1e-10)


def test_mass(pair):
    body, basis, order = pair
    form = skfem.BilinearForm(lambda u, v, _: STEEL.density * dot(u, v))
    assert_equal(kron(body.mass_matrix(), eye_array(3)), form.assemble(basis), order)


def test_weight(pair):
    body, basis, order = pair
    form = skfem.LinearForm(lambda v, _: STEEL.density * 9810 * v[1])
    assert_equal(Acceleration((0, 9810, 0)).apply(body).forces, form.assemble(basis), order)


def test_thermal_forces(pair):
    body, basis, order = pair
    form = skfem.LinearForm(
        lambda v, _: STEEL.young / (1 - 2 * STEEL.poisson) * STEEL.expansion * 40 * div(v)
    )
    assert_equal(Temperature(Uniform(40.0)).apply(body).forces, form.assemble(basis), order)


def test_pressure_on_a_curved_face():
    mesh = brick(warp=lambda points: points + 0.1 * points[:, [1, 2, 0]] ** 2)
    basis, order = scikit_basis(mesh)
    theirs = skfem.LinearForm(lambda v, w: -7 * dot(w.n, v)).assemble(basis.boundary(intorder=6))
    ours = Pressure(tuple(mesh.regions), Uniform(7.0)).apply(fill(mesh, Model(STEEL))).forces
    assert (
        abs(ours.ravel() - theirs[order]).max() < 1e-10 * abs(theirs).max()
    )  # its normals come by Newton steps
