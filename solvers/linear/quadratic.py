"""Concave quadratic programs, for Newton steps. Their answers guide a search, and prove nothing.

A small one goes to HiGHS's active-set method, and a large one to an interior-point method on sparse
matrices.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.scaling import TYPICAL, Scaling
from yieldvendor.solvers.search.clock import GRACE, Clock

LARGE = 150  # variables: from here, HiGHS's dense active-set method is too slow
MOST_ITERATIONS = 60
REGULARISATION = 1e-12
FEW_ROWS = 10  # eliminating a variable that is in more rows would fill the system in
ACCURACY = 1e-11  # in units where variables and the objective are about 100


def maximise(program: Program, hessian: Sparse, money: float, clock: Clock) -> Solution:
    """The program, with ½ vᵀ H v added to its objective."""
    if program.width < LARGE:
        most = 20 * program.width + 100
        highs = Highs(program, money / 1e3, qp_iteration_limit=most, qp_regularization_value=1e-12)
        highs.set_curvature(hessian)
        return highs.solve(clock.within(GRACE))  # Ctrl-C cannot stop this method
    scaling = Scaling.of(program, money / program.width)
    unit = scaling.column[hessian.row] * scaling.column[hessian.column] / scaling.money
    form = _StandardForm(scaling.scaled(program), hessian.holding(hessian.value * unit))
    # A method that diverges, or meets a singular system, ends as a failure.
    with np.errstate(all="ignore"), suppress(RuntimeError):
        if found := _InteriorPoint(form).run(clock):
            return scaling.unscaled(found)
    return Solution("failed")


class _StandardForm:
    """Minimise ½ vᵀ Q v + c · v, with A v = b and bounds. Each inequality has a slack variable."""

    def __init__(self, program: Program, hessian: Sparse) -> None:
        from scipy import sparse

        def as_scipy(matrix: Sparse, shape: tuple[int, int]) -> Any:
            return sparse.csc_array((matrix.value, (matrix.row, matrix.column)), shape)

        self.width = program.width  # of the variables that are not slacks
        loose = np.flatnonzero(program.row_lower < program.row_upper)
        count = program.width + len(loose)
        slacks = Sparse((0, 0), loose, program.width + np.arange(len(loose)), -np.ones(len(loose)))
        shape = program.height, count
        a = as_scipy(program.matrix, shape) + as_scipy(slacks, shape)
        self.q, self.a = -as_scipy(hessian, (count, count)), a.tocsr()
        self.b = np.where(program.row_lower < program.row_upper, 0, program.row_lower)
        self.c = np.append(-program.cost, np.zeros(len(loose)))
        self.lower = np.append(program.lower, program.row_lower[loose])
        self.upper = np.append(program.upper, program.row_upper[loose])
        self.system = _KKTSystem(self.q, a)


class _InteriorPoint:
    """Mehrotra's method. `room` is the distance to each finite bound, and `push` its multiplier."""

    def __init__(self, form: _StandardForm) -> None:
        self.form, count = form, len(form.c)
        # Bound k says that sign_k · (v[bounded_k] − edge_k) ≥ 0. One that is far off is ignored.
        edges = np.append(form.lower, form.upper)
        near = np.flatnonzero(abs(edges) < 1e6 * TYPICAL)
        self.bounded, self.edge = near % count, edges[near]
        self.sign = np.where(near < count, 1.0, -1.0)
        self.v, self.y = np.zeros(count), np.zeros(len(form.b))
        self.room, self.push = np.full((2, len(near)), [[TYPICAL], [1.0]])

    def run(self, clock: Clock) -> Solution | None:
        for _ in range(MOST_ITERATIONS):
            residuals = self._residuals()
            errors = [abs(part).max(initial=0) for part in residuals]
            if self._slackness(0, 0) < ACCURACY and max(errors) < 1e3 * ACCURACY:
                return self._solution()
            if clock.expired:
                break
            self._step(*residuals)
        return None

    def _residuals(self) -> tuple[Array, Array, Array]:
        forces = np.bincount(self.bounded, self.sign * self.push, len(self.v))
        form = self.form
        gradient = form.q @ self.v + form.c + form.a.T @ self.y  # of the Lagrangian, without bounds
        distance = self.sign * (self.v[self.bounded] - self.edge)
        return gradient - forces, form.a @ self.v - form.b, distance - self.room

    def _slackness(self, room_change: Array | int, push_change: Array | int) -> float:
        return float(np.mean((self.room + room_change) * (self.push + push_change)))

    def _step(self, dual: Array, primal: Array, distance: Array) -> None:
        count, ratio = len(self.v), self.push / self.room
        stiffness = np.bincount(self.bounded, ratio, count) + REGULARISATION
        solve = self.form.system.factorised(stiffness)

        def direction(target: Array | float) -> tuple[Array, Array, Array, float]:
            pull = target / self.room - self.push - ratio * distance
            forces = np.bincount(self.bounded, self.sign * pull, count)
            move = solve(np.append(forces - dual, -primal))
            change = self.sign * move[self.bounded]
            room, push = change + distance, pull - ratio * change
            shrinking = max((-room / self.room).max(), (-push / self.push).max(), 0.995)
            return move, room, push, 0.995 / shrinking

        _, room, push, length = direction(0.0)
        now, ahead = self._slackness(0, 0), self._slackness(length * room, length * push)
        move, room, push, length = direction(now * (ahead / now) ** 3 - room * push)
        self.v += length * move[:count]
        self.y += length * move[count:]
        self.room += length * room
        self.push += length * push

    def _solution(self) -> Solution:
        """A variable whose bound pushes harder than it is far goes onto that bound."""
        touching = (self.push > self.room) & (self.room < 1e-6)
        self.v[self.bounded[touching]] = self.edge[touching]
        return Solution("optimal", self.v[: self.form.width], row_duals=self.y)


