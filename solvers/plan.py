"""The plan that every method returns: its figures, its tables and its notes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.models.problem.constraints import Activity
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.linear.conversion import columns_of
from yieldvendor.solvers.proof.check import Status, VerifiedResult
from yieldvendor.solvers.proof.notes import plan_notes, plan_warnings
from yieldvendor.solvers.proof.results import Prices
from yieldvendor.solvers.second_stage.objective import Score
from yieldvendor.solvers.second_stage.outcome_profit import net_profits, profit_distribution

ZERO_SLACK = 1e-12  # a slack within this share of its limit's terms is shown as 0


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Printable):
    """What to buy, what it earns, and how far from optimal it can be. `solve` returns one.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    status : Status
        "optimal" if the gap is proven to be within the tolerance.
    method, solver : str
        The method that found the plan, and the Pyomo solver if one was named.
    purchases : Series
        The quantity of each input.
    expected_profit : float
        The exact expected profit of these purchases, net of `extra_cost`.
    objective : float
        The risk-adjusted value under risk aversion. Otherwise it is the expected profit, which is
        computed on the demand points if `points` or `sampling` was given.
    bound, gap : float or None
        The most that any plan could achieve, and this plan's relative distance from that. Both are
        None if nothing is proven.
    bound_scope : {"exact", "sample"}
        "sample" if the bound holds only for the sampled yields or outcomes.
    limits : DataFrame
        For each limit: what is `used`, its `min` and `max`, its `slack` and its `shadow_price`.
    reduced_costs : Series
        How far the cost of each input must fall before that input is bought.
    variables : Series
        The values of the variables that `extend` added.
    extra_cost : float
        The total of the costs that `add_cost` added.
    actions, by_action : DataFrame
        Each action's mean level in each scenario; and its expected level, cost and chance of use.
    probabilities : DataFrame
        Under the robust measure, each scenario's stated and worst probability, and its profit.
    notes, warnings : tuple of str
        How to read the figures, and what may be wrong with the data or the plan.
    statistics : dict
        The method's `iterations`, and the `rows` and `columns` of its last model; and its `cuts`
        and `nodes`, where it has any.
    seconds : float
        How long the solve took.
    seed : int
        The seed for sampled demand.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> plan = yv.solve(yv.load("rice-mill").with_limits(budget=3e6))
    >>> plan.purchases[plan.purchases > 0].round(1).to_dict()
    {'paddy10': 148.5}
    >>> round(float(plan.shadow_prices["budget"]), 3)
    0.056
    """

    problem: Newsvendor
    status: Status
    method: str
    purchases: pd.Series
    expected_profit: float
    objective: float
    bound: float | None
    gap: float | None
    bound_scope: str
    limits: pd.DataFrame
    reduced_costs: pd.Series
    variables: pd.Series
    seconds: float
    seed: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    extra_cost: float = 0.0
    solver: str | None = None
    actions: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_action: pd.DataFrame = field(default_factory=pd.DataFrame)
    probabilities: pd.DataFrame = field(default_factory=pd.DataFrame)
    statistics: dict[str, int] = field(default_factory=dict)
    _levels: Array = field(default_factory=lambda: np.zeros(0))  # if the first stage chose them

    @property
    def shadow_prices(self) -> pd.Series:
        """The gain in the objective per unit added to each limit."""
        return self.limits["shadow_price"]

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, decisions_of(self), self.seed, self.extra_cost)

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor solve --json` prints."""
        keys = [key for key in vars(self) if key not in ("problem", "_levels")] + ["shadow_prices"]
        return plain({key: getattr(self, key) for key in keys})


def decisions_of(plan: Any) -> Array:
    """A plan's or an evaluation's purchases, and then any levels that the first stage chose."""
    return np.append(plan.purchases.to_numpy(), vars(plan)["_levels"])


def value_of(plan: Plan) -> float:
    """What `bound` bounds: the exact profit, or the risk-adjusted value."""
    return plan.expected_profit if plan.problem.risk.neutral else plan.objective


