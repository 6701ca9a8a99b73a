"""What `check` prints: the tables as they were read, and a summary of their figures."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from yieldvendor.analysis.readout import TAIL, Readout
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import counted, listing
from yieldvendor.data.contents import Source
from yieldvendor.reports.blocks import Block, Section, units

MOST_NAMES = 20  # in a sentence


def readout_view(result: Readout) -> list[Block]:
    problem = result.problem
    blocks: list[Block] = [_about_table(source) for source in result.tables]
    blocks += [_demand(result), *_demand_notes(result), Section("Scenarios", result.scenarios, 12)]
    if problem.random_yield:
        blocks.append(
            f"Random yields around these give {counted(len(problem.scenarios), 'scenario')}."
        )
    blocks += [_inputs(result), _limits(result), actions_section(result)]
    if not problem.risk.neutral:
        blocks.append(f"Risk measure: {problem.risk.label}.")
    return blocks


def _about_table(source: Source) -> str:
    facts = [counted(source.rows, "row" if source.used else "scenario")]
    if source.file:
        sheet = f", sheet '{source.sheet}'" if source.sheet else ""
        facts.append(f"from {Path(source.file).name}{sheet}")
    if source.header_row:
        facts.append(f"with the header in row {source.header_row}")
    sentences = [f"{source.table}: {' '.join(facts)}."]
    if source.used:
        used = (
            h if column_key(h) == column_key(n) else f"{h} as {n}" for h, n in source.used.items()
        )
        sentences.append(f"Used: {listing(used, MOST_NAMES)}.")
    if source.ignored:
        sentences.append(f"Ignored: {listing(source.ignored, MOST_NAMES)}.")
    return " ".join(sentences)


def _demand(result: Readout) -> Section:
    table = result.demand
    unused = [name for name in ("count", "stock") if not table[name].any()]
    quantity = units(result.problem.currency, result.problem.unit).quantity
    return Section(f"Demand{quantity}", table.drop(columns=unused))


def _demand_notes(result: Readout) -> list[str]:
    if result.demand["distribution"].isin(["observed", "discrete", "fixed", "none", "scarf"]).all():
        return []
    return [f"A distribution's low and high are its {TAIL:.1%} and {1 - TAIL:.1%} points."]


def _inputs(result: Readout) -> Section:
    price = units(result.problem.currency, result.problem.unit).price
    labels = {
        "total_yield": "total yield",
        "cost": f"cost{price}",
        "worth": "worth if sold",
        "salvage": "if left over",
        "worth_over_cost": "worth / cost",
    }
    return Section("What a unit of each input makes", result.inputs.rename(columns=labels))


def _limits(result: Readout) -> Section:
    return Section("Constraints", result.limits.assign(of=result.limits["of"].map(in_words)))


def actions_section(result: Readout) -> Section:
    actions = result.problem.actions
    title = f"Actions, once {actions.after} is known" if actions else "Actions"
    table: pd.DataFrame = result.actions.assign(amounts=result.actions["amounts"].map(in_words))
    return Section(title, table.dropna(axis="columns", how="all"))


def in_words(subject: object) -> str:
    if isinstance(subject, Mapping):
        return listing((f"{weight:.4g} {name}" for name, weight in subject.items()), 5)
    return f"{subject:g}" if isinstance(subject, float) else str(subject)
