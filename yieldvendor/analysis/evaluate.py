"""What a given plan earns, sells and breaks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.analysis.feasibility import FeasibilityReport, feasibility_of, model_notes
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.common.phrases import amount, suggestion
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.models.first_stage import Extend, Model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import output
from yieldvendor.solvers import plan
from yieldvendor.solvers.plan import decisions_of
from yieldvendor.solvers.proof.check import limit_activities
from yieldvendor.solvers.proof.notes import guarantee_notes, limit_notes, sample_notes
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.second_stage.outcome_profit import profit_distribution
from yieldvendor.solvers.settings import Settings, UnknownKeywordError

VOLUMES = ("made", "available", "demand", "sales", "leftovers", "shortages")


@dataclass(frozen=True, eq=False)
class Volumes:
    """Means within each scenario. `cells` are [s, j], and hold the volumes and `revenue`.

    `made` is stock and yield. `available`, which only actions bring, is what then meets demand.
    `earnings` are before the cost of the purchases. `weights` are the scenarios' probabilities,
    or their shares of a sample of outcomes, in which case one that has no outcome holds NaN.
    """

    cells: dict[str, Array]
    earnings: Array
    weights: Array
    met: Array  # [s, j]: the chance of meeting demand

    def mean(self, name: str) -> Array:
        return self.weights @ np.nan_to_num(self.cells[name])


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Printable):
    """The expected results of a given plan, as `evaluate` returns them.

    The figures are exact, unless one of the `notes` says otherwise.

    Attributes
    ----------
    purchases : Series
        The quantity of each input.
    expected_profit : float
        The mean profit, net of `extra_cost`.
    by_output, by_scenario_and_output : DataFrame
        What is made, demanded, sold, left over and short, with the fill rate and the revenue.
    by_scenario : DataFrame
        Each scenario's probability, revenue and profit.
    limits : DataFrame
        How much of each limit the plan uses.
    broken : tuple of str
        The limits and purchasing rules that the plan does not keep.
    extra_cost, actions, by_action, probabilities, notes, warnings
        As in a `Plan`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> found = yv.evaluate(mill, {"paddy10": 150})
    >>> found.by_scenario["profit"].idxmin()
    'poor'
    """

    problem: Newsvendor
    purchases: pd.Series
    expected_profit: float
    by_output: pd.DataFrame
    by_scenario: pd.DataFrame
    by_scenario_and_output: pd.DataFrame
    limits: pd.DataFrame
    broken: tuple[str, ...]
    seed: int
    extra_cost: float
    actions: pd.DataFrame
    by_action: pd.DataFrame
    probabilities: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    _levels: Array = field(default_factory=lambda: np.zeros(0))  # if the actions are tied

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, decisions_of(self), self.seed, self.extra_cost)

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor evaluate --json` prints."""
        hidden = ("problem", "seed", "_levels")
        parts = {key: part for key, part in vars(self).items() if key not in hidden}
        detail = self.by_scenario_and_output.reset_index().to_dict("records")
        return plain(parts | {"by_scenario_and_output": detail})


def evaluate(
    problem: Newsvendor,
    purchases: Mapping[str, float] | pd.Series | Model,
    *,
    seed: int = 0,
    extend: Extend | None = None,
    **unknown: Any,
) -> Evaluation:
    """Work out what any plan earns, sells and breaks, on the exact demand.

    If the problem has recourse actions, the best ones for this plan are taken, under the same
    limits and objective as in `solve`. A note names any limit that no actions can meet.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    purchases : dict, Series or Pyomo model
        The quantity of each input, or a solved model from `build_model`. An input that is left out
        is not bought.
    seed : int, default 0
        The seed for joint outcomes of yield and demand, where those have to be sampled.
    extend : callable, optional
        As for `solve`. The plan is then held to your own constraints too, and pays the least added
        cost that they allow.

    Returns
    -------
    Evaluation
        The expected profit, with tables by output and by scenario.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> found = yv.evaluate(mill.with_limits(silo=150), {"paddy9": 100, "paddy10": 80})
    >>> round(found.expected_profit), found.broken
    (104625, ('silo',))
    """
    for name in unknown:  # the other options of `solve` would be silently ignored
        choices = suggestion(name, ["seed", "extend"])
        raise UnknownKeywordError(f"there is no keyword '{name}'; {choices}")
    settings = Settings(seed=seed, extend=extend)
    x = as_quantities(problem, purchases)
    objective, risk_notes = _objective(problem, seed)
    found = feasibility_of(objective, x, settings.extend)
    actions, by_action = plan.action_tables(found.score)
    volumes = volumes_of(found.score)
    return Evaluation(
        problem=problem,
        purchases=plan.as_series(problem, x, "purchases"),
        expected_profit=found.score.mean,
        by_output=_by_output(problem, volumes),
        by_scenario=_by_scenario(found, volumes),
        by_scenario_and_output=_by_scenario_and_output(problem, volumes),
        limits=plan.limit_table(problem, limit_activities(problem, x, found.score)),
        broken=found.broken,
        seed=seed,
        extra_cost=found.extra_cost,
        actions=actions,
        by_action=by_action,
        probabilities=plan.probability_table(found.score, found.extra_cost),
        notes=(*model_notes(problem, purchases, extend), *_notes(objective, found), *risk_notes),
        warnings=problem.warnings,
        _levels=found.score.decisions[len(x) :],
    )


