"""Sparse Cholesky factorisation, by the CHOLMOD inside cvxopt's wheel."""

import numpy as np
from cvxopt import cholmod, matrix, spmatrix

from fem.elements.blocks import Sparse
from geometry.mesh import Floats


class Cholesky:
    """Calling it solves for one right-hand side. Raises `ArithmeticError` unless positive definite."""

    def __init__(self, symmetric: Sparse) -> None:
        """Only its lower triangle is read."""
        # The lower triangle by rows is the upper one by columns, the order that cvxopt takes in fastest.
        rows = symmetric.tocsr()
        row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        indices = (matrix(index.astype(np.int64)) for index in (rows.indices, row))
        upper = spmatrix(matrix(rows.data), *indices, rows.shape)
        self._factor = cholmod.symbolic(upper, uplo="U")
        cholmod.numeric(upper, self._factor)

    def __call__(self, load: Floats) -> Floats:
        answer = matrix(np.asarray(load, dtype=float))
        cholmod.solve(self._factor, answer)
        return np.asarray(answer)[:, 0]
