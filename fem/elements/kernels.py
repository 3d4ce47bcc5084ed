"""The matrices whose scikit-fem forms would be too slow. Tests hold each equal to its form.

A form is evaluated once for each pair of shape functions, 900 times for the stiffness. Here one product of
scalar gradients gives all the blocks of an element.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from fem.compiled import compiled, in_shares
from fem.elements import blocks
from fem.elements.blocks import BlockMatrix, Indices, Sparse
from fem.elements.mapping import chunks, mapped_gradients
from fem.elements.quadrature import Rule, curved_rule, linear_values, straight_rule
from geometry.mesh import Floats, Ints, Mesh

# A (k, 30, 30), its factor a (k,), B and its factor b. With A_ij and B_ij as 3 x 3 blocks of those, the block
# of an element's nodes i and j is a A_ij + b B_ij^T + b trace(B_ij) I.
Products = tuple[Floats, Floats, Floats, Floats]
# The products of this many elements stay in the processor's second cache.
_ELEMENTS_AT_ONCE = 64


def stiffness(
    mesh: Mesh, first_lame: Floats, shear_modulus: Floats, pairs: Ints | None = None
) -> BlockMatrix:
    """`forms.elasticity`, with room for extra node `pairs` (k, 2). Lame's constants are (elements,).

    K_ab = integral of lambda g_a g_b^T + mu g_b g_a^T + mu (g_a . g_b) I, with g the shape gradients.
    """
    matrix = blocks.zeros(mesh.tets, len(mesh.points), pairs)
    for rule, chosen in ((straight_rule(), ~mesh.curved), (curved_rule(), mesh.curved)):
        tets, first, shear = mesh.tets[chosen], first_lame[chosen], shear_modulus[chosen]
        add_elements(matrix, tets, partial(_elastic, mesh.points, tets, rule, first, shear))
    return matrix


def _elastic(
    points: Floats, tets: Ints, rule: Rule, first_lame: Floats, shear_modulus: Floats, some: Ints
) -> Products:
    gradients, weights = mapped_gradients(points, tets[some], rule)
    flat = gradients.reshape(len(some), -1, 30)
    both = flat.swapaxes(1, 2) @ (flat * weights[:, :, None])
    return both, first_lame[some], both, shear_modulus[some]


def add_elements(matrix: BlockMatrix, tets: Ints, products: Callable[[Ints], Products]) -> None:
    """Adds each element's blocks to the matrix. `products` is asked for a few elements at a time."""
    order = np.argsort(tets, axis=1)
    least, most = np.take_along_axis(tets, order[:, [0, -1]], axis=1).T

    def fill(low: int, high: int) -> None:
        # Each thread fills its own rows. Nodes are numbered by place, so few elements are worked out twice.
        own = np.flatnonzero((most >= low) & (least < high))
        for some in (own[chunk] for chunk in chunks(len(own), _ELEMENTS_AT_ONCE)):
            _add(
                tets[some], order[some], *products(some), matrix.starts, matrix.columns, matrix.blocks, low,
                high,
            )  # fmt: skip

    in_shares(fill, matrix.nodes)


def geometric_stiffness(mesh: Mesh, stress: Floats) -> Sparse:
    """The lower triangle H (nodes, nodes) for which H + H^T is `forms.geometric_stiffness`.

    `stress` (elements, 4, 3, 3) is at the points of the straight rule, and varies linearly between them.
    """
    rule = curved_rule()
    to_rule = linear_values(rule.at) @ np.linalg.inv(linear_values(straight_rule().at))
    pattern = blocks.pattern(mesh.tets, len(mesh.points))
    entries, (one, other) = np.zeros(len(pattern.columns)), np.tril_indices(10)
    for chunk in chunks(len(mesh.tets), _ELEMENTS_AT_ONCE):
        tets = mesh.tets[chunk]
        gradients, weights = mapped_gradients(mesh.points, tets, rule)
        weighted = (to_rule @ stress[chunk].reshape(-1, 4, 9) * weights[:, :, None]).reshape(
            *weights.shape, 3, 3
        )
        by_axis = gradients.swapaxes(2, 3).copy()
        stressed = (weighted @ by_axis).reshape(len(tets), -1, 10)
        local = by_axis.reshape(stressed.shape).swapaxes(1, 2) @ stressed
        ends = tets[:, one].ravel(), tets[:, other].ravel()
        np.add.at(entries, pattern.places(np.maximum(*ends), np.minimum(*ends)), local[:, one, other].ravel())
    entries[pattern.diagonal_places] /= 2
    return csr_array((entries, pattern.columns, pattern.starts), shape=(pattern.nodes, pattern.nodes))


@compiled
def _add(
    tets: Ints, order: Ints, direct: Floats, direct_factor: Floats, crossed: Floats, crossed_factor: Floats,
    starts: Indices, columns: Indices, into: Floats, low: int, high: int,
) -> None:  # fmt: skip
    """Only to the rows from `low` to `high`. `order` (k, 10) sorts each element's nodes."""
    for element in range(len(tets)):
        nodes, one, other = tets[element], direct_factor[element], crossed_factor[element]
        for a in range(10):
            if nodes[a] < low or nodes[a] >= high:
                continue
            place = np.uint64(starts[nodes[a]])
            for rank in range(10):
                b = order[element, rank] & 15  # The mask shows the compiler that it is not negative.
                if nodes[b] > nodes[a]:
                    break
                while columns[place] < nodes[b]:
                    place += np.uint64(1)
                for i in range(3):
                    trace = 0.0
                    for j in range(3):
                        trace += crossed[element, 3 * a + j, 3 * b + j]
                        into[place, i, j] += (
                            one * direct[element, 3 * a + i, 3 * b + j]
                            + other * crossed[element, 3 * a + j, 3 * b + i]
                        )
                    into[place, i, i] += other * trace
