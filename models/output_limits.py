"""Limits on what is made and sold."""

from dataclasses import dataclass

from yieldvendor.common.arrays import Array


@dataclass(frozen=True, eq=False)
class OutputLimit:
    name: str
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Made(OutputLimit):
    """low ≤ Σ_j weights_j Y_sj ≤ high, in every scenario."""

    weights: Array


@dataclass(frozen=True, eq=False)
class FillRate(OutputLimit):
    """E min(D_j, Y_j) / E D_j ≥ low, for j = `output`."""

    output: int


@dataclass(frozen=True, eq=False)
class InStock(OutputLimit):
    """P(D_sj ≤ Y_sj) ≥ low in every scenario, for j = `output`."""

    output: int
