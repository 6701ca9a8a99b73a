"""The [risk] section."""

import numpy as np

from yieldvendor.common.faults import Faults
from yieldvendor.data.tables.columns import COUNT, FRACTION, POSITIVE, Column, Kind, Range, schema
from yieldvendor.data.tables.section import Section
from yieldvendor.models.risk import Risk

LEVEL = Range("be at least 0 and below 1 (0.95 means the worst 5%)", 0, np.nextafter(1, 0))
KEYS = schema(
    Column("measure", Kind.WORD),
    Column("alpha", within=LEVEL, share=True),
    Column("weight", within=FRACTION, share=True),
    Column("floor"),
    Column("risk_tolerance", within=POSITIVE),
    Column("radius", within=FRACTION, share=True),
    Column("samples", within=COUNT),
)
MEASURES = ("cvar", "exponential", "robust")
# The keys that go with one measure only, which needs them.
OWN_KEYS = {
    "risk_tolerance": ("exponential", "an amount of money"),
    "radius": ("robust", "the probability that may move, from 0 to 1"),
}
MOST_OUTCOMES = 10_000_000


def build_risk(section: Section | None, faults: Faults) -> Risk:
    if section is None or not section.values:
        return Risk()
    values = section.in_range(faults)
    measure = section.choice("measure", MEASURES, faults)
    for key, (owner, meaning) in OWN_KEYS.items():
        if (measure == owner) != (key in section.values):
            cause = f'goes with measure = "{owner}", which needs it ({meaning})'
            faults.add(section.about(key, cause))
    if measure == "exponential" and "floor" in values:
        faults.add(section.about("floor", 'a floor needs measure = "cvar" or "robust"'))
    if values.get("samples", 0) > MOST_OUTCOMES:
        faults.add(section.about("samples", f"the limit is {MOST_OUTCOMES:,}"))
    values["measure"] = measure
    values.setdefault("weight", 0.0 if "floor" in values else 1.0)
    return Risk(**values)
