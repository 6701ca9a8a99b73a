"""Demand as it was observed, which ties the outputs together."""

from dataclasses import dataclass

from yieldvendor.common.arrays import Array


@dataclass(frozen=True, eq=False)
class History:
    """Joint observations of demand, one to a row. With `scenario`, probability is conditional."""

    outputs: tuple[int, ...]
    values: Array
    probability: Array
    scenario: Array | None