class _KKTSystem:
    """[[Q + D, Aᵀ], [A, 0]], for any diagonal D.

    A variable that Q ties to no other is eliminated by a division. Only the Schur complement is
    factorised, which for many products under a few limits is tiny.
    """

    def __init__(self, q: Any, a: Any) -> None:
        from scipy import sparse

        self._diagonal = np.append(q.diagonal(), np.zeros(a.shape[0]))
        whole = sparse.csc_array(sparse.bmat([[q, a.T], [a, None]]))
        whole.eliminate_zeros()
        neighbours = (q != 0).sum(axis=0) - (q.diagonal() != 0)
        alone = (neighbours == 0) & (np.diff(a.indptr) <= FEW_ROWS)
        alone = np.pad(alone, (0, a.shape[0]))
        self._alone, self._rest = np.flatnonzero(alone), np.flatnonzero(~alone)
        self._core = whole[:, self._rest][self._rest].tocsr()
        self._border = whole[:, self._alone][self._rest].tocsr()
        self._border_transposed = self._border.T.tocsr()

    def factorised(self, stiffness: Array) -> Callable[[Array], Array]:
        """A function that solves the system whose D is `stiffness`."""
        from scipy.sparse import diags
        from scipy.sparse.linalg import splu

        alone, rest, border = self._alone, self._rest, self._border
        added = np.append(stiffness, np.full(len(self._diagonal) - len(stiffness), -REGULARISATION))
        pivots = (self._diagonal + added)[alone]
        scaled = border.copy()
        scaled.data /= pivots[border.indices]
        schur = self._core + diags(added[rest]) - scaled @ self._border_transposed
        solve_rest = splu(schur.tocsc(), diag_pivot_thresh=0.0).solve if len(rest) else np.copy

        def solve(sides: Array) -> Array:
            found = np.empty(len(sides))
            found[rest] = solve_rest(sides[rest] - scaled @ sides[alone])
            found[alone] = (sides[alone] - self._border_transposed @ found[rest]) / pivots
            return found

        return solve
