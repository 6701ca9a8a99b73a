"""Concave quadratic programs, for Newton steps. Their answers guide a search, and prove nothing.

A small one goes to HiGHS's active-set method, and a large one to a primal-dual active-set method
on sparse matrices. If that fails, an interior-point method takes over.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.scaling import TYPICAL, Scaling

LARGE = 150  # variables with curvature: from here, HiGHS's dense active-set method is too slow
MOST_ITERATIONS = 60
MOST_GUESSES = 12
RIGID = 1e30  # the curvature that holds a variable still
REGULARISATION = 1e-12
FEW_ROWS = 10  # eliminating a variable that is in more rows would fill the system in
ACCURACY = 1e-11  # in units where variables and the objective are about 100


def maximise(program: Program, hessian: Sparse, money: float, guess: Solution) -> Solution:
    """The program, with ½ vᵀ H v added to its objective. `guess` may be near its optimum."""
    if np.count_nonzero(np.diff(hessian.row, prepend=-1)) < LARGE:
        most = 20 * program.width + 100
        highs = Highs(program, money / 1e3, qp_iteration_limit=most, qp_regularization_value=1e-12)
        highs.set_curvature(hessian)
        return highs.solve()
    scaling = Scaling.of(program, money / program.width)
    unit = scaling.column[hessian.row] * scaling.column[hessian.column] / scaling.money
    form = _StandardForm(scaling.scaled(program), hessian.holding(hessian.value * unit))
    assert guess.values is not None and guess.row_duals is not None
    values, duals = guess.values / scaling.column, guess.row_duals * scaling.row / scaling.money
    # A method that diverges, or meets a singular system, ends as a failure.
    with np.errstate(all="ignore"):
        for method in (partial(_active_set, form, values, duals), _InteriorPoint(form).run):
            with suppress(RuntimeError):
                if found := method():
                    return scaling.unscaled(found)
    return Solution("failed")


class _StandardForm:
    """Minimise ½ vᵀ Q v + c · v, with A v = b and bounds. Each inequality has a slack variable."""

    def __init__(self, program: Program, hessian: Sparse) -> None:
        from scipy import sparse

        def as_scipy(matrix: Sparse, shape: tuple[int, int]) -> Any:
            return sparse.csc_array((matrix.value, (matrix.row, matrix.column)), shape)

        self.program = program
        self.loose = loose = np.flatnonzero(program.row_lower < program.row_upper)
        count = program.width + len(loose)
        slacks = Sparse((0, 0), loose, program.width + np.arange(len(loose)), -np.ones(len(loose)))
        a = as_scipy(program.matrix, (program.height, count)) + as_scipy(
            slacks, (program.height, count)
        )
        self.q, self.a = -as_scipy(hessian, (count, count)), a.tocsr()
        self.b = np.where(program.row_lower < program.row_upper, 0, program.row_lower)
        self.c = np.append(-program.cost, np.zeros(len(loose)))
        self.lower = np.append(program.lower, program.row_lower[loose])
        self.upper = np.append(program.upper, program.row_upper[loose])
        self.system = _KKTSystem(self.q, a)

    def gradient(self, v: Array, y: Array) -> Array:
        """That of the Lagrangian, without the bounds."""
        return self.q @ v + self.c + self.a.T @ y

    def solution(self, v: Array, y: Array) -> Solution:
        return Solution("optimal", v[: self.program.width], row_duals=y)


def _active_set(form: _StandardForm, values: Array, y: Array) -> Solution | None:
    """The primal-dual active-set method (Hintermüller, Ito and Kunisch), with a line search.

    `wanted` is where each variable would go without its bounds. One that would pass a bound is
    held there, the others are solved for, and this repeats until the same variables are held.
    """
    v = np.append(values, (form.program.matrix @ values)[form.loose])
    curvature = form.q.diagonal() + 1e-9
    wanted = v - form.gradient(v, y) / curvature
    for _ in range(MOST_GUESSES):
        v = np.clip(wanted, form.lower, form.upper)
        held = v != wanted
        solve = form.system.factorised(np.where(held, RIGID, REGULARISATION))
        move, change = np.split(
            solve(np.append(-form.gradient(v, y), form.b - form.a @ v)), [len(v)]
        )
        v += move * ~held
        ahead = v - held * form.gradient(v, y + change) / curvature
        if np.array_equal(v, np.clip(ahead, form.lower, form.upper)):
            feasible = abs(form.a @ v - form.b).max(initial=0) < 1e3 * ACCURACY
            if feasible:
                return form.solution(v, y + change)
        share = _step_length(form, wanted, ahead, change)
        wanted, y = wanted + share * (ahead - wanted), y + share * change
    return None


def _step_length(form: _StandardForm, wanted: Array, ahead: Array, change: Array) -> float:
    """The share of a change in the multipliers that takes the dual function near to its peak."""
    weights, sides, move = form.a.T @ change, form.b @ change, ahead - wanted

    def slope(share: float) -> float:
        return weights @ np.clip(wanted + share * move, form.lower, form.upper) - sides

    enough, low, high = abs(slope(0)) / 10, 0.0, 1.0
    if slope(1) >= -enough:
        return 1
    for _ in range(60):
        share = (low + high) / 2
        if abs(found := slope(share)) <= enough:
            break
        low, high = (share, high) if found > 0 else (low, share)
    return share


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

    def run(self) -> Solution | None:
        for _ in range(MOST_ITERATIONS):
            residuals = self._residuals()
            errors = [abs(part).max(initial=0) for part in residuals]
            if self._slackness(0, 0) < ACCURACY and max(errors) < 1e3 * ACCURACY:
                return self._solution()
            self._step(*residuals)
        return None

    def _residuals(self) -> tuple[Array, Array, Array]:
        forces = np.bincount(self.bounded, self.sign * self.push, len(self.v))
        return (
            self.form.gradient(self.v, self.y) - forces,
            self.form.a @ self.v - self.form.b,
            self.sign * (self.v[self.bounded] - self.edge) - self.room,
        )

    def _slackness(self, room_change: Array | int, push_change: Array | int) -> float:
        return float(np.mean((self.room + room_change) * (self.push + push_change)))

    def _step(self, dual: Array, primal: Array, distance: Array) -> None:
        count, ratio = len(self.v), self.push / self.room
        solve = self.form.system.factorised(
            np.bincount(self.bounded, ratio, count) + REGULARISATION
        )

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
        return self.form.solution(self.v, self.y)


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
