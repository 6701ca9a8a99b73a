"""What a given plan earns, sells and breaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, InputError, listing, suggestion
from yieldvendor.data.tables.stated import name_key, positions
from yieldvendor.models.problem import Problem
from yieldvendor.models.profit.expected import expected_profit, expected_sales, output
from yieldvendor.models.profit.outcomes import joint_outcomes
from yieldvendor.models.risk import Risk, quantile
from yieldvendor.reports.blocks import Block, Printable, Section, amount, plain, units

LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Printable):
    """Exact expected results. `broken` names each limit or rule that the plan does not keep."""

    problem: Problem
    purchases: pd.Series
    expected_profit: float
    by_output: pd.DataFrame
    by_scenario: pd.DataFrame
    by_scenario_and_output: pd.DataFrame
    limits: pd.DataFrame
    broken: tuple[str, ...]
    seed: int

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, self.purchases.to_numpy(), self.seed)

    def to_dict(self) -> dict[str, Any]:
        keys = "purchases", "expected_profit", "by_output", "by_scenario", "limits", "broken"
        detail = self.by_scenario_and_output.reset_index().to_dict("records")
        extra = {"by_scenario_and_output": detail, "warnings": self.problem.warnings}
        return plain({key: getattr(self, key) for key in keys} | extra)

    def _sections(self) -> list[Section]:
        money, quantity, _ = units(self.problem.currency, self.problem.unit)
        heads = {name: name + quantity for name in VOLUMES} | {"fill_rate": "fill rate"}
        heads |= {name: name + money for name in ("revenue", "profit")}

        def shown(table: pd.DataFrame) -> pd.DataFrame:
            slight = {n: table[n].mask(table[n] < 1e-4 * table["sales"], 0) for n in VOLUMES[3:]}
            return table.assign(**slight).rename(columns=heads)

        return [
            Section("By output", shown(self.by_output)),
            Section("By scenario", self.by_scenario.rename(columns=heads), 12),
            Section("By scenario and output", shown(self.by_scenario_and_output)),
        ]

    def _blocks(self) -> list[Block]:
        problem = self.problem
        return [
            f"{problem.name}: buying {shopping_list(problem, self.purchases)} has an expected "
            f"profit of {amount(self.expected_profit, problem.currency)}.",
            f"It breaks {listing(self.broken) or 'no limit'}.",
            *self._sections(),
            Section("Limits", self.limits, len(self.limits)),
        ]


VOLUMES = ("made", "demand", "sales", "leftovers", "shortages")


def evaluate(
    problem: Problem, purchases: Mapping[str, float] | pd.Series, *, seed: int = 0
) -> Evaluation:
    """Evaluate any plan. Inputs left out are not bought. `seed` is for sampled joint outcomes."""
    x = as_quantities(problem, purchases)
    made = output(problem, x).T
    sales, demand = (
        expected_sales(problem, made.T).T,
        np.broadcast_to(problem.mean_demand, made.shape),
    )
    volumes = made, demand, sales, np.maximum(made - sales, 0), np.maximum(demand - sales, 0)
    cells = dict(zip(VOLUMES, volumes, strict=True)) | {"revenue": problem.price * sales}
    worth = cells["revenue"] + problem.salvage * cells["leftovers"]
    worth -= problem.penalty * cells["shortages"]
    weights = problem.scenarios.probability
    scenarios, outputs = (
        problem.scenarios.names.rename("scenario"),
        pd.Index(problem.outputs, name="output"),
    )
    by_output = pd.DataFrame({name: weights @ cell for name, cell in cells.items()}, outputs)
    pairs = pd.MultiIndex.from_product([scenarios, outputs])
    detail = pd.DataFrame({name: cell.ravel() for name, cell in cells.items()}, pairs)
    for table in (by_output, detail):
        table.insert(5, "fill_rate", table["sales"] / table["demand"].where(table["demand"] > 0))
    by_scenario = {
        "probability": weights,
        "revenue": cells["revenue"].sum(axis=1),
        "profit": worth.sum(axis=1) - problem.cost @ x - problem.fixed_costs_of(x),
    }
    uses, broken = limit_uses(problem, x), broken_limits(problem, x)
    if (floor := problem.risk.floor) is not None:
        cvar = profit_distribution(problem, x, seed)["cvar"]
        broken += ["risk.floor"] * bool(
            cvar < floor - 1e-7 * (abs(floor) + weights @ abs(worth).sum(1))
        )
    return Evaluation(
        problem=problem,
        purchases=as_series(problem, x, "purchases"),
        expected_profit=expected_profit(problem, x),
        by_output=by_output,
        by_scenario=pd.DataFrame(by_scenario, scenarios),
        by_scenario_and_output=detail,
        limits=pd.DataFrame(limit_columns(uses), pd.Index(list(uses), name="limit")),
        broken=tuple(broken),
        seed=seed,
    )


def as_quantities(problem: Problem, purchases: Mapping[str, float] | pd.Series) -> Array:
    x, at, faults = np.full(len(problem.inputs), np.nan), positions(problem.inputs), Faults()
    if not hasattr(purchases, "items"):
        raise InputError("give the plan as quantities by input, such as a dict or plan.purchases")
    for name, quantity in purchases.items():
        i = at.get(name_key(name))
        if i is None:
            faults.add(f"the plan's '{name}' is no input; {suggestion(name, problem.inputs)}")
        elif not np.isnan(x[i]):
            faults.add(f"the plan gives '{name}' twice")
        elif not (pd.api.types.is_number(quantity) and 0 <= quantity < np.inf):
            faults.add(
                f"the plan's quantity of '{name}' must be a number from 0 up, not {quantity!r}"
            )
        else:
            x[i] = quantity
    faults.raise_any()
    return np.nan_to_num(x)


def as_series(problem: Problem, values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.Index(problem.inputs, name="input"), name=name)


def shopping_list(problem: Problem, purchases: pd.Series, most: int = 4) -> str:
    """'187.19 t of paddy10', largest first."""
    bought = sorted(purchases.items(), key=lambda pair: -pair[1])
    parts = [f"{amount(quantity, problem.unit)} of {name}" for name, quantity in bought if quantity]
    if len(parts) > most:
        parts[most - 1 :] = [f"{len(parts) - most + 1} other inputs"]
    return listing(parts) or "nothing"


def limit_uses(problem: Problem, x: Array) -> dict[str, tuple[float, float, float]]:
    """(used, min, max) of each limit."""
    paid = problem.fixed_costs_of(x)
    return {limit.name: (limit.used(x, paid), limit.low, limit.high) for limit in problem.limits}


def limit_columns(
    uses: dict[str, tuple[float, float, float]], size: Array | None = None
) -> dict[str, Array]:
    """A use within rounding of a limit is given as that limit. `size` is that of its terms."""
    used, low, high = np.array(list(uses.values()), dtype=float).reshape(-1, 3).T
    rounding = 1e-9 * (abs(used) if size is None else size)
    for end in (low, high):
        used = np.where(abs(used - end) <= rounding, end, used)
    return {"used": used, "min": low, "max": high, "slack": np.minimum(used - low, high - used)}


def broken_limits(problem: Problem, x: Array) -> list[str]:
    """The limits and purchasing rules that x breaks by more than one part in a million."""
    broken = []
    for limit, (used, low, high) in zip(
        problem.limits, limit_uses(problem, x).values(), strict=True
    ):
        terms = abs(limit.weights).max() if limit.average else abs(limit.weights) @ x
        if max(low - used, used - high) > 1e-6 * terms:
            broken.append(limit.name)
    for name, bought, lot, least in zip(
        problem.inputs, x, problem.lot, problem.min_order, strict=True
    ):
        if lot and abs(bought / lot - round(bought / lot)) > 1e-6:
            broken.append(f"{name}.lot")
        if 0 < bought < least * (1 - 1e-6):
            broken.append(f"{name}.min_order")
    return broken


def profit_distribution(problem: Problem, x: Array, seed: int) -> pd.Series:
    """The mean is exact. The rest comes from the joint outcomes that `attrs["basis"]` names."""
    outcomes = joint_outcomes(problem, seed)
    profit, chance = outcomes.net_profits(x), outcomes.probability
    figures = {
        "mean": expected_profit(problem, x),
        "sd": np.sqrt(chance @ (profit - chance @ profit) ** 2),
        "chance_of_loss": chance @ (profit < -1e-12 * abs(profit).max()),
        **{f"quantile_{level:g}": quantile(profit, chance, level) for level in LEVELS},
        "alpha": problem.risk.alpha,
        "cvar": Risk(alpha=problem.risk.alpha).value(profit, chance),
    }
    if problem.risk.measure == "exponential":
        figures["certainty_equivalent"] = problem.risk.value(profit, chance)
    series = pd.Series(figures, dtype=float, name="profit")
    series.attrs["basis"] = outcomes.description
    return series


def distribution_section(problem: Problem, figures: pd.Series) -> Section:
    heads = {"mean": "mean (exact)", "sd": "standard deviation"}
    heads |= {f"quantile_{level:g}": f"{level:.0%} quantile" for level in LEVELS}
    heads |= {
        "cvar": Risk(alpha=figures["alpha"]).label,
        "certainty_equivalent": problem.risk.label,
    }
    shown = figures[[name for name in heads if name in figures]].rename(heads)
    title = (
        f"Profit over {figures.attrs['basis']}: a {figures['chance_of_loss']:.1%} chance of a loss"
    )
    return Section(title, shown.to_frame("profit" + units(problem.currency, problem.unit)[0]))
