"""What it would be worth to know the yields, or the yields and demand, before buying."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.value.variants import one_scenario, with_known_demand
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, UnboundedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem.constraints import FillRate, InStock
from yieldvendor.models.problem.outcomes import Outcomes, by_scenario, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.service_level import ServiceLevel
from yieldvendor.solvers.first_stage.extension import reads_scenarios
from yieldvendor.solvers.plan import Plan, decisions_of
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.second_stage.outcome_profit import net_profits
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_for

CHANGES_MEANING = "what extend says of expected output or spend would mean another thing"


@dataclass(frozen=True)
class Estimate:
    worth: float
    standard_error: float = 0.0
    notes: tuple[str, ...] = ()


class Informed(NamedTuple):
    """The best plan for one case. `gain` is over the plan we have, before that one's added cost."""

    x: Array
    extra_cost: float
    profit: float
    gain: float


class NoFigureError(Exception):
    """There is no sound figure. The message says why."""


@dataclass(frozen=True, eq=False)
class WaitAndSee:
    """Compares informed plans with the best `plan`, by the problem's own objective."""

    plan: Plan
    settings: Settings
    samples: int
    executor: Executor | None

    @property
    def problem(self) -> Newsvendor:
        return self.plan.problem

    @property
    def robust(self) -> bool:
        return self.problem.risk.moves_probability

    def estimates(self) -> dict[str, Estimate]:
        questions = {
            "evpi": ("EVPI", self._knowing_all),
            "yield_information": ("worth of knowing yields", self._knowing_yields),
        }
        found = {}
        for key, (label, estimate) in questions.items():
            try:
                found[key] = estimate()
            except UnboundedError as error:
                found[key] = Estimate(np.inf, np.nan, (f"With foresight, {error}.",))
            except NoFigureError as reason:
                found[key] = Estimate(np.nan, np.nan, (f"There is no {label}: {reason}.",))
        return found

    def _knowing_all(self) -> Estimate:
        """EVPI: a plan of its own for each joint outcome of yield and demand."""
        problem = self.problem
        if names := problem.guaranteed_outputs:
            raise NoFigureError(f"scarf demand ({listing(names)}) has no distribution to foresee")
        outcomes = joint_outcomes(problem, self.settings.seed, self.samples, 0, "random", False)
        assert outcomes.demand is not None
        counts = np.bincount(outcomes.scenario, minlength=len(problem.scenarios))
        if self.robust and counts.min() < (1 if outcomes.exact else 2):
            cause = f"some are too rare in {outcomes.description}"
            raise NoFigureError(f"the robust measure needs every scenario, and {cause}")
        pairs = zip(outcomes.scenario, outcomes.demand.T, strict=True)
        cases = [with_known_demand(one_scenario(problem, s), demand) for s, demand in pairs]
        informed = np.array([plan.profit for plan in self._solve_each(cases, "EVPI")])
        blind = self._blind_profits(outcomes)

        notes = [f"EVPI is over {outcomes.description}."]
        if promises := self._limits_of(InStock):
            notes.append(f"EVPI is a lower bound: informed plans still make what {promises} asks.")
        if self.robust:
            gain = self._robust_gain(outcomes, informed - blind)
        else:
            gains = self._gains(informed, blind, outcomes.probability)
            gain = _mean(gains, outcomes.probability, outcomes.exact)
        return replace(gain, notes=tuple(notes))

    def _knowing_yields(self) -> Estimate:
        """A plan of its own for each scenario, with demand still unknown."""
        problem = self.problem
        chosen, chance, exact = self._scenarios()
        if len(chosen) == 1:
            return Estimate(0.0)
        cases = [one_scenario(problem, s) for s in chosen.tolist()]
        plans = self._solve_each(cases, "knowing yields")
        gains = np.array([informed_plan.gain for informed_plan in plans]) + self.plan.extra_cost
        if problem.risk.neutral:
            return _mean(gains, chance, exact)
        if self.robust:
            return self._robust_gain(by_scenario(problem), gains)
        note = "The worth of knowing yields is a lower bound: the informed plans are risk neutral."
        gains = self._gains_under_risk(plans, chosen, chance)
        return replace(_mean(gains, chance, exact), notes=(note,))

    def _scenarios(self) -> tuple[Array, Array, bool]:
        """Those that count, or a sample of them; their chances; and whether that is all of them."""
        chance = self.problem.scenarios.probability
        # The robust measure can move probability to a scenario that has none.
        chosen = np.arange(len(chance)) if self.robust else np.flatnonzero(chance)
        if len(chosen) <= self.samples:
            return chosen, chance[chosen], True
        if self.robust:
            advice = f"set samples to {len(chosen)}"
            raise NoFigureError(f"the robust measure needs every scenario; {advice}")
        rng = np.random.default_rng(self.settings.seed)
        chosen = rng.choice(len(chance), self.samples, p=chance)
        return chosen, np.full(self.samples, 1 / self.samples), False

    def _gains_under_risk(self, plans: list[Informed], chosen: Array, chance: Array) -> Array:
        """Each chosen scenario's part in the gain, if its informed plan is used in it."""
        problem, risk = self.problem, self.problem.risk
        sample = problem.in_scenarios(problem.scenarios.take(chosen, chance), chosen)
        outcomes = joint_outcomes(sample, self.settings.seed)
        blind = self._blind_profits(outcomes, chosen)
        informed = blind.copy()
        for s in np.unique(outcomes.scenario):
            in_scenario = outcomes.scenario == s
            own = outcomes.take(in_scenario, outcomes.probability[in_scenario])
            informed[in_scenario] = net_profits(own, plans[s].x) - plans[s].extra_cost
        if risk.floor is not None and risk.value(informed, outcomes.probability) < risk.floor:
            return np.zeros(len(chosen))
        gains = self._gains(informed, blind, outcomes.probability)
        return np.bincount(outcomes.scenario, gains * outcomes.probability, len(chosen)) / chance

    def _gains(self, informed: Array, blind: Array, chance: Array) -> Array:
        """Each outcome's part in the gain in the objective, which is their mean."""
        risk = self.problem.risk
        if risk.neutral:
            return informed - blind
        after = risk.utility(informed, risk.threshold(informed, chance))
        before = risk.utility(blind, risk.threshold(blind, chance))
        return (1 - risk.weight) * (informed - blind) + risk.weight * (after - before)

    def _robust_gain(self, outcomes: Outcomes, gains: Array) -> Estimate:
        """The gain in the objective, if each scenario's profit rises by its outcomes' mean gain."""
        risk, chance = self.problem.risk, self.problem.scenarios.probability
        gain, square = outcomes.mean_by_scenario(np.array([gains, gains**2]))
        blind = self._blind_profits(by_scenario(self.problem))
        _, worst = risk.stress(blind + gain, chance)
        in_risk = worst @ (blind + gain) - risk.value(blind, chance)
        worth = max((1 - risk.weight) * chance @ gain + risk.weight * in_risk, 0)
        if outcomes.exact:
            return Estimate(worth)
        variance = (square - gain**2).clip(min=0) / (np.bincount(outcomes.scenario) - 1)
        weights = (1 - risk.weight) * chance + risk.weight * worst
        return Estimate(worth, np.sqrt(weights**2 @ variance))

    def _blind_profits(self, outcomes: Outcomes, scenarios: Array | slice = slice(None)) -> Array:
        x, levels = self.problem.split(decisions_of(self.plan))
        decisions = x if levels is None else np.append(x, levels[scenarios])
        return net_profits(outcomes, decisions) - self.plan.extra_cost

    def _limits_of(self, kind: type) -> str:
        return listing(limit.name for limit in self.problem.limits_of(kind))

    def _solve_each(self, cases: list[Newsvendor], label: str) -> list[Informed]:
        for kind in (FillRate, ServiceLevel):
            if names := self._limits_of(kind):
                promise = f"a {kind.kind} ({names})"
                raise NoFigureError(f"{promise} spans all outcomes, so none has its own plan")
        if names := listing(name for name in self.problem.ties_to_actions if name != "risk"):
            raise NoFigureError(f"it cannot be had where the actions must meet {names}")
        if reads_scenarios(self.problem, self.settings.extend):
            raise NoFigureError("extend uses scenarios_of, so its rules span the scenarios")
        x = self.plan.purchases.to_numpy()
        work = partial(_informed, self.settings.for_a_side_question(), x)
        try:
            plans = run_all(work, cases, self.executor, self.settings, label)
        except InfeasibleError:
            raise NoFigureError(CHANGES_MEANING) from None
        # Our plan is open to the informed buyer too, unless a constraint now means another thing.
        if self.settings.extend and any(map(self._does_worse, plans)):
            raise NoFigureError(CHANGES_MEANING)
        return plans

    def _does_worse(self, informed: Informed) -> bool:
        stake = abs(informed.profit) + abs(self.problem.overage) @ self.plan.purchases.to_numpy()
        return bool(informed.gain + self.plan.extra_cost < -self.settings.tolerance * stake)


def _informed(settings: Settings, x: Array, case: Newsvendor) -> Informed:
    objective = Objective.of(case, settings.seed)
    plan = solve_for(objective, settings)
    gain = plan.expected_profit - objective.score_plan(x).mean
    return Informed(plan.purchases.to_numpy(), plan.extra_cost, plan.expected_profit, gain)


def _mean(gains: Array, chance: Array, exact: bool) -> Estimate:
    error = 0.0 if exact else gains.std(ddof=1) / np.sqrt(len(gains))
    return Estimate(max(float(chance @ gains), 0), error)
