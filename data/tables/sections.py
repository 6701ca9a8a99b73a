"""Sections of keys and values, and the [risk] section itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from yieldvendor.common.errors import Faults
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.tables.columns import COUNT, FRACTION, POSITIVE, Column, Kind, Range, schema
from yieldvendor.models.problem.risk import RISK_MEASURES, CVaR, Risk

LEVEL = Range("be at least 0 and below 1 (0.95 means the worst 5%)", 0, np.nextafter(1, 0))
RISK_KEYS = schema(
    Column("measure", Kind.WORD),
    Column("alpha", within=LEVEL, share=True),
    Column("weight", within=FRACTION, share=True),
    Column("floor"),
    Column("risk_tolerance", within=POSITIVE),
    Column("radius", within=FRACTION, share=True),
    Column("samples", within=COUNT),
)
# The keys that go with one measure only, which needs them.
KEYS_OF_ONE_MEASURE = {
    "risk_tolerance": ("exponential", "an amount of money"),
    "radius": ("robust", "the probability that may move, from 0 to 1"),
}
MOST_OUTCOMES = 10_000_000


@dataclass(frozen=True)
class Section:
    """The keys that were given. None marks a value that could not be read."""

    place: str
    schema: dict[str, Column]
    values: dict[str, Any]

    def about(self, key: str, cause: str) -> str:
        return f"{self.place}, key '{key}': {cause}"

    def with_value(self, key: str, value: Any) -> "Section":
        """A copy with this value. None clears it."""
        values = {name: kept for name, kept in self.values.items() if name != key}
        if value is not None:
            values[key] = value
        place = self.place.removesuffix(", as changed") + ", as changed"
        return Section(place, self.schema, values)

    def in_range(self, faults: Faults) -> dict[str, Any]:
        """The sound values. The others are faults."""
        sound = {}
        for key, value in self.values.items():
            within = self.schema[key].within
            if value is None:
                continue
            if within and within.excludes(value):
                faults.add(self.about(key, within.cause(value)))
            else:
                sound[key] = int(value) if within and within.whole else value
        return sound

    def choice(self, key: str, choices: Sequence[str], faults: Faults) -> str:
        """One of the choices, of which the first is the default."""
        chosen = name_key(self.values.get(key, choices[0]) or "")
        if chosen not in choices:
            faults.add(self.about(key, f"'{chosen}' is unknown; {suggestion(chosen, choices)}"))
        return chosen


def build_risk(section: Section | None, faults: Faults) -> Risk:
    if section is None or not section.values:
        return CVaR()
    values = section.in_range(faults)
    measure = section.choice("measure", list(RISK_MEASURES), faults)
    for key, (owner, meaning) in KEYS_OF_ONE_MEASURE.items():
        if (measure == owner) != (key in section.values):
            cause = f'goes with measure = "{owner}", which needs it ({meaning})'
            faults.add(section.about(key, cause))
    if measure == "exponential" and "floor" in values:
        faults.add(section.about("floor", 'a floor needs measure = "cvar" or "robust"'))
    if values.get("samples", 0) > MOST_OUTCOMES:
        faults.add(section.about("samples", f"the limit is {MOST_OUTCOMES:,}"))
    values.pop("measure", None)
    values.setdefault("weight", 0.0 if "floor" in values else 1.0)
    return CVaR() if faults.found else RISK_MEASURES[measure](**values)
