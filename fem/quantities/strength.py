"""How near the part is to the end of linear behaviour, which is watched whatever the checks look at."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.assemblies.state import JointState
from fem.analyses.statics import Solution
from fem.model.materials import Material
from fem.quantities.mesh_value import MeshValue, largest
from fem.quantities.places.samples import Samples
from fem.quantities.places.singular_places import mean_wall
from fem.quantities.pointwise import peak
from fem.quantities.query import Context, Query
from fem.recovery.local_error import IN_PEAK
from fem.tensors import principal, von_mises
from geometry.mesh import Bools, Floats, Mesh

# The nodes on singular edges of the first mesh that had any, and the radius (k,) left out around each.
Zones = tuple[KDTree, Floats]
# An edge's elements count as at least this share of the wall. Those on a sliver or at the end of a slit are
# microns long, and that near to an edge any load passes yield.
_LEAST_OF_WALL = 0.1


@dataclass(frozen=True)
class StrengthUsed(Query):
    """The highest stress over the strength in any load case, away from singular edges."""

    @property
    def is_local(self) -> bool:
        return True

    @property
    def spans_load_cases(self) -> bool:
        return True

    def evaluate(self, context: Context) -> MeshValue:
        first = context.solution
        singular = np.any([each.singularities.cause for each in context.solutions.values()], axis=0)
        # The zones are set on the first mesh, so that every mesh measures the same thing.
        zones = context.previous.state if context.previous else None
        if not isinstance(zones, tuple) and singular.any():
            wall = mean_wall(first)
            sizes = first.mesh.sizes[singular].clip(_LEAST_OF_WALL * wall, wall)
            zones = (KDTree(first.mesh.points[singular]), sizes / 2)
        clear = (
            _clear_of(first.mesh, singular, zones)
            if isinstance(zones, tuple) and singular.any()
            else ~singular
        )
        values = [replace(_worst(each, clear), load_case=name) for name, each in context.solutions.items()]
        values += [
            replace(_in_bolts(each.joints), load_case=name)
            for name, each in context.solutions.items()
            if each.joints and each.joints.joints.bolts
        ]
        return replace(largest(values), state=zones)


def share_of_strength(material: Material, stress: Floats) -> Floats:
    """(n,) for stress (n, 6): von Mises over yield; if brittle, principal stress over the strength.

    Without a compressive strength, the tensile one stands in for it, which is on the safe side.
    """
    used = np.zeros(len(stress))
    if material.yield_strength:
        used = von_mises(stress) / material.yield_strength
    if material.is_brittle and material.tensile_strength:
        least, _, greatest = principal(stress).T
        crushing = material.compressive_strength or material.tensile_strength
        # The modified Mohr theory: a compression that exceeds the tension across it lowers the strength.
        tension, compression = greatest.clip(0), -least.clip(max=0)
        used = np.maximum(
            used, tension / material.tensile_strength + (compression - tension).clip(0) / crushing
        )
    return used


def _worst(solution: Solution, clear: Bools) -> MeshValue:
    stress, materials = solution.stress, solution.body.materials
    strength = np.array([each.yield_strength or each.tensile_strength or np.inf for each in materials])
    sites = np.flatnonzero(clear[stress.node] & np.isfinite(strength[stress.material]))
    if not len(sites):
        return MeshValue(0.0)
    used, kind = np.zeros(len(sites)), stress.material[sites]
    for index, material in enumerate(materials):
        used[kind == index] = share_of_strength(material, stress.values[sites[kind == index]])
    samples = Samples(sites[:, None], np.ones((len(sites), 1)), np.ones(len(sites)))
    return peak(
        solution, samples, used, used, IN_PEAK * solution.local_errors.stress[sites] / strength[kind], 1.0
    )


def _in_bolts(state: JointState) -> MeshValue:
    """By von Mises, from the tension and the shear on the stress area."""
    bolts = state.joints.bolts
    used = np.sqrt(state.bolt_forces**2 @ [1, 3]) / [each.bolts.yield_force for each in bolts]
    return MeshValue(float(used.max()), bolts[np.argmax(used)].place, scale=1.0)


def _clear_of(mesh: Mesh, singular: Bools, zones: Zones) -> Bools:
    """(nodes,) true outside the zones around the `singular` nodes (nodes,)."""
    first_edges, clearances = zones
    clearance = clearances[first_edges.query(mesh.points[singular])[1]]
    distance, nearest = KDTree(mesh.points[singular]).query(
        mesh.points, distance_upper_bound=2 * clearance.max()
    )
    clear = distance > np.append(clearance, 0.0)[nearest]
    # A short neck lies wholly within the zones. Its middle, furthest from any edge, still counts.
    furthest = np.zeros(len(distance))
    np.maximum.at(furthest, mesh.tets, distance[mesh.tets].max(axis=1, keepdims=True))
    return np.asarray(clear | ((distance >= furthest) & (distance > 0)))
