"""The map from the reference tetrahedron to each curved element, compiled."""

import numpy as np

from fem.compiled import compiled
from fem.elements.quadrature import Rule
from geometry.mesh import Floats, Ints


@compiled
def _map(points: Floats, tets: Ints, reference: Floats, gradients: Floats, jacobians: Floats) -> None:
    """Turns `reference` (q, 10, 3) into `gradients` (k, q, 10, 3), and gives the `jacobians` (k, q)."""
    for element in range(len(tets)):
        origin = points[tets[element, 0]]
        for q in range(len(reference)):
            xu = xv = xw = yu = yv = yw = zu = zv = zw = 0.0
            for a in range(1, 10):
                # Offsets from a corner keep the digits of a small element far from the origin.
                point, slope = points[np.uint64(tets[element, a])], reference[q, a]
                x, y, z = point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]
                u, v, w = slope[0], slope[1], slope[2]
                xu, xv, xw = xu + x * u, xv + x * v, xw + x * w
                yu, yv, yw = yu + y * u, yv + y * v, yw + y * w
                zu, zv, zw = zu + z * u, zv + z * v, zw + z * w
            jacobian = xu * (yv * zw - yw * zv) + xv * (yw * zu - yu * zw) + xw * (yu * zv - yv * zu)
            jacobians[element, q], scale = jacobian, 1 / jacobian
            for a in range(10):
                slope, mapped = reference[q, a], gradients[element, q, a]
                u, v, w = slope[0] * scale, slope[1] * scale, slope[2] * scale
                mapped[0] = u * (yv * zw - yw * zv) + v * (yw * zu - yu * zw) + w * (yu * zv - yv * zu)
                mapped[1] = u * (zv * xw - zw * xv) + v * (zw * xu - zu * xw) + w * (zu * xv - zv * xu)
                mapped[2] = u * (xv * yw - xw * yv) + v * (xw * yu - xu * yw) + w * (xu * yv - xv * yu)


def mapped_gradients(points: Floats, tets: Ints, rule: Rule) -> tuple[Floats, Floats]:
    """Shape gradients (k, q, 10, 3) and volume weights (k, q). Large: call it on `chunks`."""
    jacobians = np.empty((len(tets), len(rule.weights)))
    gradients = np.empty((*jacobians.shape, 10, 3))
    _map(points, np.ascontiguousarray(tets), np.ascontiguousarray(rule.gradients), gradients, jacobians)
    return gradients, jacobians * rule.weights


def volume_weights(points: Floats, tets: Ints, rule: Rule) -> Floats:
    """(k, q)."""
    return np.vstack([mapped_gradients(points, tets[chunk], rule)[1] for chunk in chunks(len(tets))])


def chunks(count: int, size: int = 2_000) -> list[slice]:
    """Runs of elements small enough for their gradients to stay in the processor's cache."""
    return [slice(start, start + size) for start in range(0, count, size)]


def displacement_gradients(
    points: Floats, tets: Ints, rule: Rule, displacement: Floats
) -> tuple[Floats, Floats]:
    """du_i / dx_j (3, 3, k, q), laid out as the forms take it, and the volume weights (k, q)."""
    gradients, weights = mapped_gradients(points, tets, rule)
    by_axis = gradients.swapaxes(2, 3).reshape(len(tets), -1, 10) @ displacement[tets]
    return np.ascontiguousarray(by_axis.reshape(len(tets), -1, 3, 3).transpose(3, 2, 0, 1)), weights
