"""A problem as it prints, and as `check` shows what was read."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from yieldvendor.analysis.summary import TAIL, DataSummary, only_scenario, summarise
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import counted, listing
from yieldvendor.data.document.contents import Source
from yieldvendor.data.problem import Problem
from yieldvendor.models.problem.constraints import (
    FillRate,
    InStock,
    Made,
    OutputLimit,
    SecondStageLimit,
)
from yieldvendor.models.problem.problem import PRICES, Newsvendor
from yieldvendor.models.problem.service_level import ServiceLevel
from yieldvendor.reports.blocks import Block, Section, units

MOST_NAMES = 20  # in a sentence
MOST_CHARACTERS = 30  # of a cell that is quoted
MOST_CORRELATED = 10  # rows and columns of a correlation that are shown
USES = {"where": "to choose rows"}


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
        blocks.append(actions_section(summarise(problem)))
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


def _limits(problem: Problem) -> Section:
    """Those on outputs come first, as there may be one on purchases for each of many inputs."""
    rows = [
        (limit.name, _subject(problem, limit), limit.low, limit.high)
        for limit in problem.output_limits
    ]
    rows += [(limit.name, "purchases", limit.low, limit.high) for limit in problem.limits]
    table = pd.DataFrame(rows, columns=["limit", "on", "min", "max"]).set_index("limit")
    table = table.astype({"min": float, "max": float})
    return Section("Limits", table if problem.output_limits else table.drop(columns="on"))


def _subject(problem: Problem, limit: OutputLimit) -> str:
    scenario = only_scenario(problem, limit)
    when = "in every scenario" if scenario is None else f"in scenario {scenario}"
    if isinstance(limit, SecondStageLimit):
        return f"purchases and actions, {when}"
    if isinstance(limit, Made):
        weights = {problem.outputs[j]: limit.weights[j] for j in np.flatnonzero(limit.weights)}
        made = next(iter(weights)) if list(weights.values()) == [1] else in_words(weights)
        return f"{made} made, {when}"
    assert isinstance(limit, FillRate | InStock | ServiceLevel)
    output = problem.outputs[limit.output]
    if isinstance(limit, ServiceLevel):
        return f"overall chance of meeting the demand for {output}"
    if isinstance(limit, FillRate):
        return f"fill rate of {output}"
    return f"chance that {output} is in stock, {when}"


def summary_view(result: DataSummary) -> list[Block]:
    problem = result.problem
    blocks: list[Block] = [_about_table(source) for source in result.tables]
    blocks += [*_demand(result), Section("Scenarios", result.scenarios, 12)]
    blocks += _random_parts(result)
    blocks += [_worth_of_inputs(result), _constraints(result), actions_section(result)]
    if not problem.risk.neutral:
        blocks.append(f"Risk measure: {problem.risk.label}.")
    return blocks


def _random_parts(result: DataSummary) -> Iterator[Block]:
    problem = result.problem
    yield Section("Supply factors", result.supply)
    yield Section("Past batches", result.batches.to_frame())
    for key, correlation in result.correlations.items():
        title = key.replace("_", " ").capitalize()
        if isinstance(correlation, pd.DataFrame):
            yield Section(title, correlation.iloc[:, :MOST_CORRELATED], MOST_CORRELATED)
        else:
            yield f"{title}: {correlation:g} for every pair."
    if problem.parent is not None:
        count = counted(len(problem.scenarios), "scenario")
        how = "a sample of" if problem.random_yield else "every combination, which is"
        yield f"Random yields around these give {how} {count}."


def _about_table(source: Source) -> str:
    is_array = source.rows and not source.used
    facts = [counted(source.rows, "scenario" if is_array else "row")]
    if source.file:
        sheet = f", sheet '{source.sheet}'" if source.sheet else ""
        facts.append(f"from {Path(source.file).name}{sheet}")
    if source.header_row:
        facts.append(f"with the header in row {source.header_row}")
    sentences = [f"{source.table}: {' '.join(facts)}."]
    if source.used:
        used = (
            h if column_key(h) == column_key(n) else f"{h} {USES.get(n, f'as {n}')}"
            for h, n in source.used.items()
        )
        sentences.append(f"Used: {listing(used, MOST_NAMES)}.")
    if source.ignored and source.rows:
        ignored = (_with_its_values(header, source) for header in source.ignored)
        sentences.append(f"Ignored: {listing(ignored, MOST_NAMES)}.")
    if source.period:
        sentences.append(f"One observation is one {source.period}.")
    if source.repeated_rows:
        repeated = counted(source.repeated_rows, "row")
        sentences.append(f"Repeated whole, and counted each time: {repeated}.")
    return " ".join([*sentences, *source.notes])


def _with_its_values(header: str, source: Source) -> str:
    values = [value[:MOST_CHARACTERS] for value in source.values.get(header, ())]
    return f"{header} ({', '.join(values)})" if values else header


def _demand(result: DataSummary) -> Iterator[Block]:
    table = result.demand
    unused = [name for name in ("count", "stock") if not table[name].any()]
    quantity = units(result.problem.currency, result.problem.unit).quantity
    yield Section(f"Demand{quantity}", table.drop(columns=unused))
    if not table["distribution"].isin(["observed", "discrete", "fixed", "none", "scarf"]).all():
        yield f"A distribution's low and high are its {TAIL:.1%} and {1 - TAIL:.1%} points."


def _worth_of_inputs(result: DataSummary) -> Section:
    price = units(result.problem.currency, result.problem.unit).price
    labels = {
        "total_yield": "total yield",
        "cost": f"cost{price}",
        "worth": "worth if sold",
        "salvage": "if left over",
        "worth_over_cost": "worth / cost",
    }
    return Section("What a unit of each input makes", result.inputs.rename(columns=labels))


def _constraints(result: DataSummary) -> Section:
    table = result.limits.assign(of=result.limits["of"].map(in_words))
    usual = {"scenario": table["scenario"].isna().all(), "stage": table["stage"].eq(1).all()}
    return Section("Constraints", table.drop(columns=[name for name in usual if usual[name]]))


def actions_section(result: DataSummary) -> Section:
    actions = result.problem.actions
    title = f"Actions, once {actions.after} is known" if actions else "Actions"
    table: pd.DataFrame = result.actions.assign(amounts=result.actions["amounts"].map(in_words))
    return Section(title, table.dropna(axis="columns", how="all"))


def in_words(subject: object) -> str:
    if isinstance(subject, Mapping):
        return listing((f"{weight:.4g} {name}" for name, weight in subject.items()), 5)
    return f"{subject:g}" if isinstance(subject, float) else str(subject)
