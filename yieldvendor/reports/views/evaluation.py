"""What given purchases earn, sell and break, and how their profit is spread."""

import pandas as pd

from yieldvendor.analysis.evaluate import VOLUMES, Evaluation
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import CVaR
from yieldvendor.reports.blocks import Block, Section, units
from yieldvendor.reports.views.plan import action_sections, earnings, limit_rows, probability_blocks
from yieldvendor.solvers.second_stage.outcome_profit import LEVELS

SLIGHT = 1e-4  # a leftover or a shortage below this share of sales is shown as 0


def evaluation_view(found: Evaluation) -> list[Block]:
    return [
        earnings(found),
        f"It breaks {listing(found.broken) or 'no limit'}.",
        *found.notes,
        *action_sections(found),
        *evaluation_sections(found),
        *probability_blocks(found),
        limit_rows("Limits", found.limits),
    ]


def evaluation_sections(found: Evaluation) -> list[Section]:
    money, quantity, _ = units(found.problem.currency, found.problem.unit)
    heads = {name: name + quantity for name in VOLUMES}
    heads["available"] = f"after actions{quantity}"
    heads |= {"fill_rate": "fill rate", "revenue": f"revenue{money}", "profit": f"profit{money}"}
    heads["service_level"] = "service level"
    by_output = _without_traces(found.by_output)
    by_both = _without_traces(found.by_scenario_and_output)
    return [
        Section("By output", by_output.rename(columns=heads)),
        Section("By scenario", found.by_scenario.rename(columns=heads), 12),
        Section("By scenario and output", by_both.rename(columns=heads)),
    ]


def _without_traces(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy()
    for name in ("leftovers", "shortages"):
        table.loc[table[name] < SLIGHT * table["sales"], name] = 0
    return table


def distribution_section(problem: Newsvendor, figures: pd.Series) -> Section:
    heads = {
        "mean": "mean" if problem.acts_after_demand else "mean (exact)",
        "sd": "standard deviation",
        **{f"quantile_{level:g}": f"{level:.0%} quantile" for level in LEVELS},
        "cvar": CVaR(alpha=figures["alpha"]).label,
        "certainty_equivalent": problem.risk.label,
    }
    shown = figures[[name for name in heads if name in figures]].rename(heads)
    chance = f"a {figures['chance_of_loss']:.1%} chance of a loss"
    money = units(problem.currency, problem.unit).money
    title = f"Profit over {figures.attrs['basis']}: {chance}"
    return Section(title, shown.to_frame(f"profit{money}"))
