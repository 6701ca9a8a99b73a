"""A section of keys and values, such as [risk]."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from yieldvendor.common.errors import InputError
from yieldvendor.common.faults import Faults
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.files.decimal_mark import NumberReader
from yieldvendor.data.files.layout import Reading
from yieldvendor.data.tables.columns import Schema


@dataclass(frozen=True)
class Section:
    """The keys that were given. None marks a value that could not be read."""

    place: str
    schema: Schema
    values: dict[str, Any]

    def about(self, key: str, cause: str) -> str:
        return f"{self.place}, key '{key}': {cause}"

    def with_value(self, key: str, value: Any) -> "Section":
        """A copy with this value. None clears it."""
        values = {name: own for name, own in self.values.items() if name != key}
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


def known_keys(
    given: Mapping[str, Any],
    known: Collection[str],
    place: str,
    faults: Faults,
    top_level: Collection[str] = (),
) -> dict[str, Any]:
    """The values by their keys as `known` spells them. In TOML, a `top_level` key may stray."""
    found = {}
    for key, value in given.items():
        name = column_key(key)
        if name in found:
            faults.add(f"{place}, key '{key}': appears twice")
        elif name in known:
            found[name] = value
        elif name in top_level:
            faults.add(f"{place}, key '{key}': move it above the first [section]")
        else:
            faults.add(f"{place}, key '{key}': unknown; {suggestion(key, known)}")
    return found


def read_section(
    given: object, schema: Schema, place: str, reading: Reading, top_level: Collection[str]
) -> Section:
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: must be a section of keys and values")
    section = Section(place, schema, {})
    reader = NumberReader(place, reading)
    for key, cell in known_keys(given, schema, place, reading.faults, top_level).items():
        try:
            if cell is not None:
                section.values[key] = schema[key].parse(cell, reader.finite)
        except InputError as error:
            reading.faults.add(section.about(key, str(error)))
            section.values[key] = None
    return section
