"""Symmetric tensors as six components: xx, yy, zz, xy, yz, xz."""

import numpy as np

from geometry.mesh import Floats

# Where the six components lie in a 3 x 3 tensor, and the other way round.
VOIGT = (np.array([0, 1, 2, 0, 1, 0]), np.array([0, 1, 2, 1, 2, 2]))
TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def von_mises(stress: Floats) -> Floats:
    """Of stress (..., 6)."""
    normal, shear = stress[..., :3], stress[..., 3:]
    differences = normal - normal[..., [1, 2, 0]]
    return np.asarray(np.sqrt((differences**2).sum(axis=-1) / 2 + 3 * (shear**2).sum(axis=-1)))


def principal(stress: Floats) -> Floats:
    """(..., 3) from least to greatest, of stress (..., 6)."""
    return np.asarray(np.linalg.eigvalsh(stress[..., TENSOR]))
