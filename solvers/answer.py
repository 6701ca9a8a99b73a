"""What a method hands back, before it is checked and labelled as a plan."""

from dataclasses import dataclass

from yieldvendor.common.arrays import Array
from yieldvendor.models.profit.objective import Score
from yieldvendor.solvers.cuts.prices import Prices
from yieldvendor.solvers.purchasing.model import Purchasing


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible point of the purchase model, and its worth."""

    values: Array
    score: Score


@dataclass(frozen=True, eq=False)
class Answer:
    """`objective` is the method's own, and `bound` is infinite where nothing is proven."""

    best: Candidate
    objective: float
    bound: float
    prices: Prices
    remarks: tuple[str, ...] = ()


def relative_gap(purchasing: Purchasing, score: Score, bound: float) -> float:
    """(bound − value) / |value|. Near break-even, 0.1% of the stake stands in for |value|."""
    stake = max(abs(purchasing.problem.overage) @ score.x, purchasing.money)
    scale = max(abs(score.value), 1e-3 * stake)
    return float((bound - score.value) / scale)


def reaches_floor(purchasing: Purchasing, score: Score) -> bool:
    floor = purchasing.problem.risk.floor
    return floor is None or score.risk >= floor - 1e-9 * max(purchasing.money, abs(floor))


def better(best: Candidate | None, other: Candidate) -> Candidate:
    return other if best is None or other.score.value >= best.score.value else best
