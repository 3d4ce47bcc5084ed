"""The solved fields of a mesh, made ready to be stored and drawn."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fem.analyses.statics import Solution
from fem.quantities.mesh_value import MeshValue
from fem.quantities.places.samples import Margin
from fem.tensors import von_mises
from geometry.mesh import FACET_NODES, Floats, area_vectors
from pipelines.case import Check
from pipelines.convergence.joints import body_names, contact_fields, joint_markers
from results.fields import Fields, LoadCaseFields, Marker

# A load on the whole body points one way if its total is this share of its nodal forces. Corner nodes take a
# negative share of a weight, so even gravity reaches only 0.7.
_ONE_WAY = 0.6


def fields_of(
    solutions: Mapping[str, Solution], shown: str, values: Iterable[MeshValue], checks: Iterable[Check] = ()
) -> Fields:
    """`shown` is the load case that stands for them all. Of like shapes, that of the lowest value is kept."""
    solution = solutions[shown]
    mesh, node = solution.mesh, solution.stress.node
    cause = np.max([each.singularities.cause for each in solutions.values()], axis=0)
    singular = np.zeros(len(mesh.points), dtype=bool)
    singular[mesh.tets[(cause[mesh.tets[:, :4]] > 0).any(axis=1)]] = True
    shapes: dict[str, Floats] = {}
    maps: dict[str, Floats] = {}
    for found in sorted(values, key=lambda each: -(each.value or each.at_least or 0.0)):
        shapes |= {name: shape[node] for name, shape in found.shapes.items()}
        maps |= found.maps
    zones = {check.name: check.query.exclusion for check in checks if check.query and check.query.exclusion}
    return Fields(
        mesh.points[node],
        solution.stress.tets,
        solution.displacement[node],
        solution.stress.values,
        von_mises(solution.stress.values),
        solution.body.material,
        singular[node],
        (*_markers(solution), *joint_markers(solution)),
        dict(sorted(shapes.items(), key=lambda pair: (pair[0].rpartition("_")[0], len(pair[0]), pair[0]))),
        maps,
        shown,
        {
            name: LoadCaseFields(
                each.displacement[node],
                each.stress.values,
                von_mises(each.stress.values),
                contact_fields(each),
            )
            for name, each in solutions.items()
            if name
        },
        {name: (Margin(mesh, zone)(mesh.points) < 0)[node] for name, zone in zones.items()},
        contact_fields(solution),
        mesh.body[mesh.tets[:, 0]],
        body_names(solution),
    )


def _markers(solution: Solution) -> Iterator[Marker]:
    mesh, node = solution.mesh, solution.stress.node
    for support in solution.structure.supports:
        sites = np.flatnonzero(np.isin(node, mesh.nodes(mesh.region(support.on))))
        yield Marker("support", f"{support.type} on {', '.join(support.on)}", sites)
    for load, loading in zip(solution.loads, solution.loadings, strict=True):
        if loading.region is None:
            total = loading.forces.sum(axis=0, keepdims=True)
            points_one_way = np.linalg.norm(total) > _ONE_WAY * np.linalg.norm(loading.forces, axis=1).sum()
            yield Marker("load", load.type, np.empty(0, dtype=np.int64), total if points_one_way else None)
            continue
        vectors = loading.forces
        if loading.traction:
            cells = mesh.cells(loading.region)
            normals = area_vectors(mesh.points[cells], FACET_NODES)
            vectors = np.zeros_like(vectors)
            vectors[cells] = loading.traction(
                mesh.points[cells], normals / np.linalg.norm(normals, axis=2)[..., None]
            )
        sites = np.flatnonzero(np.isin(node, mesh.nodes(loading.region)))
        yield Marker(
            "load", f"{load.type} on {', '.join(getattr(load, 'on', ()))}", sites, vectors[node[sites]]
        )
    for carried in solution.body.masses:
        sites = np.flatnonzero(np.isin(node, mesh.nodes(mesh.region(carried.on))))
        yield Marker("mass", f"{carried.mass * 1000:.4g} kg on {', '.join(carried.on)}", sites)