def _objective(problem: Newsvendor, seed: int) -> tuple[Objective, list[str]]:
    """The risk measure is worked out only for a floor, the worst probabilities or the actions."""
    risk, notes = problem.risk, []
    if risk.floor is not None or risk.over_scenarios or problem.acts_after_yield:
        try:
            return Objective.of(problem, seed), []
        except UnsupportedError as error:
            notes = [f"Risk is left out, and any floor is not tested: {error}."]
    neutral = replace(problem, risk=replace(risk, weight=0.0, floor=None))
    return Objective.of(neutral, seed), notes


def _notes(objective: Objective, found: FeasibilityReport) -> Iterator[str]:
    problem, outcomes = objective.problem, objective.outcomes
    yield from found.notes(problem.currency)
    yield from guarantee_notes(problem)
    yield from sample_notes(problem, "The figures are")
    yield from limit_notes(problem, found.score.x)
    if outcomes is None:
        return
    if problem.acts_after_demand:
        yield f"The best actions are taken once demand is known, in {outcomes.description}."
        if not outcomes.exact:
            yield "The figures are for that sample; `validate` tests the plan afresh."
        if len(np.unique(outcomes.scenario)) < len(problem.scenarios):
            yield "A scenario that is in none of those outcomes has no figures."
    if not problem.risk.neutral:
        risk = amount(found.score.risk, problem.currency)
        yield f"The {problem.risk.label} is {risk}, over {outcomes.description}."


def _by_output(problem: Newsvendor, volumes: Volumes) -> pd.DataFrame:
    means = {name: volumes.mean(name) for name in volumes.cells}
    table = _with_fill_rate(pd.DataFrame(means, pd.Index(problem.outputs, name="output")))
    has_a_chance = table["fill_rate"].notna() & ~table.index.isin(problem.guaranteed_outputs)
    chance = np.where(has_a_chance, volumes.weights @ np.nan_to_num(volumes.met), np.nan)
    table.insert(table.columns.get_loc("revenue"), "service_level", chance)
    return table


def _by_scenario_and_output(problem: Newsvendor, volumes: Volumes) -> pd.DataFrame:
    levels = problem.scenarios.names, problem.outputs
    pairs = pd.MultiIndex.from_product(levels, names=["scenario", "output"])
    cells = {name: cell.ravel() for name, cell in volumes.cells.items()}
    return _with_fill_rate(pd.DataFrame(cells, pairs))


def _with_fill_rate(table: pd.DataFrame) -> pd.DataFrame:
    fill_rate = table["sales"] / table["demand"].where(table["demand"] > 0)
    table.insert(table.columns.get_loc("revenue"), "fill_rate", fill_rate)
    return table


def _by_scenario(found: FeasibilityReport, volumes: Volumes) -> pd.DataFrame:
    problem, x = found.score.objective.problem, found.score.x
    outlay = problem.cost @ x + problem.fixed_costs_of(x) + found.extra_cost
    columns = {
        "probability": problem.scenarios.probability,
        "revenue": volumes.cells["revenue"].sum(axis=1),
        "profit": volumes.earnings - outlay,
    }
    return pd.DataFrame(columns, problem.scenarios.names.rename("scenario"))


def volumes_of(score: Score) -> Volumes:
    problem, cases = score.objective.problem, score.objective.cases
    made = output(problem, score.x)
    available, weights = made, problem.scenarios.probability
    action_costs = np.zeros(len(weights))
    if problem.actions:
        available = cases.mean_by_scenario(score.taken.available)
        action_costs = cases.mean_by_scenario(score.taken.costs.sum(axis=0)[None])[0]
    if cases.demand is not None:
        demand = cases.mean_by_scenario(cases.demand)
        sales = cases.mean_by_scenario(np.minimum(cases.demand, score.taken.available))
        met = cases.mean_by_scenario(cases.demand <= score.taken.available * (1 + 1e-9))
        weights = np.bincount(cases.scenario, cases.probability, len(weights))
    else:
        demand = np.broadcast_to(problem.mean_demand.T, made.shape)
        below, above = problem.markets.split(available)
        sales = below + available * above
        met = 1 - problem.markets.split(available * (1 + 1e-9))[1]

    cells = {
        "made": made.T,
        "available": available.T,
        "demand": demand.T,
        "sales": sales.T,
        "leftovers": np.maximum(available - sales, 0).T,
        "shortages": np.maximum(demand - sales, 0).T,
        "revenue": problem.price * sales.T,
    }
    if not problem.actions:
        del cells["available"]
    worth = cells["revenue"] + problem.salvage * cells["leftovers"]
    worth -= problem.penalty * cells["shortages"]
    return Volumes(cells, worth.sum(axis=1) - action_costs, weights, met.T)
