"""The reference tetrahedron and triangle: node order and shape functions."""

import numpy as np

from geometry.mesh.arrays import Floats

# Node order of VTK, meshio and scikit-fem: four corners, then the middles of these edges.
TET_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
# The six nodes of each side, anticlockwise from outside: three corners, then the middles of 01, 12 and 20.
TET_SIDES = np.array([[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6]])
# The three sides of a facet, each as end, end, middle.
FACET_SIDES = np.array([[0, 1, 3], [1, 2, 4], [2, 0, 5]])
# The nodes of a facet in the order that turns it over. The place (r, s) on one is (s, r) on the other.
TURNED = [0, 2, 1, 5, 4, 3]
# Dunavant's six-point rule, exact to the fourth degree: barycentric places, and weights that sum to 1.
_A, _B, _WEIGHT_A = 0.445948490915965, 0.091576213509771, 0.223381589678011
RULE_PLACES = np.concatenate([a + (1 - 3 * a) * np.eye(3) for a in (_A, _B)])
RULE_WEIGHTS = np.repeat([_WEIGHT_A, 1 / 3 - _WEIGHT_A], 3)
# Reference coordinates of the nodes.
FACET_NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
TET_NODES = np.vstack([np.eye(4)[:, 1:], np.eye(4)[:, 1:][TET_EDGES].mean(axis=1)])
# A six-node triangle as four flat ones.
FACET_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
# A ten-node tetrahedron as eight straight ones, for each diagonal that its middle can be cut along.
TET_DIAGONALS = np.array([[4, 9], [5, 7], [6, 8]])
TET_EIGHTHS = np.array(
    [
        [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3], *middle]
        for middle in (
            [[4, 9, 5, 6], [4, 9, 6, 7], [4, 9, 7, 8], [4, 9, 8, 5]],
            [[5, 7, 6, 4], [5, 7, 9, 6], [5, 7, 8, 9], [5, 7, 4, 8]],
            [[6, 8, 4, 5], [6, 8, 5, 9], [6, 8, 9, 7], [6, 8, 7, 4]],
        )
    ]
)


def shape_functions(at: Floats) -> tuple[Floats, Floats]:
    """The quadratic shape functions at reference points (q, 3) of a tet or (q, 2) of a triangle.

    Returns values (q, nodes) and gradients (q, nodes, 3 or 2). They equal those of scikit-fem's P2 elements,
    and are written out so that meshing and drawing need not wait for it to load.
    """
    dimension = at.shape[1]
    first, second = (TET_EDGES if dimension == 3 else FACET_SIDES[:, :2]).T
    # With barycentric coordinates L, a corner has L (2 L - 1), and the middle of an edge 4 L_first L_second.
    barycentric = np.column_stack([1 - at.sum(axis=1), at])[:, :, None]
    slopes = np.vstack([-np.ones(dimension), np.eye(dimension)])
    values = [barycentric * (2 * barycentric - 1), 4 * barycentric[:, first] * barycentric[:, second]]
    gradients = [
        (4 * barycentric - 1) * slopes,
        4 * (barycentric[:, first] * slopes[second] + barycentric[:, second] * slopes[first]),
    ]
    return np.ascontiguousarray(np.hstack(values)[:, :, 0]), np.ascontiguousarray(np.hstack(gradients))


def area_vectors(facet_points: Floats, at: Floats) -> Floats:
    """Outward normals (f, q, 3) of facets (f, 6, 3) at reference points (q, 2), as long as the area scale."""
    # One large product, with the facets last, is several times as quick as a small one for each facet.
    along, across = np.tensordot(shape_functions(at)[1], facet_points.T, axes=(1, 1)).swapaxes(0, 1)
    return np.ascontiguousarray(np.cross(along, across, axis=1).transpose(2, 0, 1))
