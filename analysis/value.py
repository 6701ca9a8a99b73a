"""What modelling uncertainty, foresight and by-products are each worth."""

from concurrent.futures import Executor
from dataclasses import fields, replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.cases import labelled
from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.verdict import breaches
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, NoPlanError, UnboundedError
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem import PRICES, Newsvendor
from yieldvendor.models.profit.expected import expected_profit, expected_sales, output
from yieldvendor.models.profit.joint import joint_outcomes
from yieldvendor.models.profit.objective import Objective
from yieldvendor.models.risk import Risk
from yieldvendor.models.scenarios import Scenarios
from yieldvendor.solvers.plan import value_of
from yieldvendor.solvers.settings import Options, Settings, check_whole
from yieldvendor.solvers.solve import solve_for, solve_with


def value(
    problem: Newsvendor,
    *,
    primary: str | None = None,
    samples: int = 500,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.Series:
    """VSS, EVPI, the worth of knowing yields, and the loss from ignoring by-products.

    `primary` is the one output that the by-product-blind buyer sees: by default, the one with
    the most revenue. Foresight is exact up to `samples` outcomes, and sampled beyond that.
    """
    check_whole("samples", samples, 2, 1_000_000)
    if primary is not None and name_key(primary) not in positions(problem.outputs):
        raise InputError(f"there is no output '{primary}'; {suggestion(primary, problem.outputs)}")
    study = Study(problem, Settings(**options), samples, executor)
    revenue = problem.mean(problem.price * expected_sales(problem, output(problem, study.x)).T)
    j = int(revenue.argmax()) if primary is None else positions(problem.outputs)[name_key(primary)]
    shares = pd.Series(revenue / (revenue.sum() or np.nan), problem.outputs)
    vss, _ = study.loss_from(_averaged(problem), "planning on averages")
    loss, blind = study.loss_from(_only(problem, j), f"planning for {problem.outputs[j]} alone")
    figures = {"objective": study.best, "vss": vss}
    figures["evpi"], figures["evpi_standard_error"] = study.knowing_all()
    figures["yield_information"], figures["yield_information_standard_error"] = (
        study.knowing_yields()
    )
    figures["byproducts_loss"] = loss
    figures["byproducts_loss_fraction"] = loss / (abs(study.best) or np.nan)
    figures |= {f"primary_only_buy.{i}": q for i, q in zip(problem.inputs, blind, strict=True)}
    figures |= (
        shares.sort_values(ascending=False, kind="stable").add_prefix("revenue_share.").to_dict()
    )
    series = pd.Series(figures, dtype=float, name="value").rename_axis("measure")
    return labelled(series, "value", problem, primary=problem.outputs[j], notes=study.notes)


class Study:
    """Compares other ways to decide with the best plan, by the problem's own objective."""

    def __init__(
        self, problem: Newsvendor, settings: Settings, samples: int, executor: Executor | None
    ) -> None:
        self.problem, self.settings, self.samples, self.executor = (
            problem,
            settings,
            samples,
            executor,
        )
        self.objective = Objective.of(problem, settings.seed)
        plan = solve_for(self.objective, settings)
        self.x, self.best = plan.purchases.to_numpy(), value_of(plan)
        self.quiet = Settings(
            "cuts", seed=settings.seed, tolerance=settings.tolerance, extend=settings.extend
        )
        self.notes = [] if plan.status == "optimal" else ["The best plan is not proven optimal."]
        if len(problem.scenarios) > 1 and (
            any(len(getattr(problem, name)) > 1 for name in ("cost", *PRICES))
            or any(demand.varies for demand in problem.demand)
        ):
            self.notes.append(
                "Knowing the yields also reveals the prices and demand of their scenario."
            )

        if len(problem.cost) > 1 and any(limit.on_cost for limit in problem.limits):
            self.notes.append("With foresight too, limits on cost count each input's mean cost.")

    def loss_from(self, simpler: Newsvendor, label: str) -> tuple[float, Array]:
        """What is lost by buying the best plan for a simpler problem; and that plan."""
        try:
            x = solve_with(simpler, self.quiet).purchases.to_numpy()
        except NoPlanError as error:
            self.notes.append(f"There is no plan when {label} ({error.status}).")
            return np.nan, np.full(len(self.x), np.nan)
        if broken := breaches(self.objective, x, self.quiet):
            self.notes.append(
                f"The plan from {label} breaks {broken[0]}, so it has no loss in money."
            )
            return np.nan, x
        return max(self.best - self.objective.score_plan(x).value, 0), x

    def knowing_all(self) -> tuple[float, float]:
        """EVPI: a plan of its own for each joint outcome of yield and demand."""
        outcomes = joint_outcomes(self.problem, self.settings.seed, self.samples, 0, "random")
        assert outcomes.demand is not None
        pairs = zip(outcomes.scenario, outcomes.demand.T, strict=True)
        cases = [_certain(_scenario(self.problem, s), demand) for s, demand in pairs]
        self.notes.append(f"EVPI is over {outcomes.description}.")
        if (plans := self._solve_each(cases, "EVPI")) is None:
            return np.inf, np.nan
        informed = np.array([expected_profit(*pair) for pair in zip(cases, plans, strict=True)])
        chance, blind = outcomes.probability, outcomes.net_profits(self.x)
        gain = self._worth(informed, chance) - self._worth(blind, chance)
        return _estimate(gain, chance, outcomes.exact)

    def knowing_yields(self) -> tuple[float, float]:
        """A plan of its own for each scenario, with demand still unknown."""
        problem, chance = self.problem, self.problem.scenarios.probability
        chosen = np.flatnonzero(chance)
        if exact := len(chosen) <= self.samples:
            chance = chance[chosen]
        else:
            rng = np.random.default_rng(self.settings.seed)
            chosen, chance = (
                rng.choice(len(chance), self.samples, p=chance),
                np.full(self.samples, 1 / self.samples),
            )
        if len(chosen) == 1:
            return 0.0, 0.0
        cases = [_scenario(problem, s) for s in chosen.tolist()]
        if (plans := self._solve_each(cases, "knowing yields")) is None:
            return np.inf, np.nan
        if problem.risk.neutral:
            pairs = zip(cases, plans, strict=True)
            gain = np.array([expected_profit(c, x) - expected_profit(c, self.x) for c, x in pairs])
            return _estimate(gain, chance, exact)
        self.notes.append(
            "The worth of knowing yields is a lower bound: the informed plans are risk neutral."
        )
        outcomes = joint_outcomes(
            problem.in_scenarios(problem.scenarios.take(chosen, chance), chosen), self.settings.seed
        )
        blind = outcomes.net_profits(self.x)
        informed = blind.copy()
        for s, x in enumerate(plans):
            own = outcomes.scenario == s
            informed[own] = outcomes.net_profits(x)[own]
        floor = problem.risk.floor
        if floor is not None and problem.risk.value(informed, outcomes.probability) < floor:
            return 0.0, 0.0
        gain = self._worth(informed, outcomes.probability) - self._worth(
            blind, outcomes.probability
        )
        gain = np.bincount(outcomes.scenario, gain * outcomes.probability, len(chosen)) / chance
        return _estimate(gain, chance, exact)

    def _worth(self, profit: Array, chance: Array) -> Array:
        """Each outcome's part in the objective, which is their mean."""
        risk = self.problem.risk
        return (1 - risk.weight) * profit + risk.weight * risk.utility(
            profit, risk.threshold(profit, chance)
        )

    def _solve_each(self, cases: list[Newsvendor], label: str) -> list[Array] | None:
        try:
            return run_all(
                partial(_purchases, self.quiet), cases, self.executor, self.settings, label
            )
        except UnboundedError as error:
            self.notes.append(f"With foresight, {error}.")
            return None


def _estimate(gain: Array, chance: Array, exact: bool) -> tuple[float, float]:
    return max(float(chance @ gain), 0), 0 if exact else gain.std(ddof=1) / np.sqrt(len(gain))


def _purchases(settings: Settings, problem: Newsvendor) -> Array:
    return solve_with(problem, settings).purchases.to_numpy()


def _scenario(problem: Newsvendor, s: int) -> Newsvendor:
    """One scenario alone, risk neutral, and without the others, as it may go to another process."""
    own = np.array([s])
    alone = problem.in_scenarios(problem.scenarios.take(own, np.ones(1)), own)
    maths = {part.name: getattr(alone, part.name) for part in fields(Newsvendor)}
    return replace(Newsvendor(**maths), risk=Risk())


def _certain(problem: Newsvendor, demand: Array) -> Newsvendor:
    return replace(problem, demand=tuple(Discrete(np.array([d]), np.ones(1)) for d in demand))


def _averaged(problem: Newsvendor) -> Newsvendor:
    """The expected-value problem: every yield, price and demand at its mean."""
    means: dict[str, Any] = {
        name: problem.mean(getattr(problem, name))[None] for name in ("cost", *PRICES)
    }
    scenario = Scenarios(pd.Index(["mean"]), np.ones(1), problem.scenarios.mean_yield[:, :, None])
    averaged = replace(problem, scenarios=scenario, risk=Risk(), parent=None, **means)
    return _certain(averaged, problem.mean(problem.mean_demand))


def _only(problem: Newsvendor, j: int) -> Newsvendor:
    """The paper's Example 2: the buyer puts no value, and no penalty, on any other output."""
    seen = np.arange(len(problem.outputs)) == j
    return replace(problem, **{name: getattr(problem, name) * seen for name in PRICES})
