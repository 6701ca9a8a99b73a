"""The [random_yield] section."""

from collections.abc import Sequence

import numpy as np

from yieldvendor.common.errors import Faults
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.tables.columns import COUNT, POSITIVE, Column, Kind, Range, schema
from yieldvendor.data.tables.sections import Section
from yieldvendor.models.problem.scenarios import RandomYield, Scenarios, check_size

KEYS = schema(
    Column("distribution", Kind.WORD),
    Column("concentration", within=POSITIVE),
    Column("samples", within=COUNT),
    Column("seed", within=Range("be a whole number, at least 0", 0, whole=True)),
)
WHOLE = 1.001  # the shares of a printed table may pass 1 by their rounding


def build_random_yield(
    section: Section | None, scenarios: Scenarios, inputs: Sequence[str], other: str, faults: Faults
) -> RandomYield:
    """`other` names the problem's other source of random yield, if it has one."""
    if section is None:
        return RandomYield()
    values = section.in_range(faults)
    section.choice("distribution", ("dirichlet",), faults)
    values.pop("distribution", None)
    if "concentration" not in section.values:
        if "distribution" in section.values or not other:
            faults.add(section.about("concentration", MISSING))
    elif other in ("", "supply"):
        _check_shares(section, scenarios, inputs, faults)
    else:
        cause = f"Dirichlet yields cannot be combined with {other}"
        faults.add(section.about("concentration", cause))
    random_yield = RandomYield(**values)
    pairs = len(scenarios.values) or len(inputs) * len(scenarios.pairs)  # a sampler draws them all
    check_size(section.place, random_yield.samples, pairs)
    return random_yield


def _check_shares(
    section: Section, scenarios: Scenarios, inputs: Sequence[str], faults: Faults
) -> None:
    by_input = scenarios.pairs.entries_by_column()
    totals = np.array([scenarios.values[pairs].sum(axis=0) for pairs in by_input]).T
    over = np.argwhere(totals > WHOLE)
    messages = (
        f"{section.place}: the yields of '{inputs[i]}' in scenario '{scenarios.names[s]}' sum to "
        f"{totals[s, i]:g}; Dirichlet yields are shares, which sum to at most 1"
        for s, i in over
    )
    faults.add_many(messages, len(over))
