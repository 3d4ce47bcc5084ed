"""Several load cases on one small mesh."""

from dataclasses import replace
from functools import cache

import numpy as np

from fem.analyses.statics import apply_loads, solve_load_cases
from fem.elements.quadrature import straight_rule
from fem.model.model import Model, fill
from fem.quantities.query import Context
from fem.tensors import TENSOR, VOIGT
from tests.meshes import STEEL

# Its Goodman line and FKM constants give round figures.
METAL = replace(STEEL, tensile_strength=600.0, fkm_group="steel")


def solved(mesh, supports, *load_cases, material=METAL, materials=None):
    """The context of load cases "1", "2", ..., each a tuple of loads."""
    models = [Model(material, supports, loads, materials=materials or {}) for loads in load_cases]
    body = fill(mesh, models[0])
    solutions = solve_load_cases(body, models, apply_loads(body, models))
    return Context({str(number): each for number, each in enumerate(solutions, start=1)})


def stressed(solution, *fields):
    """The same, with each stress given outright: six components, or a function of x, y and z for them."""
    points, solutions = solution.mesh.points[solution.stress.node], {}
    for number, field in enumerate(fields, start=1):
        components = field(*points.T) if callable(field) else field
        values = np.column_stack([np.broadcast_to(each, len(points)) for each in components]).astype(float)
        gauss = straight_rule().values @ values[solution.stress.tets]
        stress = replace(solution.stress, values=values, gauss=gauss, error=0 * solution.stress.error)
        solutions[str(number)] = replace(solution, stress=stress)
    return Context(solutions, shared=_shared(solution))


@cache
def _shared(solution):
    """What queries find from the shape alone is found once."""
    return {}


def turned(stress, rotation):
    """Tensors (n, 6) in other axes."""
    return (rotation @ stress[:, TENSOR] @ rotation.T)[:, *VOIGT]
