"""What modelling uncertainty, foresight, by-products and actions are each worth."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.evaluate import volumes_of
from yieldvendor.analysis.feasibility import feasibility_of
from yieldvendor.analysis.plan_rows import labelled
from yieldvendor.analysis.value.variants import on_averages, valuing_only, with_actions_barred
from yieldvendor.analysis.value.wait_and_see import WaitAndSee
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.models.problem.problem import BY_SCENARIO, Newsvendor
from yieldvendor.solvers.first_stage.extension import on_scenarios_of, reads_levels
from yieldvendor.solvers.plan import Plan, decisions_of, value_of
from yieldvendor.solvers.proof.notes import guarantee_notes
from yieldvendor.solvers.second_stage.objective import Objective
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
    """Measure what planning for uncertainty, foresight, by-products and actions are each worth.

    Each figure is a difference in the problem's own objective, under the problem's own limits.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    primary : str, optional
        The only output that a buyer who ignores by-products would count. By default, it is the
        output with the most revenue.
    samples : int, default 500
        The most outcomes to solve with foresight. If there are more, this many are sampled.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    Series
        `vss` is the value of the stochastic solution, and `evpi` is the expected value of perfect
        information. `yield_information` is the worth of knowing the yields alone, `byproducts_loss`
        is what ignoring by-products loses, and `actions` is the worth of any actions. A figure that
        cannot be found is NaN, and `attrs["notes"]` says why.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> worth = yv.value(mill, samples=20)
    >>> worth.attrs["primary"], bool(worth["evpi"] > worth["vss"] > 0)
    ('head', True)
    """
    settings = Settings.of(options, "primary", "samples", "executor")
    check_whole("samples", samples, 2, 1_000_000)
    objective = Objective.of(problem, settings.seed).under(settings.extend)
    place = positions(problem.outputs)
    if primary is not None and name_key(primary) not in place:
        raise InputError(f"there is no output '{primary}'; {suggestion(primary, problem.outputs)}")
    plan = solve_for(objective, settings)
    best, notes = value_of(plan), _first_notes(plan)
    revenue = volumes_of(objective.score_plan(decisions_of(plan))).mean("revenue")
    j = int(revenue.argmax()) if primary is None else place[name_key(primary)]

    extend = settings.extend and partial(on_scenarios_of, problem, settings.extend)
    rivals = Rivals(objective, best, replace(settings.for_a_side_question(), extend=extend), notes)
    vss = np.nan
    if reads_levels(problem, settings.extend):
        notes.append("There is no VSS: extend uses each scenario's actions, which a mean lacks.")
    else:
        vss, _ = rivals.loss_from(on_averages(problem), "planning on averages")
    alone = f"planning for {problem.outputs[j]} alone"
    loss, purchases = rivals.loss_from(valuing_only(problem, j), alone)

    figures = {"objective": best, "vss": vss}
    for key, estimate in WaitAndSee(plan, settings, samples, executor).estimates().items():
        figures |= {key: estimate.worth, f"{key}_standard_error": estimate.standard_error}
        notes += estimate.notes
    if problem.actions:
        without = rivals.plan_for(with_actions_barred(problem), "without the actions")
        figures["actions"] = np.nan if without is None else max(best - value_of(without), 0)
    figures |= {"byproducts_loss": loss, "byproducts_loss_fraction": loss / (abs(best) or np.nan)}
    figures |= pd.Series(purchases, problem.inputs).add_prefix("primary_only_buy.").to_dict()
    shares = pd.Series(revenue / (revenue.sum() or np.nan), problem.outputs)
    shares = shares.sort_values(ascending=False, kind="stable")
    figures |= shares.add_prefix("revenue_share.").to_dict()
    series = pd.Series(figures, dtype=float, name="value").rename_axis("measure")
    return labelled(series, "value", problem, primary=problem.outputs[j], notes=notes)


@dataclass(frozen=True, eq=False)
class Rivals:
    """Compares simpler ways to decide with the `best` value, and adds to `notes` if it cannot."""

    objective: Objective
    best: float
    settings: Settings
    notes: list[str]

    def loss_from(self, simpler: Newsvendor, label: str) -> tuple[float, Array]:
        """What is lost by buying the best plan for a simpler problem; and that plan."""
        plan = self.plan_for(simpler, f"when {label}")
        if plan is None:
            return np.nan, np.full(len(simpler.inputs), np.nan)
        x = plan.purchases.to_numpy()
        found = feasibility_of(self.objective, x, self.settings.extend)
        if found.broken:
            note = f"The plan from {label} breaks {found.broken[0]}, so it has no loss in money."
            self.notes.append(note)
            return np.nan, x
        return max(self.best - found.score.value, 0), x

    def plan_for(self, problem: Newsvendor, circumstance: str) -> Plan | None:
        try:
            return solve_with(problem, self.settings)
        except NoPlanError as error:
            self.notes.append(f"There is no plan {circumstance} ({error.status}).")
            return None


def _first_notes(plan: Plan) -> list[str]:
    problem = plan.problem
    notes = list(guarantee_notes(problem))
    if plan.status != "optimal":
        notes.append("The best plan is not proven optimal.")
    if problem.acts_after_demand and plan.bound_scope == "sample":
        notes.append("Profit with actions is a mean over sampled outcomes, as is each figure here.")
    if len(problem.scenarios) > 1 and _more_than_yields_vary(problem):
        notes.append("Knowing the yields also reveals the prices and demand of their scenario.")
    if len(problem.cost) > 1 and any(limit.on_cost for limit in problem.limits):
        notes.append("With foresight too, limits on cost count each input's mean cost.")
    return notes


def _more_than_yields_vary(problem: Newsvendor) -> bool:
    tables = [getattr(problem, name) for name in BY_SCENARIO]
    if problem.actions:
        tables.append(problem.actions.cost)
    demand_varies = any(demand.varies for demand in problem.demand)
    return demand_varies or any(len(table) > 1 for table in tables)
