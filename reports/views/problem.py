"""A problem's inputs, outputs and limits."""

import pandas as pd

from yieldvendor.common.phrases import counted
from yieldvendor.models.problem import PRICES, Newsvendor
from yieldvendor.reports.blocks import Block, Section, units


def problem_view(problem: Newsvendor) -> list[Block]:
    blocks: list[Block] = [
        f"{problem.name}: {counted(len(problem.inputs), 'input')}, "
        f"{counted(len(problem.outputs), 'output')}, "
        f"{counted(len(problem.scenarios), 'scenario')}."
    ]
    if not problem.risk.neutral:
        blocks.append(f"Risk measure: {problem.risk.label}.")
    return [*blocks, _inputs(problem), _outputs(problem), _limits(problem)]


def _inputs(problem: Newsvendor) -> Section:
    money, quantity, price = units(problem.currency, problem.unit)
    rules = {
        f"lot{quantity}": problem.lot,
        f"min order{quantity}": problem.min_order,
        f"fixed cost{money}": problem.fixed_cost,
    }
    columns = {f"cost{price}": problem.mean(problem.cost)}
    columns |= {label: column for label, column in rules.items() if column.any()}
    return Section("Inputs", pd.DataFrame(columns, pd.Index(problem.inputs, name="input")))


def _outputs(problem: Newsvendor) -> Section:
    _, quantity, price = units(problem.currency, problem.unit)
    columns = {f"{name}{price}": problem.mean(getattr(problem, name)) for name in PRICES}
    columns[f"mean demand{quantity}"] = problem.mean(problem.mean_demand)
    return Section("Outputs", pd.DataFrame(columns, pd.Index(problem.outputs, name="output")))


def _limits(problem: Newsvendor) -> Section:
    sides = {limit.name: (limit.low, limit.high) for limit in problem.limits}
    return Section("Limits", pd.DataFrame(sides, ["min", "max"]).T.rename_axis("limit"))
