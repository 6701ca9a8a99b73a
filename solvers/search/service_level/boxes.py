"""Spatial branch and bound on the purchases, which suits few inputs and any number of scenarios.

A box of purchases is bounded by the master LP of `cuts`, with a row from `Lines` for each
service level. The box with the highest bound is split, until no box can beat the best plan.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.service_level import ENDLESS, REACHED, ServiceLevel
from yieldvendor.solvers.linear.program import narrowed
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.search.service_level.lines import Lines

IDLE = 40  # a cut of profit that has not bound for this many LPs is dropped
INTEGRALITY = 1e-7
ROUNDS = 2
KEPT = 2  # earlier rows for each service level


@dataclass(frozen=True, eq=False)
class Box:
    """A range for each variable of the first stage, and a bound on the plans within those.

    `values` is the optimum of its LP, and `promise` is roughly what a plan near that would earn.
    `rows` hold throughout the box, each as its weights on x and then its least value.
    """

    bound: float
    lower: Array
    upper: Array
    values: Array
    rows: Array
    promise: float = -np.inf

    def __lt__(self, other: "Box") -> bool:
        return self.bound > other.bound  # so that a heap gives the highest bound first


class Boxes:
    def __init__(self, master: Master, limits: Sequence[ServiceLevel], start: Array) -> None:
        self._master, self._first_stage = master, master.first_stage
        program, inputs = self._first_stage.program, self._first_stage.columns.inputs
        chances = [limit.chance(self._first_stage.problem) for limit in limits]
        self._targets = np.array([limit.low - REACHED for limit in limits])
        self._lines = [Lines(chance) for chance in chances]
        # How much a unit of each input moves the outputs, beside their typical size.
        yields = np.array([chance.on_inputs(chance.mean_yields) for chance in chances])
        self._reach = (yields / (yields @ program.size[:inputs])[:, None]).sum(axis=0)
        values = np.pad(start, (0, program.width - inputs))
        self._open = [Box(np.inf, program.lower, program.upper, values, np.zeros((0, inputs + 1)))]
        self._closed = -np.inf  # the highest bound of any box that is done with

    @property
    def nodes(self) -> int:
        return self._master.counts["nodes"]

    @property
    def bound(self) -> float:
        return max([self._closed, *(box.bound for box in self._open[:1])])

    def explore(self, known: float, enough: float) -> Box | None:
        """Split the best box and return it, or None if none is left.

        `known` is the value of the best plan, and a box that cannot pass `enough` is closed.
        """
        if not self._open:
            return None
        box = heapq.heappop(self._open)
        for part in self._parts(box) if self.nodes else [box]:
            bounded = self._bounded(part, known, enough)
            if bounded.bound > enough:
                heapq.heappush(self._open, bounded)
            else:
                self._closed = max(self._closed, bounded.bound)
        self._closed = max(self._closed, known)
        return box

    def _bounded(self, box: Box, known: float, enough: float) -> Box:
        """A round of cuts at the parent's optimum, and another at the box's own."""
        master = self._master
        master.counts["nodes"] += 1
        if self.nodes % 20 == 0:
            master.forget_idle_cuts(IDLE)
        for _ in range(ROUNDS):
            point = np.clip(box.values, box.lower, box.upper)
            ends = list(map(self._first_stage.purchases, (box.lower, box.upper, point)))
            intercepts, slopes, chances = zip(*(it.above(*ends) for it in self._lines), strict=True)
            rows = np.column_stack([slopes, self._targets - intercepts])
            score = master.evaluate(point, integers_fixed=False).score
            master.cut(score.cuts)
            box = replace(box, rows=np.vstack([box.rows[-KEPT * len(rows) :], rows]))
            box, price = self._solved(box, known)
            shortfall = np.max(self._targets - chances)
            box = replace(box, promise=score.value - price * shortfall)
            if box.bound <= enough:
                break
        return box

    def _solved(self, box: Box, known: float) -> tuple[Box, float]:
        """With its LP's bound and optimum; and what a little more service would cost there."""
        master, inputs, width = self._master, box.rows.shape[1] - 1, len(box.lower)
        weights, least = box.rows[:, :-1], box.rows[:, -1]
        if (weights @ np.minimum(box.upper[:inputs], ENDLESS) < least).any():
            return replace(box, bound=-np.inf), 0
        live = weights @ box.lower[:inputs] < least
        places = master.highs.height + np.arange(live.sum())
        master.confine(np.arange(width), box.lower, box.upper)
        master.add((Sparse.of(weights[live]), least[live], np.full(len(places), np.inf)))
        solution, price = master.solve(), 0.0
        if solution.status == "infeasible":
            box = replace(box, bound=-np.inf)
        elif solution.values is not None and solution.row_duals is not None:
            bound = master.bound(solution)
            lower, upper = narrowed(master.highs.program, solution.row_duals, bound - known)
            values = solution.values[:width]
            box = Box(min(box.bound, bound), lower[:width], upper[:width], values, box.rows)
            price = -solution.row_duals[places].sum()
        master.drop(places)
        return box, price

    def _parts(self, box: Box) -> Iterator[Box]:
        column, below, above = self._split(box)
        inputs, switches = self._first_stage.columns.orders
        integer = self._first_stage.program.integer
        for ends in ((box.lower[column], below), (above, box.upper[column])):
            lower, upper = box.lower.copy(), box.upper.copy()
            lower[column], upper[column] = ends
            lower[integer] = np.ceil(lower[integer] - INTEGRALITY)
            upper[integer] = np.floor(upper[integer] + INTEGRALITY)
            upper[inputs[upper[switches] == 0]] = 0  # an order may have no big M
            if (lower <= upper).all():
                yield replace(box, lower=lower, upper=upper)

    def _split(self, box: Box) -> tuple[int, float, float]:
        """A variable, the most that it may be in one part, and the least in the other."""
        program, (inputs, switches) = self._first_stage.program, self._first_stage.columns.orders
        values = np.clip(box.values, box.lower, box.upper)
        fraction = abs(values - values.round()) * program.integer
        unpaid = (values[inputs] > 0) & (values[switches] < 0.5) & (box.upper[switches] > 0)
        fraction[switches[unpaid]] = 1
        if fraction.max() > INTEGRALITY:
            column = int(fraction.argmax())
            return column, np.floor(values[column]), np.floor(values[column]) + 1
        lower, upper, size = map(self._first_stage.purchases, (box.lower, box.upper, program.size))
        # A range without end matters less, the further out it starts.
        width = np.where(upper < np.inf, upper - lower, 9 * size**2 / (size + lower))
        column = int((width * self._reach).argmax())
        middle = min((lower[column] + upper[column]) / 2, 2 * (lower[column] + size[column]))
        return column, middle, middle
