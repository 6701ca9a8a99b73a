"""A problem's inputs, outputs, limits and actions."""

import numpy as np
import pandas as pd

from yieldvendor.analysis.readout import readout
from yieldvendor.common.phrases import counted
from yieldvendor.data.problem import Problem
from yieldvendor.models.constraints import FillRate, InStock, Made, OutputLimit
from yieldvendor.models.problem import PRICES, Newsvendor
from yieldvendor.reports.blocks import Block, Section, units
from yieldvendor.reports.views.readout import actions_section, in_words


def problem_view(problem: Problem) -> list[Block]:
    blocks: list[Block] = [
        f"{problem.name}: {counted(len(problem.inputs), 'input')}, "
        f"{counted(len(problem.outputs), 'output')}, "
        f"{counted(len(problem.scenarios), 'scenario')}."
    ]
    if not problem.risk.neutral:
        blocks.append(f"Risk measure: {problem.risk.label}.")
    blocks += [_inputs(problem), _outputs(problem), _limits(problem)]
    if problem.actions:
        blocks.append(actions_section(readout(problem)))
    return blocks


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
    if problem.stock.any():
        columns[f"stock{quantity}"] = problem.mean(problem.stock)
    return Section("Outputs", pd.DataFrame(columns, pd.Index(problem.outputs, name="output")))


def _limits(problem: Newsvendor) -> Section:
    """Those on outputs come first, as there may be one on purchases for each of many inputs."""
    rows = [(own.name, _subject(problem, own), own.low, own.high) for own in problem.output_limits]
    rows += [(own.name, "purchases", own.low, own.high) for own in problem.limits]
    table = pd.DataFrame(rows, columns=["limit", "on", "min", "max"]).set_index("limit")
    table = table.astype({"min": float, "max": float})
    return Section("Limits", table if problem.output_limits else table.drop(columns="on"))


def _subject(problem: Newsvendor, limit: OutputLimit) -> str:
    if isinstance(limit, Made):
        weights = {problem.outputs[j]: limit.weights[j] for j in np.flatnonzero(limit.weights)}
        made = next(iter(weights)) if list(weights.values()) == [1] else in_words(weights)
        return f"{made} made, in every scenario"
    assert isinstance(limit, FillRate | InStock)
    output = problem.outputs[limit.output]
    if isinstance(limit, FillRate):
        return f"fill rate of {output}"
    return f"chance that {output} is in stock, in every scenario"
