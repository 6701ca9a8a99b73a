"""Inputs, outputs and actions: each has a plain row, which a row for one scenario may override."""

from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import Faults
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import MISSING, Cause
from yieldvendor.data.tables.columns import Column, Kind
from yieldvendor.data.tables.typed import TypedTable

SCENARIO = Column("scenario", Kind.NAME, varies=True)
PLAIN, UNKNOWN = -1, -2  # in place of a row's scenario


class Items:
    """A checked table of items.

    `filled` is the table with each override's blanks taken from its item's plain row. `main` is
    each item's usual row, and `overrides` lists the rows that hold in one scenario instead.
    """

    def __init__(self, stated: TypedTable, scenarios: pd.Index, faults: Faults) -> None:
        self.stated = stated
        self.names = stated.names
        self.faults = faults
        self.scenario_count = len(scenarios)
        self.item = self._item_of_each_row()
        self.scenario = self._scenario_of_each_row(scenarios)
        sound = (self.scenario != UNKNOWN) & ~self._duplicates()
        plain_rows = np.flatnonzero(sound & (self.scenario == PLAIN))
        plain = np.full(len(self.names), -1)
        plain[self.item[plain_rows]] = plain_rows
        self.overrides = np.flatnonzero(sound & (self.scenario >= 0))
        self.main = self._main_rows(plain, scenarios)
        self.in_use = np.zeros(len(stated), dtype=bool)
        self.in_use[self.main] = True
        self.in_use[self.overrides] = True
        self.filled = self._filled(plain) if len(self.overrides) else stated
        stated.check_ranges(faults)
        self._check_what_may_not_vary()

    def __len__(self) -> int:
        return len(self.names)

    def fault(self, where: Array, column: str, cause: Cause) -> None:
        """Report a fault in each of these rows that some scenario uses."""
        self.filled.report(self.faults, where & self.in_use, column, cause)

    def require(self, column: str) -> None:
        self.fault(~self.filled.given(column), column, MISSING)

    def per_item(self, column: str) -> Array:
        """[item], for a column that no scenario may change."""
        return frozen(self.filled.numbers(column)[self.main])

    def per_scenario(self, column: str) -> Array:
        return self.spread(self.filled.numbers(column))

    def spread(self, by_row: Array) -> Array:
        """[s, item] from a value for each row, with a single s where every scenario is alike."""
        table = by_row[self.main][None]
        item, values = self.item[self.overrides], by_row[self.overrides]
        if len(item) and (values != table[0, item]).any():
            table = table.repeat(self.scenario_count, axis=0)
            table[self.scenario[self.overrides], item] = values
        return frozen(table)

    def rows_by_scenario(self) -> dict[int, Array]:
        """For each item with an override, the row that holds in each scenario."""
        rows: dict[int, Array] = {}
        for k in self.overrides.tolist():
            item = int(self.item[k])
            if item not in rows:
                rows[item] = np.full(self.scenario_count, self.main[item])
            rows[item][self.scenario[k]] = k
        return rows

    def _item_of_each_row(self) -> Array:
        if len(self.names) == len(self.stated):
            return np.arange(len(self.names))
        return pd.factorize(self.stated.columns[self.stated.key])[0]

    def _scenario_of_each_row(self, scenarios: pd.Index) -> Array:
        scenario = np.full(len(self.stated), PLAIN)
        if "scenario" in self.stated.columns:
            named = ~self.stated.blank("scenario")
            cells, at = self.stated.columns["scenario"], positions(scenarios)
            scenario[named] = [at.get(name_key(name), UNKNOWN) for name in cells[named]]
            self.stated.report(
                self.faults,
                scenario == UNKNOWN,
                "scenario",
                lambda k: f"'{cells[k]}' is unknown; {suggestion(cells[k], scenarios)}",
            )
        return scenario

    def _duplicates(self) -> Array:
        if len(self.names) == len(self.stated):
            return np.zeros(len(self.stated), dtype=bool)
        slot = self.scenario * len(self.names) + self.item
        _, first, repeat_of = np.unique(slot, return_index=True, return_inverse=True)
        original = first[repeat_of]
        repeated = (original != np.arange(len(slot))) & (self.scenario != UNKNOWN)
        place = self.stated.place
        self.stated.report(
            self.faults, repeated, self.stated.key, lambda k: f"duplicate of {place(original[k])}"
        )
        return repeated

    def _main_rows(self, plain: Array, scenarios: pd.Index) -> Array:
        """The plain row, unless every scenario overrides it."""
        main = np.empty(len(self.names), dtype=int)
        main[self.item] = np.arange(len(self.item))  # any row will do for an item with a fault
        if not len(self.overrides):
            return np.where(plain >= 0, plain, main)
        main[self.item[self.overrides]] = self.overrides
        covered = np.bincount(self.item[self.overrides], minlength=len(self.names))
        needs_plain = covered < len(scenarios)

        def cause(k: int) -> str:
            covered_scenarios = self.scenario[(self.item == self.item[k]) & (self.scenario >= 0)]
            left = listing(scenarios.delete(covered_scenarios))
            return f"no row covers scenario {left}; add one with a blank scenario"

        uncovered = np.zeros(len(self.item), dtype=bool)
        uncovered[main[needs_plain & (plain < 0) & (covered > 0)]] = True
        self.stated.report(self.faults, uncovered, "scenario", cause)
        return np.where(needs_plain & (plain >= 0), plain, main)

    def _filled(self, plain: Array) -> TypedTable:
        stated, columns, faulty = self.stated, {}, {}
        itself = np.arange(len(stated))
        parent = np.where(plain[self.item] >= 0, plain[self.item], itself)
        for name, cells in stated.columns.items():
            source = np.where(stated.given(name), itself, parent)
            columns[name] = cells[source]
            if name in stated.faulty:
                faulty[name] = stated.faulty[name][source]
        return replace(stated, columns=columns, faulty=faulty)

    def _check_what_may_not_vary(self) -> None:
        if not len(self.overrides):
            return
        filled, usual = self.filled, self.main[self.item]
        for name, cells in filled.columns.items():
            if not filled.schema[name].varies:
                blank = filled.blank(name)
                differs = (cells != cells[usual]) & ~(blank & blank[usual])
                self.fault(differs, name, f"an {filled.key}'s {name} cannot change by scenario")
