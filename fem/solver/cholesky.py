"""Sparse Cholesky factorisation, by the CHOLMOD inside cvxopt's wheel."""

import numpy as np
from cvxopt import cholmod, matrix, spmatrix

from fem.elements.blocks import Sparse
from geometry.mesh import Floats


class Cholesky:
    """Calling it solves for one right-hand side. Raises `ArithmeticError` unless positive definite."""

    def __init__(self, symmetric: Sparse) -> None:
        # The upper triangle by rows is the lower one by columns, the order that cvxopt takes in fastest.
        rows = symmetric.tocsr()
        row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        upper = np.flatnonzero(rows.indices >= row)
        indices = (matrix(index[upper].astype(np.int64)) for index in (rows.indices, row))
        lower = spmatrix(matrix(rows.data[upper]), *indices, rows.shape)
        self._factor = cholmod.symbolic(lower)
        cholmod.numeric(lower, self._factor)

    def __call__(self, load: Floats) -> Floats:
        answer = matrix(np.asarray(load, dtype=float))
        cholmod.solve(self._factor, answer)
        return np.asarray(answer)[:, 0]
