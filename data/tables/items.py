"""Inputs, outputs and actions: each has a plain row, which a row for one scenario may override."""

from collections.abc import Collection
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
BLANK, UNKNOWN = -1, -2  # in place of the index of a name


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
        self.filled = stated  # until the overrides are known, which also settle the rows in use
        self.in_use = np.ones(len(stated), dtype=bool)
        self.item = pd.factorize(stated.columns[stated.key])[0]
        self.scenario = self.locate("scenario", scenarios, "unknown")
        sound = (self.scenario != UNKNOWN) & ~self._duplicates()
        plain_rows = np.flatnonzero(sound & (self.scenario == BLANK))
        plain = np.full(len(self.names), -1)
        plain[self.item[plain_rows]] = plain_rows
        self.overrides = np.flatnonzero(sound & (self.scenario >= 0))
        self.main = self._main_rows(plain, scenarios)
        self.in_use[:] = False
        self.in_use[np.append(self.main, self.overrides)] = True
        stated.check_ranges(faults)
        if len(self.overrides):
            self.filled = self._filled(plain)
            self._check_what_may_not_vary()

    def __len__(self) -> int:
        return len(self.names)

    def fault(self, where: Array, column: str, cause: Cause) -> None:
        """Report a fault in each of these rows that some scenario uses."""
        self.filled.report(self.faults, where & self.in_use, column, cause)

    def require(self, column: str) -> None:
        self.fault(~self.filled.given(column), column, MISSING)

    def locate(self, column: str, known: Collection[str], verdict: str) -> Array:
        """Each row's index in `known`, or BLANK. Any other name is UNKNOWN, and a fault."""
        index, named = np.full(len(self.stated), BLANK), ~self.filled.blank(column)
        if named.any():
            cells, at = self.filled.columns[column], positions(known)
            index[named] = [at.get(name_key(name), UNKNOWN) for name in cells[named]]

            def cause(k: int) -> str:
                return f"'{cells[k]}' is {verdict}; {suggestion(cells[k], known)}"

            self.fault(index == UNKNOWN, column, cause)
        return index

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
        item, scenario = self.item[self.overrides], self.scenario[self.overrides]
        rows = {j: np.full(self.scenario_count, self.main[j]) for j in set(item.tolist())}
        for j, s, k in zip(item, scenario, self.overrides, strict=True):
            rows[j][s] = k
        return rows

    def _duplicates(self) -> Array:
        if len(self.names) == len(self.stated):
            return np.zeros(len(self.stated), dtype=bool)
        slot = self.scenario * len(self.names) + self.item
        repeated = pd.Series(slot).duplicated().to_numpy() & (self.scenario != UNKNOWN)
        key, place = self.stated.key, self.stated.place
        self.fault(repeated, key, lambda k: f"duplicate of {place((slot == slot[k]).argmax())}")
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
        self.fault(uncovered, "scenario", cause)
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
        filled, usual = self.filled, self.main[self.item]
        for name, cells in filled.columns.items():
            if not filled.schema[name].varies:
                blank = filled.blank(name)
                differs = (cells != cells[usual]) & ~(blank & blank[usual])
                self.fault(differs, name, f"an {filled.key}'s {name} cannot change by scenario")
