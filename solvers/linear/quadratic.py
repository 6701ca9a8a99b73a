"""Concave quadratic programs, for Newton steps. Their answers guide a search, and prove nothing.

A small one goes to HiGHS's active-set method, and a large one to a sparse interior-point method.
"""

from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.scaling import TYPICAL, Scaling

LARGE = 150  # variables with curvature: from here, HiGHS's dense active-set method is too slow
MOST_ITERATIONS = 60
ACCURACY = 1e-11  # in units where variables and the objective are about 100


def maximise(program: Program, hessian: Sparse, money: float) -> Solution:
    """The program, with ½ vᵀ H v added to its objective."""
    if len(np.unique(hessian.row)) < LARGE:
        most = 20 * program.width + 100
        highs = Highs(program, money / 1e3, qp_iteration_limit=most, qp_regularization_value=1e-12)
        highs.set_curvature(hessian)
        return highs.solve()
    scaling = Scaling.of(program, money / program.width)
    unit = scaling.column[hessian.row] * scaling.column[hessian.column] / scaling.money
    with np.errstate(all="ignore"):  # a method that diverges ends as a failure
        found = _InteriorPoint(scaling.scaled(program), hessian.holding(hessian.value * unit)).run()
    return scaling.unscaled(found)


class _InteriorPoint:
    """Mehrotra's method on sparse matrices. It minimises ½ vᵀ Q v + c · v, with A v = b and bounds.

    Each inequality has a slack variable. `room` is the distance to each finite bound, and `push`
    is that bound's multiplier.
    """

    def __init__(self, program: Program, hessian: Sparse) -> None:
        from scipy import sparse

        def as_scipy(matrix: Sparse, shape: tuple[int, int]) -> Any:
            return sparse.csc_array((matrix.value, (matrix.row, matrix.column)), shape)

        self.program = program
        loose = np.flatnonzero(program.row_lower < program.row_upper)
        count = program.width + len(loose)
        slacks = Sparse((0, 0), loose, program.width + np.arange(len(loose)), -np.ones(len(loose)))
        self.a = as_scipy(program.matrix, (program.height, count))
        self.a += as_scipy(slacks, (program.height, count))
        self.b = np.where(program.row_lower < program.row_upper, 0, program.row_lower)
        self.q = -as_scipy(hessian, (count, count))
        self.c = np.append(-program.cost, np.zeros(len(loose)))
        self.system = sparse.bmat([[self.q, self.a.T], [self.a, None]], format="csc")
        lower = np.append(program.lower, program.row_lower[loose])
        upper = np.append(program.upper, program.row_upper[loose])
        # Bound k says that sign_k · (v[bounded_k] − edge_k) ≥ 0. One that is far off is ignored.
        edges = np.append(lower, upper)
        near = np.flatnonzero(abs(edges) < 1e6 * TYPICAL)
        self.bounded, self.edge, self.sign = (
            near % count,
            edges[near],
            np.where(near < count, 1, -1),
        )
        self.v, self.y = np.zeros(count), np.zeros(program.height)
        self.room, self.push = np.full((2, len(near)), [[TYPICAL], [1.0]])

    def run(self) -> Solution:
        for _ in range(MOST_ITERATIONS):
            residuals = self._residuals()
            errors = [abs(part).max(initial=0) for part in residuals]
            if self._slackness(0, 0) < ACCURACY and max(errors) < 1e3 * ACCURACY:
                return self._solution()
            try:
                self._step(*residuals)
            except RuntimeError:  # the system is singular
                break
        return Solution("failed")

    def _residuals(self) -> tuple[Array, Array, Array]:
        forces = np.bincount(self.bounded, self.sign * self.push, len(self.v))
        return (
            self.q @ self.v + self.c + self.a.T @ self.y - forces,
            self.a @ self.v - self.b,
            self.sign * (self.v[self.bounded] - self.edge) - self.room,
        )

    def _slackness(self, room_change: Array | int, push_change: Array | int) -> float:
        return float(np.mean((self.room + room_change) * (self.push + push_change)))

    def _step(self, dual: Array, primal: Array, distance: Array) -> None:
        from scipy.sparse import diags
        from scipy.sparse.linalg import splu

        count, ratio = len(self.v), self.push / self.room
        stiffness = np.bincount(self.bounded, ratio, count) + 1e-12
        system = self.system + diags(np.append(stiffness, np.full(len(self.y), -1e-12)))
        solve = splu(system.tocsc(), diag_pivot_thresh=0.0).solve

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
        return Solution("optimal", self.v[: self.program.width], row_duals=self.y)