def as_plan(verified: VerifiedResult) -> Plan:
    result, score, settings = verified.result, verified.score, verified.settings
    first_stage, problem = result.first_stage, result.first_stage.problem
    assert verified.status is not None
    prices = result.find_prices()
    proven = bool(np.isfinite(verified.gap))
    outcomes, added = first_stage.objective.outcomes, first_stage.extension.variables
    sampled = problem.random_yield or (outcomes and not outcomes.exact)
    column = columns_of(first_stage.program) if added else {}
    variables = {name: result.best.values[column[id(variable)]] for name, variable in added.items()}
    limits = limit_table(problem, verified.activities)
    limits.insert(4, "shadow_price", _shadow_prices(verified, prices))
    actions, by_action = action_tables(score)
    on_points = problem.risk.neutral and settings.fixed_points
    return Plan(
        problem=problem,
        status=verified.status,
        method=settings.method,
        purchases=as_series(problem, score.x, "purchases"),
        expected_profit=score.mean,
        objective=result.objective if on_points else score.value,
        bound=float(max(result.bound, score.value)) + 0.0 if proven else None,
        gap=max(verified.gap, 0.0) if proven else None,
        bound_scope="sample" if sampled else "exact",
        limits=limits,
        reduced_costs=as_series(problem, np.where(score.x > 0, 0, prices.reduced), "reduced_costs"),
        variables=pd.Series(variables, dtype=float, name="value").rename_axis("variable"),
        seconds=first_stage.clock.seconds,
        seed=settings.seed,
        notes=tuple(plan_notes(verified)),
        warnings=(*problem.warnings, *result.remarks, *prices.warnings, *plan_warnings(verified)),
        extra_cost=verified.extra_cost,
        solver=settings.solver,
        actions=actions,
        by_action=by_action,
        probabilities=probability_table(score, verified.extra_cost),
        statistics=result.statistics,
        _levels=score.decisions[len(score.x) :],
    )


def _shadow_prices(verified: VerifiedResult, prices: Prices) -> list[float]:
    """The master LP can lean on a limit that the plan is clear of, though only within the gap."""
    money = verified.result.first_stage.scale.market

    def price(name: str, activity: Activity) -> float:
        found = prices.shadow.get(name, np.nan)
        slack, terms = -activity.excess, activity.terms
        clear = slack > 1e-3 * terms
        slight = slack > 1e-7 * terms and abs(found) * terms < 1e-7 * money
        return 0.0 if name in prices.shadow and (clear or slight) else found + 0.0

    return [price(name, activity) for name, activity in verified.activities.items()]


def as_series(problem: Newsvendor, values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.Index(problem.inputs, name="input"), name=name)


def limit_table(problem: Newsvendor, activities: Mapping[str, Activity]) -> pd.DataFrame:
    """Where a limit holds in every scenario, `scenario` names the one that comes nearest."""
    figures = [(it.used, it.low, it.high, it.terms) for it in activities.values()]
    used, low, high, terms = np.array(figures, dtype=float).reshape(-1, 4).T
    slack = np.minimum(used - low, high - used)
    slack[abs(slack) <= ZERO_SLACK * terms] = 0
    columns: dict[str, Any] = {"used": used, "min": low, "max": high, "slack": slack}
    nearest = [activity.scenario for activity in activities.values()]
    if any(s is not None for s in nearest):
        names = [None if s is None else str(problem.scenarios.names[s]) for s in nearest]
        columns["scenario"] = np.array(names, object)
    return pd.DataFrame(columns, pd.Index(list(activities), name="limit"))


def action_tables(score: Score) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each action's mean level by scenario; and its expected level and cost, and chance of use."""
    problem = score.objective.problem
    if problem.actions is None:
        return pd.DataFrame(), pd.DataFrame()
    taken, cases = score.taken, score.objective.cases
    chance = cases.probability
    used = taken.levels > 1e-9 * taken.levels.max(axis=1, keepdims=True)
    names = pd.Index(problem.actions.names, name="action")
    figures = {"level": taken.levels, "cost": taken.costs, "chance": used}
    summary = {name: by_case @ chance for name, by_case in figures.items()}
    levels = cases.mean_by_scenario(taken.levels).T
    scenarios = problem.scenarios.names.rename("scenario")
    return pd.DataFrame(levels, scenarios, names), pd.DataFrame(summary, names)


def probability_table(score: Score, extra_cost: float = 0.0) -> pd.DataFrame:
    """Under the robust measure: each scenario's stated and worst probability, and its profit."""
    problem, outcomes = score.objective.problem, score.objective.outcomes
    if outcomes is None or not problem.risk.moves_probability:
        return pd.DataFrame()
    profit = net_profits(outcomes, score.decisions) - extra_cost
    _, worst = problem.risk.stress(profit, outcomes.probability)
    columns = {"stated": outcomes.probability, "worst": worst, "profit": profit}
    return pd.DataFrame(columns, problem.scenarios.names.rename("scenario"))
