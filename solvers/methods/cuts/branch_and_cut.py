"""Branch and cut (Quesada and Grossmann): one tree of master LPs, with cuts added as it grows.

A MILP solver must start a new tree whenever tangents are added, and is slow on rows as dense as
these. Here each node's LP starts from the last, and tangents that stop mattering are dropped.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.linear.program import Solution, narrowed
from yieldvendor.solvers.methods.cuts.kelley import Bounds
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.proof.results import Incumbent, better

MOST_NODES = 50_000  # past this, or
MOST_NODES_WITHOUT_A_PLAN = 2000  # past this, a MILP solver's own techniques are needed
INTEGRALITY = 1e-7  # a variable this near an integer is tried at that integer
WORTH_A_CUT = 0.2  # a node gets tangents if they could close this share of its gap
IDLE = 30  # a tangent that has not bound for this many LPs is dropped
MOST_CUTS_AT_A_LEAF = 500


@dataclass(frozen=True, eq=False)
class Branch:
    """The last split above a node: its variable, whether it went up, and how far."""

    variable: int
    up: bool
    distance: float


@dataclass(frozen=True, eq=False)
class Node:
    """A range for each integer variable, and a bound on the plans within those."""

    bound: float
    lower: Array
    upper: Array
    branch: Branch | None = None

    def __lt__(self, other: "Node") -> bool:
        return self.bound > other.bound  # so that a heap gives the highest bound first


class PseudoCosts:
    """What moving each variable down or up has cost so far, per unit: a guide to branching."""

    def __init__(self, count: int) -> None:
        self._total, self._times = np.zeros((2, 2, count))

    def record(self, branch: Branch, loss: float) -> None:
        rate = max(loss, 0) / max(branch.distance, INTEGRALITY)
        self._total[int(branch.up), branch.variable] += rate
        self._times[int(branch.up), branch.variable] += 1

    def choose(self, values: Array) -> int:
        """The variable whose two branches should both lose most."""
        distance = np.array([values - np.floor(values), np.ceil(values) - values])
        fractional = distance.min(axis=0) > INTEGRALITY
        if not fractional.any():
            return int(distance.min(axis=0).argmax())
        usual = self._total.sum() / max(self._times.sum(), 1) or 1
        rate = np.where(self._times > 0, self._total / np.maximum(self._times, 1), usual)
        loss = np.maximum(rate * distance, 1e-6 * usual)
        return int(np.where(fractional, loss.prod(axis=0), -1).argmax())


class BranchAndCut:
    def __init__(self, master: Master) -> None:
        self._master, self._first_stage = master, master.first_stage
        self._columns = np.flatnonzero(master.integer)
        self._pseudo_costs = PseudoCosts(len(self._columns))
        self._best: Incumbent | None = None
        self._closed = -np.inf  # the highest bound of any node that is done with
        self._counts = master.counts

    def search(self, bound: float) -> tuple[Bounds, bool]:
        """What was found, and whether the search gave up with time to spare."""
        program = self._first_stage.program
        lower, upper = program.lower[self._columns], program.upper[self._columns]
        waiting = [Node(bound, np.ceil(lower), np.floor(upper))]
        plunge: list[Node] = []  # going straight on finds plans early, and keeps each LP warm
        while (plunge or waiting) and not self._out_of_time:
            if self._counts["nodes"] > (MOST_NODES if self._best else MOST_NODES_WITHOUT_A_PLAN):
                break
            children = self._explore(plunge.pop() if plunge else heapq.heappop(waiting))
            plunge = children[:1]
            for child in children[1:]:
                heapq.heappush(waiting, child)
            self._report(plunge + waiting[:1])
        unexplored = plunge + waiting[:1]
        status = "stopped" if unexplored else "failed" if self._closed > -np.inf else "infeasible"
        bound = self._bound(unexplored)
        settled = status == "infeasible" or self._cannot_improve(bound, share=1)
        return Bounds(self._best, bound, Solution(status)), not (settled or self._out_of_time)

    @property
    def _out_of_time(self) -> bool:
        clock = self._first_stage.clock
        return clock.expired and bool(self._best or clock.with_grace().expired)

    def _bound(self, waiting: list[Node]) -> float:
        reached = self._best.score.value if self._best else -np.inf
        return max(self._closed, reached, *(node.bound for node in waiting))

    def _cannot_improve(self, bound: float, share: float = 0.5) -> bool:
        """Whether the best plan is within this share of the tolerance of the bound."""
        gap = self._first_stage.gap(self._best.score, bound) if self._best else np.inf
        return gap <= share * self._master.settings.tolerance

    def _explore(self, node: Node) -> list[Node]:
        """Solve a node, and return its children, the more promising first."""
        if self._cannot_improve(node.bound):
            return self._close(node.bound)
        self._counts["nodes"] += 1
        if self._counts["nodes"] % 10 == 0:
            self._master.forget_idle_cuts(IDLE)
        self._master.confine(self._columns, node.lower, node.upper)
        solution = self._solve()
        if solution.values is None:
            return self._close(-np.inf if solution.status == "infeasible" else node.bound)
        if node.branch:
            self._pseudo_costs.record(node.branch, node.bound - solution.objective)
        bound = min(node.bound, self._master.bound(solution))
        values = np.clip(solution.values[self._columns], node.lower, node.upper)
        if self._cannot_improve(solution.objective) or (values == np.round(values)).all():
            return self._close(bound)
        return self._children(self._narrowed(replace(node, bound=bound), solution), values)

    def _close(self, bound: float) -> list[Node]:
        self._closed = max(self._closed, bound)
        return []

    def _solve(self) -> Solution:
        """One round of tangents at a fractional point, and as many as it takes at a whole one."""
        master, solution = self._master, self._master.solve()
        for rounds in range(MOST_CUTS_AT_A_LEAF):
            if solution.values is None or self._cannot_improve(solution.objective):
                break
            integers = solution.values[self._columns]
            integral = bool(abs(integers - np.round(integers)).max() < INTEGRALITY)
            if (rounds and not integral) or self._out_of_time:
                break
            found = master.evaluate(solution.values, integral)
            if integral and master.reaches_the_floor(found):
                self._best = better(self._best, found)
            if not integral and not self._is_worth_a_cut(found, solution):
                break
            master.cut_off(solution.values, found.score.cuts)
            before, solution = solution.values, master.solve()
            if solution.values is not None and np.array_equal(before, solution.values):
                break
        return solution

    def _is_worth_a_cut(self, found: Incumbent, solution: Solution) -> bool:
        if self._best is None or not self._master.reaches_the_floor(found):
            return True
        gap = solution.objective - self._best.score.value
        return solution.objective - found.score.value > WORTH_A_CUT * gap

    def _narrowed(self, node: Node, solution: Solution) -> Node:
        if self._best is None or solution.row_duals is None:
            return node
        gap = self._master.bound(solution) - self._best.score.value
        lower, upper = narrowed(self._master.highs.program, solution.row_duals, gap)
        lower, upper = lower[self._columns] - INTEGRALITY, upper[self._columns] + INTEGRALITY
        return replace(node, lower=np.ceil(lower), upper=np.floor(upper))

    def _children(self, node: Node, values: Array) -> list[Node]:
        k = self._pseudo_costs.choose(values)
        fraction = values[k] - np.floor(values[k])
        lower, upper = node.lower.copy(), node.upper.copy()
        upper[k] = min(np.floor(values[k]), upper[k])
        lower[k] = max(np.ceil(values[k]), lower[k])
        down = Node(node.bound, node.lower, upper, Branch(k, False, fraction))
        up = Node(node.bound, lower, node.upper, Branch(k, True, 1 - fraction))
        # An order that is open at all is likelier to pay than its small fraction suggests.
        up_first = fraction > 0.5 or self._first_stage.program.upper[self._columns[k]] == 1
        children = [up, down] if up_first else [down, up]
        return [child for child in children if (child.lower <= child.upper).all()]

    def _report(self, waiting: list[Node]) -> None:
        if self._best and not self._first_stage.clock.expired:
            gap = self._first_stage.gap(self._best.score, self._bound(waiting))
            self._master.settings.report(f"cuts: node {self._counts['nodes']:,}, gap {gap:.1e}")
