"""A tighter master MILP, for outputs that only one input makes.

Such an output's term of profit is a concave function f of one purchase x, which allows two things.

- Perspective cuts (Frangioni and Gentile). If x needs an order z, any cut theta ≤ a + s x can be
  written as theta ≤ f(0) + (a − f(0)) z + s x. A fraction of an order then earns only that
  fraction of the profit, whatever the big M.
- The incremental formulation. If x comes in lots, each lot near the relaxed plan gets a binary
  that earns just what that lot adds. This is exact there, and gives each lot a reduced cost.
"""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.profit import tangents
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Rows
from yieldvendor.solvers.methods.cuts.master import Master

WINDOW = 6  # lots that get a binary each
OFFSETS = 0.001 * 4.0 ** np.arange(5)  # of tangents, as shares of the quantity that they surround
MOST_CENTRINGS = 4
HALVINGS = 20


class SingleSource:
    def __init__(self, master: Master, relaxed: Array) -> None:
        """`relaxed` has the best purchases with fractions allowed."""
        self._master, self._first_stage = master, master.first_stage
        self._problem = problem = master.objective.problem
        columns, links = self._first_stage.columns, problem.scenarios.links
        self._order = np.full(columns.inputs, -1)  # each input's column for z, if it has a cap
        capped = np.isin(columns.orders.inputs, list(self._first_stage.cap_rows))
        self._order[columns.orders.inputs[capped]] = columns.orders.integers[capped]
        alone = np.bincount(links.row, minlength=len(links)) == 1
        has_rule = (problem.lot > 0) | (self._order >= 0)
        self._links = links.where(alone[links.row] & has_rule[links.column] & (not problem.actions))
        self._centre = relaxed
        self._left_the_window = np.zeros(columns.inputs, dtype=bool)
        self._tangents: list[Rows] = []
        self._ordered = self._links.where(self._order[self._links.column] >= 0)
        self.applies = bool(len(self._links.value))
        if self.applies:
            self._at_zero = self._terms(0 * relaxed)
            self._find_the_centre()

    def tighten(self, program: Program) -> Program:
        """The master, with the same optimum over whole plans and a closer relaxation."""
        if not self.applies:
            return program
        for rows in self._tangents:
            program = program.with_rows(*rows)
        # Within its window the increments are exact, and other cuts would only slow the solver.
        links = self._links
        exact = (self._problem.lot > 0) & ~self._left_the_window
        theta = self._master.theta[links.row[exact[links.column]]]
        program = program.without_rows(program.matrix.row[np.isin(program.matrix.column, theta)])
        return self._in_perspective(self._with_increments(program))

    def notice(self, x: Array) -> None:
        """Take note of purchases that the MILP proposed."""
        self._left_the_window |= abs(x - self._centre) > (WINDOW // 2) * self._problem.lot

    def _terms(self, x: Array) -> Array:
        return tangents(self._problem, x).at(x)

    def _in_perspective(self, program: Program) -> Program:
        order = np.full(program.width, -1)
        at_zero = np.zeros(program.width)
        theta = self._master.theta[self._ordered.row]
        order[theta] = self._order[self._ordered.column]
        at_zero[theta] = self._at_zero[self._ordered.row]
        cuts = program.matrix.where(order[program.matrix.column] >= 0)
        upper = program.row_upper.copy()
        lift = np.maximum(upper[cuts.row] - at_zero[cuts.column], 0)
        upper[cuts.row] -= lift
        matrix = program.matrix.with_entries(cuts.row, order[cuts.column], -lift, program.width)
        return replace(program, matrix=matrix, row_upper=upper)

    def _with_increments(self, program: Program) -> Program:
        """lots = first · z + (a binary for each lot of the window) + above − below."""
        lot, lots = self._problem.lot, self._first_stage.columns.lots
        chosen = np.isin(lots.inputs, self._links.column)
        inputs, count = lots.inputs[chosen], int(chosen.sum())
        if not count:
            return program
        first = np.maximum(np.round(self._centre[inputs] / lot[inputs]) - WINDOW // 2, 0)
        steps = program.width + np.arange(count * (WINDOW + 2)).reshape(count, -1)
        most = np.column_stack([first, np.ones((count, WINDOW)), np.full(count, np.inf)])
        whole = np.ones(most.size)
        program = program.with_columns(0 * whole, most.ravel(), integer=whole, size=1)
        direction = np.append(-1, np.ones(WINDOW + 1))  # below, the window, above

        order = self._order[inputs]
        ordered = order >= 0
        counted = Sparse.by_row(
            np.column_stack([lots.integers[chosen], np.maximum(order, 0), steps]),
            np.column_stack([np.ones(count), -first * ordered, np.tile(-direction, (count, 1))]),
            program.width,
        )
        program = program.with_rows(counted, first * ~ordered, first * ~ordered)

        binaries = steps[ordered, 1:-1].ravel()
        pairs = np.column_stack([binaries, np.repeat(order[ordered], WINDOW)])
        tied = Sparse.by_row(pairs, np.tile([1.0, -1.0], (len(pairs), 1)), program.width)
        program = program.with_rows(tied, np.full(len(pairs), -np.inf), np.zeros(len(pairs)))

        links = self._links.where(lot[self._links.column] > 0)
        maker = inputs.searchsorted(links.column)
        x, levels = np.zeros(len(lot)), []
        for step in range(-1, WINDOW + 2):
            x[inputs] = lot[inputs] * np.maximum(first + step, 0)
            levels.append(self._terms(x)[links.row])
        gains = direction * np.diff(levels, axis=0).T
        earned = Sparse.by_row(
            np.column_stack([self._master.theta[links.row], steps[maker]]),
            np.column_stack([np.ones(len(maker)), -gains]),
            program.width,
        )
        return program.with_rows(earned, np.full(len(maker), -np.inf), levels[1])

    def _find_the_centre(self) -> None:
        """Put tangents around what each input would be bought at if it were ordered.

        That depends on the prices of the limits, which depend on the tangents in turn.
        """
        master, ordered = self._master, self._ordered
        if not len(ordered.value):
            return
        has_order = np.isin(np.arange(len(self._problem.outputs)), ordered.row)
        shares = np.concatenate([1 - OFFSETS, [1], 1 + OFFSETS])
        for _ in range(MOST_CENTRINGS):
            program = self.tighten(master.highs.program).relaxed()
            found = Highs(program, self._first_stage.scale.money).solve(self._first_stage.clock)
            if found.values is None or found.row_duals is None:
                return
            before, centre = self._centre, np.maximum(self._first_stage.purchases(found.values), 0)
            centre[ordered.column] = self._if_ordered(program, found.row_duals)[ordered.column]
            self._centre = centre
            around = (tangents(self._problem, share * centre) for share in shares)
            self._tangents = [master.as_rows(cuts, has_order) for cuts in around]
            moved = abs(centre - before) - OFFSETS[0] * centre
            if np.median(moved[ordered.column]) <= 0:
                return

    def _if_ordered(self, program: Program, duals: Array) -> Array:
        """Where each input's own outputs earn, at the margin, what the other rows charge for it."""
        first_stage, ordered, theta = self._first_stage, self._ordered, self._master.theta
        matrix, count = program.matrix, first_stage.columns.inputs
        is_cut = matrix.row_sums(np.isin(matrix.column, theta[ordered.row])) > 0
        duals = np.where(is_cut, 0, duals)
        duals[[*first_stage.cap_rows.values(), *first_stage.rows.rules]] = 0
        reduced = program.cost - matrix.weighted_rows(duals)
        weight = np.zeros(len(self._problem.outputs))
        weight[ordered.row] = reduced[theta[ordered.row]]
        size, share = program.size[:count], np.full(count, 0.5)
        for halving in range(2, HALVINGS):  # share / (1 − share) covers every quantity
            slope = tangents(self._problem, size * share / (1 - share)).slope.weighted_rows(weight)
            share += np.where(slope + reduced[:count] > 0, 1, -1) * 0.5**halving
        return np.maximum(size * share / (1 - share), self._problem.min_order)
