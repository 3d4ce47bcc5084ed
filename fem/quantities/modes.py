"""Fields that are eigenvalues: natural frequencies and buckling factors."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fem.analyses.buckling import buckling
from fem.analyses.modes import CLOSE_FACTORS, Modes
from fem.analyses.statics import Solution
from fem.analyses.vibration import frequencies
from fem.quantities.mesh_value import MeshValue
from fem.quantities.query import Context, Query
from fem.recovery.stress import recover
from geometry.mesh import Floats, ModelError, point_text

MOST_MODES = 100
# An edge or point support that takes more than this share of a mode's nodal forces carries load.
_CARRIES = 0.01


@dataclass(frozen=True)
class Mode(Query):
    """Counted from 1, without rigid motions."""

    linear_static = False
    solver_error: ClassVar[float]  # the share of the value that the eigensolver may leave in it
    mode: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.mode <= MOST_MODES:
            raise ModelError(f"modes are counted from 1 to {MOST_MODES}.", "mode")

    @abstractmethod
    def solve(self, solution: Solution, count: int) -> Modes: ...

    @property
    def where(self) -> str:
        return f"mode {self.mode}"

    @property
    def mode_number(self) -> int:
        return self.mode

    def severity(self, value: float) -> float:
        return -value

    def evaluate(self, context: Context) -> MeshValue:
        solution = context.solution
        count = max(each.mode_number or 0 for each in (self, *context.queries) if each.field == self.field)
        modes = context.once((self.field, solution), lambda: self.solve(solution, count))
        shapes = {f"{self.field}_{number}": shape for number, shape in enumerate(modes.shapes, start=1)}
        if self.mode > len(modes.values):
            return MeshValue(None, at_least=modes.at_least, shapes=shapes, warnings=modes.warnings)
        found = mode_value(
            solution, float(modes.values[self.mode - 1]), modes.shapes[self.mode - 1], self.solver_error
        )
        return replace(found, shapes=shapes, warnings=modes.warnings)


class Frequency(Mode):
    """K x = omega^2 M x, for the unloaded part."""

    field = "frequency"
    unit = "Hz"
    needs = ("density",)
    loaded = False
    solver_error = 1e-4
    doubts = frozenset({"symmetry", "buckling", "overlap"})

    def evaluate(self, context: Context) -> MeshValue:
        found, state = super().evaluate(context), context.solution.joints
        idle = [each.name for each in state.joints.interfaces if not state.on(each).any()] if state else []
        if idle and (len(context.solution.structure.free) or not context.solution.force_scale):
            return replace(found, failure=f'"{idle[0]}" carries no force, so a body may rattle in it')
        return found

    def solve(self, solution: Solution, count: int) -> Modes:
        return frequencies(solution.structure, count)


class BucklingFactor(Mode):
    """(K + factor (Kg + Kp)) x = 0, for all the loads together."""

    field = "buckling_factor"
    solver_error = CLOSE_FACTORS
    doubts = frozenset({"symmetry", "yield", "large_rotation", "overlap"})

    @property
    def shows_buckling(self) -> bool:
        return True

    def solve(self, solution: Solution, count: int) -> Modes:
        for number, load in enumerate(solution.loads, start=1):
            if change := load.changes_on_buckling(solution.body):
                raise ModelError(
                    f"a buckling factor under loads[{number}] would be wrong: {change}.", "field"
                )
        return buckling(solution, count)


def mode_value(solution: Solution, value: float, shape: Floats, solver_error: float) -> MeshValue:
    """An eigenvalue, placed where its shape (nodes, 3) moves most."""
    structure, mesh = solution.structure, solution.mesh
    errors = recover(solution.body, shape, (), structure.constraints).energy_errors(
        solution.body.each("young")
    )
    forces = np.linalg.norm(structure.internal_forces(shape), axis=1)
    for constraint in structure.constraints:
        nodes = mesh.nodes(constraint.region)
        if constraint.region.kind in ("edge", "point") and forces[nodes].sum() > _CARRIES * forces.sum():
            place = mesh.points[nodes[np.argmax(forces[nodes])]]
            why = f"the mode sinks without end into an edge or point support near {point_text(place)} mm"
            return MeshValue(value, place, energy_errors=errors, singular=why)
    place = mesh.points[np.argmax((shape**2).sum(axis=1))]
    return MeshValue(value, place, noise=solver_error * value, energy_errors=errors)
