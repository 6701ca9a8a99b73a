"""Solving under a service level, by relaxations for the bound and by local search for the plan.

1. Solve with the concave envelope of each distribution function. That is a first bound.
2. From that plan, search locally for one that meets the exact chance.
3. Close the gap. With few inputs or many scenarios, branch on boxes of purchases. Otherwise solve
   a MILP with a polyline above each distribution function, and refine it around each plan.

The plans come from ordinary solves of convex or mixed-integer problems, by the user's method.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.service_level import ENDLESS, HAIRS, REACHED, ServiceLevel
from yieldvendor.solvers.first_stage.build import build_first_stage
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.outer_approximation import WITHOUT_HEURISTICS
from yieldvendor.solvers.proof.check import VerifiedResult
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.search.service_level import relaxations, restrictions
from yieldvendor.solvers.search.service_level.boxes import Boxes
from yieldvendor.solvers.search.service_level.relaxations import Envelope, PiecewiseLinear
from yieldvendor.solvers.search.service_level.restrictions import Ends, SameSteps
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings

FEW_INPUTS = 3  # up to here, boxes nearly always close the gap
MOST_BOXES = 40_000
SOME_BOXES = 2000  # where they may only narrow it; with more than four inputs, fewer still
PATIENCE = 100  # boxes before the first local search from one of them
USUAL_SCENARIOS = 10_000  # with more, a box takes longer, and fewer are tried
MOST_ROUNDS = 25  # of the MILP
ROUGH = 0.01  # of the gap that is left: the tolerance for the next MILP
MOST_STARTS = 4  # inputs that each lead a mix of their own
MARGINS = (2e-2, 1e-3, 1e-4, 1e-4, 1e-4, 1e-4)  # of the anchor, in each step of a local search
AROUND_THE_BEST = np.array([0.0005, 0.002, 0.008, 0.03, 0.1])  # knots, by distance in probability
AROUND_ANOTHER = np.array([0.02])
TOWARD_A_MIX = (0.002, 0.01, 0.04, 0.15)  # first cuts, by share of the way from the best plan
HALVINGS = 10  # of the range in which a level that can be had is sought
# HiGHS would spend most of its time on these small MILPs in heuristics and restarts.
QUICK = WITHOUT_HEURISTICS | {"mip_allow_restart": False}

SUMMED = ("iterations", "cuts", "nodes")

Solve = Callable[[Objective, Settings], VerifiedResult]


def needs_a_search(problem: Newsvendor) -> bool:
    limits = problem.limits_of(ServiceLevel)
    return any(not limit.stands_in and not limit.is_convex(problem) for limit in limits)


def with_envelopes(objective: Objective) -> Objective:
    """The convex relaxation."""
    problem = objective.problem
    limits = list(problem.output_limits)
    for k, limit in enumerate(limits):
        if isinstance(limit, ServiceLevel) and not limit.is_convex(problem):
            limits[k] = Envelope.of(limit, problem)
    return objective.changed(output_limits=tuple(limits))


@dataclass(eq=False)
class Search:
    """`bound` is −∞ once no plan is possible. With `any_plan`, the first one ends the search."""

    convex: Solve
    objective: Objective
    settings: Settings
    clock: Clock
    any_plan: bool = False

    def __post_init__(self) -> None:
        self.problem = problem = self.objective.problem
        self.limits = [it for it in problem.limits_of(ServiceLevel) if not it.is_convex(problem)]
        self.best: VerifiedResult | None = None
        self.bound = np.inf
        self.conflict: tuple[str, ...] = ()
        self.counts: Counter[str] = Counter()  # of all its solves
        self._tolerance = self.settings.tolerance
        self._each_solve = replace(self.settings.for_many(), tolerance=self._tolerance / 4)

    def run(self) -> None:
        for limit in self.limits:
            if self.ceiling(limit) < limit.low - REACHED:
                self.bound, self.conflict = -np.inf, (limit.name,)
                return
        relaxed = self._relax(with_envelopes(self.objective), self._each_solve)
        if relaxed is None:
            return
        self._search_from(start := relaxed.score.decisions)
        chances = [limit.chance(self.problem) for limit in self.limits]
        makers = {i for chance in chances for i in chance.makers.tolist()}
        smooth = all(chance.demand.continuous for chance in chances)
        # Boxes bound the profit on exact demand, which a plan on fixed points never quite earns.
        exact = not self._each_solve.fixed_points
        tied = self.objective.tied
        if smooth and exact and len(makers) <= FEW_INPUTS and not tied:
            self._branch(start, MOST_BOXES)
        elif self._suits_a_milp:
            self._refine_until_proven()
        elif tied:
            self._aim_higher(start)
        else:
            for mix in self._other_mixes(start):
                if not self._is_over:
                    self._search_from(mix)
            self._branch(start, exact * SOME_BOXES // max(len(makers) - 3, 1) ** 2)

    def _solve(self, objective: Objective, settings: Settings) -> VerifiedResult:
        found = self.convex(objective, settings)
        self.counts.update({k: n for k, n in found.result.statistics.items() if k in SUMMED})
        return found

    def ceiling(self, limit: ServiceLevel) -> float:
        """A chance that no plan can pass."""
        plenty = np.full(len(self.problem.inputs), ENDLESS)
        return 1.0 if self.problem.actions else limit.chance(self.problem).at(plenty)

    def _aim_higher(self, decisions: Array) -> None:
        """Until there is a plan, raise the envelopes' targets by what their optimum falls short."""
        targets = np.array([limit.low for limit in self.limits])
        aims = targets.copy()
        for _ in range(HALVINGS):
            if self.best or self._is_over:
                return
            reached = [limit.chance(self.problem).at(decisions, HAIRS[2]) for limit in self.limits]
            aims = np.minimum(aims + np.maximum(targets - reached, 0), (1 + aims) / 2)
            raised = (replace(it, low=aim) for it, aim in zip(self.limits, aims, strict=True))
            try:
                found = self._solve(with_envelopes(self.replaced(raised)), self._each_solve)
            except NoPlanError:
                return
            self._search_from(decisions := found.score.decisions)

    def replaced(self, stand_ins: Iterable[ServiceLevel | None]) -> Objective:
        """The objective with each of the `limits` replaced, or left out for None."""
        new = dict(zip(map(id, self.limits), stand_ins, strict=True))
        limits = (new.get(id(limit), limit) for limit in self.problem.output_limits)
        return self.objective.changed(output_limits=tuple(filter(None, limits)))

    @property
    def _gap(self) -> float:
        best = self.best
        return best.result.first_stage.gap(best.score, self.bound) if best else np.inf

    @property
    def _is_over(self) -> bool:
        found = self.best is not None and self.any_plan
        return found or self._gap <= self._tolerance or self.clock.expired

    def _relax(self, objective: Objective, settings: Settings) -> VerifiedResult | None:
        try:
            relaxed = self._solve(objective, settings)
        except InfeasibleError as error:
            if self.best is None:
                self.bound, self.conflict = -np.inf, error.names
            return None
        except NoPlanError as error:
            if error.status != "failed":
                raise
            return None  # out of time, or beyond the solver's precision
        self.bound = min(self.bound, relaxed.result.bound)
        return relaxed

    def _branch(self, start: Array, most: int) -> None:
        most = most * USUAL_SCENARIOS // max(len(self.problem.scenarios), USUAL_SCENARIOS)
        if self._is_over or not most:
            return
        settings = self._each_solve.for_a_side_question()
        first_stage = build_first_stage(self.objective, settings.extend, self.clock, big_m=np.inf)
        boxes = Boxes(master := Master(first_stage, self.objective, settings), self.limits, start)
        patience = PATIENCE if self.best else 0
        while not self._is_over and boxes.nodes < most:
            known, slack = self._known
            box = boxes.explore(known, known + slack / 2)
            self.bound = min(self.bound, boxes.bound)
            if box is None:
                break
            if box.promise > known + slack / 4 and boxes.nodes > patience:
                patience = 3 * boxes.nodes  # so that these searches stay few
                self._search_from(first_stage.purchases(box.values), (box.lower, box.upper))
            self.settings.report(f"service level: box {boxes.nodes:,}, gap {self._gap:.1e}")
        self.counts.update(master.counts)
        if self.bound == -np.inf:  # the boxes do not show which of the limits are to blame
            self.conflict = (*first_stage.rows.limits, *first_stage.lazy.names)

    @property
    def _known(self) -> tuple[float, float]:
        """The best plan's value, and the tolerance in money."""
        if self.best is None:
            return -np.inf, 0
        score = self.best.score
        return score.value, self._tolerance * self.best.result.first_stage.gap_unit(score)

    def _refine_until_proven(self) -> None:
        proposed: list[Array] = []
        for count in range(1, MOST_ROUNDS + 1):
            if self._is_over or not self._round(proposed):
                return
            self.settings.report(f"service level: round {count}, gap {self._gap:.1e}")

    @cached_property
    def _polylines(self) -> list[PiecewiseLinear]:
        return [PiecewiseLinear(limit, self.problem) for limit in self.limits]

    def _round(self, proposed: list[Array]) -> bool:
        """Solve the MILP, search from its plan, and refine there. False if that led nowhere."""
        if self.best:
            for relaxation in self._polylines:
                relaxation.refine(self.best.score.decisions, AROUND_THE_BEST)
        gap_before = self._gap
        relaxed = self._solve_the_milp(proposed)
        if relaxed is None:
            return False
        x = relaxed.score.decisions
        is_new = not (proposed and np.array_equal(proposed[-1], x))
        if not self._is_over:
            self._search_from(x)
        for relaxation in self._polylines:
            relaxation.refine(x, AROUND_ANOTHER)
        proposed.append(x)
        return is_new or self._gap <= gap_before / 2

    def _solve_the_milp(self, proposed: list[Array]) -> VerifiedResult | None:
        usual = self._each_solve
        settings = replace(
            usual,
            extend=relaxations.with_blocks(usual.extend, self._polylines),
            solver_options={**({} if usual.solver else QUICK), **(usual.solver_options or {})},
            # While the polylines are rough, a rough solve of the MILP loses little.
            tolerance=max(usual.tolerance, min(self._gap, 1) * ROUGH),
        )
        objective = self.replaced([None] * len(self.limits))
        # Each cut that is missing would cost another solve of the MILP.
        objective = replace(objective, likely_plans=(*proposed, *self._around_the_best()))
        return self._relax(objective, settings)

    def _around_the_best(self) -> Iterator[Array]:
        if self.best is None:
            return
        x = self.best.score.decisions
        yield x
        if self.objective.tied:
            return
        for mix, share, sign in product(self._other_mixes(x), TOWARD_A_MIX, (1, -1)):
            if (near := x + sign * share * (mix - x)).min() >= 0:
                yield near

    def _other_mixes(self, x: Array) -> Iterator[Array]:
        """Equal parts of the inputs that make an output most cheaply, and then each in the lead."""
        chance = self.limits[0].chance(self.problem)
        mean_yield = chance.mean_yields
        cost = self.problem.mean(self.problem.cost)[chance.makers] / mean_yield
        cheapest = np.argsort(np.where(x[chance.makers] > 0, -np.inf, cost), kind="stable")
        amount = max(chance.weight @ chance.made(x), np.mean(chance.demand.expected))
        mixed = cheapest[: 5 * MOST_STARTS]
        equal = np.isin(np.arange(len(cost)), mixed) / len(mixed)
        leading = (0.1 * equal + 0.9 * (np.arange(len(cost)) == k) for k in cheapest[:MOST_STARTS])
        for shares in (equal, *leading):
            start = x.copy()
            start[chance.makers] = shares * amount / mean_yield
            yield start

    def _search_from(self, x: Array, box: Ends | None = None) -> None:
        """Solve near x, and move the anchor to that plan, while that could give the best one."""
        if box:  # which the first plan stays in, as the tangents could lead it away
            found = self._step(x, MARGINS[-1], box)
            if found is None or found is not self.best:
                return
            x = found.score.decisions
        known, last = self._known[0], -np.inf
        for margin in MARGINS:
            found = self._step(x, margin)
            if found is None or self._is_over:
                return
            gap_to = partial(found.result.first_stage.gap, found.score)
            gain, behind = -gap_to(last), gap_to(known)
            if abs(behind) <= self._tolerance / 10 or gain <= max(self._tolerance, behind) / 4:
                return
            x, last = found.score.decisions, found.score.value

    def _step(self, x: Array, margin: float, box: Ends | None = None) -> VerifiedResult | None:
        if self.clock.with_grace().expired:
            return None
        problem = self.problem
        if self.objective.tied:
            return self._consider([restrictions.restricted(it, problem, x) for it in self.limits])
        tangents = [restrictions.anchored(limit, problem, x, margin, box) for limit in self.limits]
        smooth = [limit.chance(problem).demand.continuous for limit in self.limits]
        # The tangents of a smoothed staircase only come near its corner, which the MILP finds.
        found = self._consider(tangents) if all(smooth) or not self._suits_a_milp else None
        if all(smooth):
            return found
        for near in (x, found.score.decisions if found else tangents[smooth.index(False)].anchor):
            pairs = zip(tangents, smooth, strict=True)
            self._consider([t if is_smooth else SameSteps.like(t, near) for t, is_smooth in pairs])
        return found

    @cached_property
    def _suits_a_milp(self) -> bool:
        return all(PiecewiseLinear.suits(limit, self.problem) for limit in self.limits)

    def _consider(self, stand_ins: Sequence[ServiceLevel]) -> VerifiedResult | None:
        """Each stand-in is checked as the exact constraint, so any plan found meets that."""
        try:
            found = self._solve(self.replaced(stand_ins), self._each_solve)
        except NoPlanError:
            return None
        if self.best is None or found.score.value > self.best.score.value:
            self.best = found
        return found
