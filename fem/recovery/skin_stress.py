"""Stress on the skin, from the skin's own stretching and the traction that is known to act on it.

Peaks lie on the skin, where a fit through the volume has to extrapolate. The derivative across the skin is
the least accurate one that an element has, and the traction makes it unnecessary.
"""

from collections.abc import Sequence

import numpy as np

from fem.elements.integration import gather
from fem.forms import hooke
from fem.model.body import Body
from fem.model.loads import Loading
from fem.model.supports import Constraint
from fem.recovery.skin_fit import fit_strain
from fem.tensors import TENSOR, VOIGT
from geometry.mesh import FACET_NODES, Floats, Ints, Mesh, area_vectors, components, unit

# Faces are fitted as one if they meet within the first angle, which curved facets do on a smooth joint. They
# surely meet at an edge if they fold by the second.
_SMOOTH, _FOLDED = np.radians(5.0), np.radians(20.0)
# A supported face counts this much against a free one: its traction is extrapolated from the volume.
_HELD_WEIGHT = 1e-2
# No face's strain counts as more even than this share of the mean, nor than the second figure, so that a
# uniform strain divides nothing by zero.
_MOST_EVEN, _TINY = 1e-6, 1e-60


def skin_stress(
    body: Body, displacement: Floats, sites: Ints, volume_stress: Floats,
    loadings: Sequence[Loading], constraints: Sequence[Constraint],
) -> tuple[Ints, Floats]:  # fmt: skip
    """The sites (k,) on the skin, and their stress (k, 6). `sites` is (elements, 10), as in `Stress`."""
    mesh = body.mesh
    skin = np.flatnonzero(mesh.facet_outer)
    facets, owner = mesh.facets[skin], mesh.facet_owner[skin]
    acting = [each.region for each in loadings] + [each.region for each in constraints]
    covers = [
        np.isin(skin, each.members) if each and each.kind == "face" else np.zeros(len(skin), bool)
        for each in acting
    ]

    # Strain jumps at an edge, and where loads, supports or materials change. So the skin is cut there into
    # stretches, and a node on a cut gets one copy, a "spot", for each stretch that it belongs to.
    stretch = _stretches(mesh, np.column_stack([body.material[owner], *covers]))
    _, first, spots = np.unique(
        facets * (stretch.max() + 1) + stretch[:, None], return_index=True, return_inverse=True
    )
    spots, facet = spots.reshape(-1, 6), first // 6
    node, element = facets.ravel()[first], owner[facet]
    site = sites[element, (mesh.tets[element] == node[:, None]).argmax(axis=1)]
    normals = unit(gather(spots, unit(area_vectors(mesh.points[facets], FACET_NODES)), len(node)))
    tensors, unevenness = fit_strain(mesh.points[node], displacement[node], spots, normals)

    traction = np.zeros_like(normals)
    warming = np.zeros(len(node))
    for loading, covered in zip(loadings, covers, strict=False):
        if loading.traction:
            on = covered[facet]
            traction[on] += loading.traction(mesh.points[node[on]], normals[on])
        if loading.temperature is not None:
            warming += body.thermal_modulus[element] * loading.temperature[node]
    # A support's traction is not known beforehand, and has to come from the volume.
    held = np.any([np.zeros(len(skin), bool), *covers[len(loadings) :]], axis=0)[facet]
    traction[held] = np.einsum("kij,kj->ki", volume_stress[site[held]][:, TENSOR], normals[held])
    # A node's copies are averaged. A face counts more if its traction is known and its strain is even.
    weight = (np.where(held, _HELD_WEIGHT, 1.0) / (unevenness + _MOST_EVEN * unevenness.mean() + _TINY))[
        :, None
    ]

    stress = _with_traction(tensors, normals, traction, warming, *(each[element] for each in body.lame))
    found, which = np.unique(site, return_inverse=True)
    return found, gather(which, weight * stress, len(found)) / gather(which, weight, len(found))


def _with_traction(
    strain: Floats,
    normals: Floats,
    traction: Floats,
    thermal_pressure: Floats,
    first_lame: Floats,
    shear: Floats,
) -> Floats:
    """Stress (k, 6) from the strain (k, 3, 3) within the skin, and the traction (k, 3) on it.

    The strain across the skin is whatever gives that traction.
    """
    within = strain.transpose(1, 2, 0)
    lacking = traction.T - np.einsum(
        "ijk,kj->ik", hooke(within, first_lame, shear, thermal_pressure), normals
    )
    pressing = (lacking * normals.T).sum(axis=0) * normals.T
    # The derivative of the displacement along the normal: a shear, and a stretch with the sides held.
    across = ((lacking - pressing) / shear + pressing / (first_lame + 2 * shear))[:, None] * normals.T
    whole = within + (across + across.swapaxes(0, 1)) / 2
    return np.asarray(hooke(whole, first_lame, shear, thermal_pressure)[VOIGT].T)


def _stretches(mesh: Mesh, treatment: Ints) -> Ints:
    """(skin facets,) a label shared by faces that meet smoothly and have the same treatment (facets, n)."""
    smooth = mesh.creases.facets[abs(mesh.creases.angle - np.pi) < _SMOOTH]
    folded = mesh.creases.facets[abs(mesh.creases.angle - np.pi) >= _FOLDED]
    group = components(mesh.facet_face.max() + 1, mesh.facet_face[smooth])[mesh.facet_face]
    # Faces that are joined smoothly by a detour may still meet at an edge. Those stay apart.
    rejoined = group[folded[:, 0]] == group[folded[:, 1]]
    apart = np.isin(mesh.facet_face, mesh.facet_face[folded[rejoined]])
    label = np.where(apart, -1 - mesh.facet_face, group)[mesh.facet_outer]
    for column in treatment.T:
        label = np.unique(label * (column.max() + 1) + column, return_inverse=True)[1]
    return np.asarray(label)
