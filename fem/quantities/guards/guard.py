"""The factor on the loads that a part carries while the stress in some zone stays within a limit."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fem.analyses.collapse.loads import with_reactions
from fem.analyses.collapse.search import Start, search
from fem.analyses.statics import Solution
from fem.elements.integration import integration_points
from fem.quantities.limit_loads import (
    limit_value,
    mechanical_loads,
    plastic_body,
    shown_to_carry,
    two_mesh_band,
)
from fem.quantities.mesh_value import MeshValue
from fem.quantities.query import Context, Query
from fem.tensors import von_mises
from geometry.mesh import Bools, Floats, point_text

# What is not in question may take this many times its own elastic stress, so that it never gives way first.
_HEADROOM = 1.25
# Factors that leave no doubt, whatever the mesh's error: before anything in the zone yields, and after.
_CLEAR_IF_ELASTIC, _CLEAR = 1.3, 1.5
# A value is settled once its band lies this far from 1.
_CLEARANCE = 0.05
# Past this size, a value that still falls towards 1 is not worth the minutes that a finer mesh would take.
_COSTLY_UNKNOWNS = 120_000
# The gap between the bounds on one mesh, and what is left of it when the factor is within `_NEAR` of 1.
_GAP, _NARROW_GAP, _NEAR = 0.01, 0.002, 0.1
# A force F on a point needs a radius of this many times sqrt(F / stress) to spread, and q on an edge this
# many times q / stress. Both hold at a square corner, with the margin that counts as clear.
_POINT_SPREAD, _EDGE_SPREAD = 2.0, 3.0


@dataclass(frozen=True, eq=False)
class Limited:
    """zone: (k,) the elements in question. limit: (k, 4) the von Mises stress allowed in any element.
    used: (k, 4) the share of the true limit that the elastic stress uses, where that is not on von Mises.
    """

    zone: Bools
    limit: Floats
    used: Floats | None = None


@dataclass(frozen=True)
class Guard(Query):
    """Its value is compared with 1. Where the margin is clear, it gives `at_least` in its place."""

    linear_static = False

    @abstractmethod
    def limited(self, context: Context) -> Limited | None:
        """None if this mesh has no zone in question."""

    def evaluate(self, context: Context) -> MeshValue:
        previous = context.previous
        if previous and previous.final:
            return previous
        found = self._on_this_mesh(context)
        if previous is None or previous.failure or found.failure:
            return found
        return _concluded(found, previous, context.solution.mesh.unknowns)

    def _on_this_mesh(self, context: Context) -> MeshValue:
        solution, limited = context.solution, self.limited(context)
        if limited is None:
            return MeshValue(None, at_least=_HEADROOM)
        mises = von_mises(solution.stress.gauss)
        zone = limited.zone & ~_spreading(solution, float(limited.limit.min()))
        strength = _strengths(solution, replace(limited, zone=zone), mises)
        # The elastic stress is in equilibrium, so by the lower bound theorem it may settle the matter.
        elastic = (_CLEAR_IF_ELASTIC * mises[zone] <= strength[zone]).all()
        if elastic or shown_to_carry(context, strength) >= _CLEAR:
            return MeshValue(None, at_least=_HEADROOM)
        key = (Guard, solution, strength.tobytes())
        return context.once(key, lambda: _searched(context, strength))


def _concluded(found: MeshValue, previous: MeshValue, unknowns: int) -> MeshValue:
    """Final, and then with `at_least` for its value, if these two meshes tell which side of 1 it lies on."""
    if min(_least(found), _least(previous)) >= _HEADROOM:
        return MeshValue(None, found.location, at_least=_HEADROOM, final=True)
    if found.value is None:
        return found
    change = found.value - (previous.value or _CLEAR)
    band = two_mesh_band(found, previous.value or _CLEAR)
    if found.value - band > 1 + _CLEARANCE:
        return MeshValue(None, found.location, at_least=found.value - band, final=True)
    # A value that falls comes from meshes that are too stiff, and will not rise again.
    if found.value + (band if change > 0 else 0.0) < 1 - _CLEARANCE:
        return MeshValue(None, found.location, at_least=found.value, final=True)
    if change < 0 and _least(found) < 1 and unknowns > _COSTLY_UNKNOWNS and found.location is not None:
        why = f"near {point_text(found.location)} mm it gives way at about {found.value:.2f} times the load"
        return MeshValue(None, found.location, failure=why, final=True)
    return found


def _least(found: MeshValue) -> float:
    return (found.at_least or 0.0) if found.value is None else found.value - found.noise


def _searched(context: Context, strength: Floats) -> MeshValue:
    solution, previous = context.solution, context.previous
    loaded = context.once(
        (with_reactions, solution), lambda: with_reactions(solution, mechanical_loads(context))
    )
    body = plastic_body(context, loaded, strength, _HEADROOM * _CLEAR)
    near = previous and previous.value and abs(previous.value - 1) < _NEAR
    start = previous.state if previous and isinstance(previous.state, Start) else None
    collapse = search(body, loaded.elastic, _NARROW_GAP if near else _GAP, _CLEAR, start)
    found = limit_value(solution, body, collapse)
    if collapse.outcome in ("carried", "endless"):
        return replace(found, at_least=_HEADROOM)
    if collapse.outcome == "sank":
        # What it carried before it sank into its springs stands for its limit.
        return replace(found, value=collapse.factor)
    return replace(found, state=collapse.start)


def _strengths(solution: Solution, limited: Limited, mises: Floats) -> Floats:
    """(k, 4) the von Mises stress that each point may take, given the elastic one."""
    zone, limit, tets = limited.zone, limited.limit, solution.mesh.tets
    own = _HEADROOM * mises.max(axis=1, keepdims=True)
    inside = limit
    if limited.used is not None:
        # A limit on tension says nothing against a high compression that runs on into the zone. So a point
        # that is within the true limit may keep as much von Mises stress as there is around the zone.
        around = ~zone & np.isin(tets, tets[zone]).any(axis=1)
        if (mises[around] > limit[around]).any():
            allowed = np.minimum(own, own[around].max())
            inside = np.maximum(limit, np.minimum(allowed, mises / limited.used.clip(1 / _CLEAR)))
    return np.asarray(np.where(zone[:, None], inside, np.maximum(limit, own)))


def _spreading(solution: Solution, stress: float) -> Bools:
    """(k,) the elements in which a force on an edge or a point spreads until it is down to this stress.

    No material carries such a force, which only stands for one on a small face.
    """
    mesh, thin = solution.mesh, solution.singularities.unbounded_energy
    near = thin.copy()
    acting = [(each.region, each.forces) for each in solution.loadings]
    acting += zip((each.region for each in solution.structure.constraints), solution.reactions, strict=True)
    for region, forces in acting if thin.any() else ():
        if region and region.kind in ("edge", "point"):
            nodes = mesh.nodes(region)
            sizes = np.linalg.norm(forces[nodes], axis=1) / stress
            reach = _POINT_SPREAD * np.sqrt(sizes.max() if region.kind == "point" else sizes.sum())
            if region.kind == "edge":
                reach = min(reach, _EDGE_SPREAD * sizes.sum() / integration_points(mesh, region).total)
            near |= KDTree(mesh.points[nodes]).query(mesh.points)[0] < reach
    return np.asarray(near[mesh.tets].any(axis=1))
