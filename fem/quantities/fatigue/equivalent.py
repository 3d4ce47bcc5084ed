"""One amplitude, mean and gradient from tensors (n, 6), each continuous in them.

`share` is the weight of the largest principal stress in an equivalent stress; the rest is von Mises.
"""

import numpy as np

from fem.tensors import TENSOR, VOIGT, von_mises
from geometry.mesh import Floats

# The share of a mean that counts grows no faster than this with its tension over its compression. The root
# that it replaces would turn round-off in a plain compression into a mean.
_STEEPEST_SHARE = 8.0
# Each shear component stands twice in a tensor.
_TWICE = np.array([1.0, 1, 1, 2, 2, 2])
_TINY = 1e-100


def extreme_principals(stress: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest, by Lode's angle. LAPACK is slow over such small matrices."""
    centre, size = stress[:, :3].mean(axis=1), von_mises(stress)
    scale = 1 / size.clip(_TINY)
    (xx, yy, zz), (xy, yz, xz) = (stress[:, :3].T - centre) * scale, stress[:, 3:].T * scale
    third_invariant = xx * yy * zz + 2 * xy * yz * xz - xx * yz**2 - yy * xz**2 - zz * xy**2
    angle = np.arccos((13.5 * third_invariant).clip(-1, 1)) / 3
    return centre + 2 / 3 * size * np.cos(angle + 2 * np.pi / 3), centre + 2 / 3 * size * np.cos(angle)


def equivalent(stress: Floats, share: float) -> Floats:
    if not share:
        return von_mises(stress)
    least, greatest = extreme_principals(stress)
    return share * np.maximum(greatest, -least) + (1 - share) * von_mises(stress)


def mean_parts(
    mean: Floats, amplitude: Floats, share: float, error: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The equivalent mean that harms, and the compression that may help. With an `error`, the worst of each.

    A sign taken from the trace would drop a steady torque as soon as any compression joined it. So where
    compression outweighs tension, the tensor is parted into a pure shear, which harms, and a compression.
    Of that, only the normal stress along the amplitude may help.
    """
    least, greatest = extreme_principals(mean)
    ratio = ((greatest + error).clip(0) / (-least - error).clip(_TINY)).clip(max=1)
    counted = np.minimum(np.sqrt(3 * ratio / (1 + ratio + ratio**2)), _STEEPEST_SHARE * ratio)
    directions = _unit(amplitude)[:, TENSOR]
    along = _contracted(mean, (directions @ directions)[:, *VOIGT])
    return counted * (equivalent(mean, share) + error), (1 - counted) * (-along - error).clip(0)


def relative_slope(amplitude: Floats, slopes: Floats) -> Floats:
    """(n, 3) the gradient of the principal amplitude over that amplitude, from `slopes` (n, 3, 6).

    Each principal stress weighs in with its fourth power. So the largest decides, and none has to be picked
    where two are alike.
    """
    unit = _unit(amplitude)
    tensor = unit[:, TENSOR]
    cube = (tensor @ tensor @ tensor)[:, *VOIGT]
    size = _contracted(cube, amplitude).clip(_TINY)
    return np.asarray(np.einsum("nic,nc->ni", slopes, cube * _TWICE) / size[:, None])


def shear_across(amplitude: Floats, other: Floats) -> Floats:
    """The shear of another stress on the amplitude's principal planes, over the amplitude.

    It is the size of their commutator, and zero where the two share their principal directions.
    """
    least, greatest = extreme_principals(amplitude)
    size = np.maximum(greatest, -least).clip(_TINY)[:, None]
    product = (amplitude / size)[:, TENSOR] @ (other / size)[:, TENSOR]
    return np.asarray(np.linalg.norm(product - product.swapaxes(1, 2), axis=(1, 2)) / np.sqrt(2))


def _contracted(one: Floats, other: Floats) -> Floats:
    return np.asarray((one * other) @ _TWICE)


def _unit(stress: Floats) -> Floats:
    return np.asarray(stress / np.sqrt(_contracted(stress, stress)).clip(_TINY)[:, None])
