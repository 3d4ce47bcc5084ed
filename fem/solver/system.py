"""K u = f among the displacements with C u = 0, for a few dense rows C.

The rows are remote supports and the rigid motions that nothing holds. They never enter the matrix, which
may therefore be singular; the preconditioner keeps every step within them.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np
from scipy.linalg import null_space, qr
from scipy.sparse import csr_array
from threadpoolctl import ThreadpoolController

from fem.elements.blocks import BlockSum, Sparse
from fem.solver.cholesky import Cholesky
from fem.solver.multigrid import corner_counts, multigrid, pin, wants_third_level
from fem.solver.smoother import Preconditioner
from geometry.mesh import Floats, Ints, Mesh, ModelError

DIRECT, TWO_LEVEL, THREE_LEVEL = "direct", "two-level CG", "three-level CG"

_MOST_DIRECT_UNKNOWNS = 6_000
_CHEAP_FACTORISATION = 2e9
# Of the error in the energy norm, which is the error in stress; far below that of any mesh.
_TOLERANCE = 1e-8
# A guess that is a mix of earlier answers has the sum of their errors, and stands if within this factor.
_GUESS_SLACK = 10.0
# The true residual, over the load, that an answer may leave. A slender part may leave more, from round-off
# in the forces that cancel within K u, but never more than the second share.
_RESIDUAL, _MOST_RESIDUAL = 1e-5, 1e-3
_CANCELLATION = 1e-14
# A sparse product costs about five times as much for each entry as a dense one.
_SPARSE = 0.2
_EPSILON = float(np.finfo(float).eps) / 2
# A sound mesh takes 15 to 50 steps. Past this many, the next method is quicker than going on.
_MOST_STEPS = {THREE_LEVEL: 120, TWO_LEVEL: 400, DIRECT: 20}


@dataclass(frozen=True, eq=False)
class Answer:
    """`residual` is the true one, recomputed from the answer, relative to the load.

    `round_off` is the relative error that the last digits of the matrix may cause in a slender part.
    """

    displacement: Floats
    method: str
    iterations: int
    residual: float
    round_off: float = 0.0


def round_off(diagonal: Floats, displacement: Floats, load: Floats) -> float:
    """As in `Answer`: the energy that cancels within u K u, over what is left, times the last digit."""
    return _EPSILON * float((diagonal * displacement) @ displacement / (load @ displacement))


class System:
    """Vectors are flat, (3 * nodes,).

    kernel: (m, unknowns) the rigid motions that cost the matrix no energy, but in its links.
    rows: (k, unknowns) independent constraints, which with those links stop all of them.
    """

    def __init__(
        self, matrix: BlockSum, mesh: Mesh, kernel: Floats, rows: Floats, method: str | None = None
    ) -> None:
        self.matrix = matrix
        self._mesh = mesh
        self._kernel = kernel
        self._rows, used = np.zeros_like(rows), rows.any(axis=0)
        if len(rows):
            self._rows[:, used] = qr(rows[:, used].T, mode="economic")[0].T
        self._compact_rows = _compact(self._rows)
        if method is None:
            small = mesh.unknowns <= _MOST_DIRECT_UNKNOWNS
            method = DIRECT if small else THREE_LEVEL if wants_third_level(mesh) else TWO_LEVEL
        self.method = method
        self._preconditioner: Preconditioner | None = None

    def project(self, vectors: Floats) -> Floats:
        """Vectors (unknowns,) or (unknowns, n) without their parts along the constraint rows."""
        rows = self._compact_rows
        return vectors - rows.T @ (rows @ vectors) if len(self._rows) else vectors

    @property
    def preconditioner(self) -> Preconditioner:
        while self._preconditioner is None:
            try:
                self._preconditioner = self._constrained(self._unconstrained())
            except ArithmeticError:
                self.fall_back()
        return self._preconditioner

    def prepare_for_many_loads(self) -> None:
        """A slender or thin part factorises in the time of a few CG solves, and then solves at once."""
        inner, on_skin = corner_counts(self._mesh)
        if self.method != DIRECT and inner < on_skin and inner * self._mesh.unknowns < _CHEAP_FACTORISATION:
            self.method, self._preconditioner = DIRECT, None

    def fall_back(self) -> None:
        """Moves on to the next method, which is slower and surer."""
        if self.method == DIRECT:
            raise ModelError(
                "the equations cannot be solved to a useful accuracy. Look for a part that is barely held, "
                "a sliver, or stiffnesses that differ by many orders of magnitude."
            )
        self.method = TWO_LEVEL if self.method == THREE_LEVEL else DIRECT
        self._preconditioner = None

    def solve(self, load: Floats, guess: Floats | None = None) -> Answer:
        """The iteration starts from `guess`. Every load shares the one preconditioner."""
        load = self.project(load)
        size = float(np.linalg.norm(load))
        if size == 0:
            return Answer(np.zeros_like(load), self.method, 0, 0.0)
        diagonal = np.einsum("nii->ni", self.matrix.diagonal).ravel()
        while True:
            preconditioner = self.preconditioner
            with self.one_blas_thread():
                displacement, steps = self._conjugate_gradients(load, guess, preconditioner, _TOLERANCE)
            residual = float(np.linalg.norm(self.project(load - self.matrix @ displacement)))
            floor = _CANCELLATION * float(np.linalg.norm(diagonal * displacement))
            if steps is not None and residual <= min(_RESIDUAL * size + floor, _MOST_RESIDUAL * size):
                lost = round_off(diagonal, displacement, load)
                return Answer(displacement, self.method, steps, residual / size, lost)
            self.fall_back()

    def rough(self, load: Floats, tolerance: float) -> tuple[Floats, int]:
        """An answer to within a share of `tolerance` in energy norm, and the steps that it took."""
        load = self.project(load)
        while load.any():
            preconditioner = self.preconditioner
            with self.one_blas_thread():
                displacement, steps = self._conjugate_gradients(load, None, preconditioner, tolerance)
            if steps is not None:
                return displacement, steps
            self.fall_back()
        return load, 0

    def one_blas_thread(self) -> AbstractContextManager[object]:
        """BLAS threads wait by spinning, which starves our own threads between its calls."""
        return cast(AbstractContextManager[object], _thread_pools().limit(limits=1, user_api="blas"))

    def _conjugate_gradients(
        self, load: Floats, guess: Floats | None, preconditioner: Preconditioner, tolerance: float
    ) -> tuple[Floats, int | None]:
        """Returns the answer and the steps taken, or None for those if it stalled."""
        answer = np.zeros_like(load) if guess is None else self.project(guess).copy()
        residual = load.copy() if guess is None else self.project(load - self.matrix @ answer)
        direction = preconditioner(residual)
        energy = residual @ direction
        slack = _GUESS_SLACK if np.linalg.norm(residual) < _RESIDUAL * np.linalg.norm(load) else 1.0
        if abs(energy) <= (slack * tolerance) ** 2 * (load @ answer):
            return answer, 0
        first = energy if guess is None else 0.0
        for step in range(1, _MOST_STEPS[self.method] + 1):
            pushed = self.project(self.matrix @ direction)
            curvature = direction @ pushed
            if not (energy > 0 and curvature > 0):
                break
            answer += energy / curvature * direction
            residual -= energy / curvature * pushed
            scaled = preconditioner(residual)
            energy = residual @ scaled
            if abs(energy) <= tolerance**2 * max(first, load @ answer):
                return answer, step
            # This form of the update tolerates the rounding of a single-precision preconditioner.
            direction *= -(scaled @ pushed) / curvature
            direction += scaled
        return answer, None

    def _unconstrained(self) -> Preconditioner:
        """An approximate inverse of the matrix, for loads that do no work on its kernel."""
        pins = self._pins()
        if self.method != DIRECT:
            return multigrid(self.matrix, self._mesh, pins, aggregate=self.method == THREE_LEVEL)
        pinned = self.matrix.summed()
        pin(pinned, pins)
        return Cholesky(pinned.triangle())

    def _pins(self) -> Ints:
        """As many corner unknowns as the kernel has motions, chosen to hold them most firmly."""
        if not len(self._kernel):
            return np.empty(0, dtype=np.int64)
        corners = (3 * np.unique(self._mesh.tets[:, :4])[:, None] + np.arange(3)).ravel()
        return np.asarray(
            corners[qr(self._kernel[:, corners], mode="r", pivoting=True)[1][: len(self._kernel)]]
        )

    def _constrained(self, inverse: Preconditioner) -> Preconditioner:
        """The force method: statics balances the load, and compatibility finds the redundant reactions.

        A link is a constraint that gives way, by the force that it carries.
        """
        rows, kernel, links = self._rows, self._kernel, self.matrix.links
        gives = np.zeros(len(rows))
        if links is not None:
            dense = links.toarray()
            sizes = np.linalg.norm(dense, axis=1)
            rows = np.vstack([rows, dense[sizes > 0] / sizes[sizes > 0, None]])
            gives = np.append(gives, sizes[sizes > 0] ** -2)
        if not len(rows):
            return inverse
        grip = rows @ kernel.T
        statics = np.linalg.pinv(grip)
        balanced = null_space(grip.T).T if len(kernel) else np.eye(len(rows))
        redundant = balanced @ rows
        responses = np.array([inverse(row) for row in redundant]).reshape(redundant.shape)
        stiffness = np.linalg.inv(redundant @ responses.T + balanced * gives @ balanced.T)
        compact = _compact(rows)

        def constrained(load: Floats) -> Floats:
            reactions = (kernel @ load) @ statics
            answer = inverse(load - compact.T @ reactions)
            amounts = stiffness @ balanced @ (compact @ answer - gives * reactions)
            answer = answer - amounts @ responses
            misfit = compact @ answer - gives * (reactions + amounts @ balanced)
            return np.asarray(answer - (statics @ misfit) @ kernel)

        return constrained


def _compact(rows: Floats) -> Sparse:
    """The rows of remote supports and bolts touch few nodes, and then multiply faster as a sparse matrix."""
    return csr_array(rows) if np.count_nonzero(rows) < _SPARSE * rows.size else rows


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding them takes as long as a small solve."""
    return ThreadpoolController()
