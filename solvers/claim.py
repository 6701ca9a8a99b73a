"""What a method claims to have found. Only `check.py` can turn that into a status."""

from collections.abc import Callable
from dataclasses import dataclass

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.objective import Score
from yieldvendor.solvers.purchasing.model import Purchasing


@dataclass(frozen=True, eq=False)
class Candidate:
    """A point of the purchase model, and its worth."""

    values: Array
    score: Score


@dataclass(frozen=True, eq=False)
class Prices:
    """Shadow prices by limit, and reduced costs by input. What is left out is not known."""

    shadow: dict[str, float]
    reduced: Array


@dataclass(frozen=True, eq=False)
class Claim:
    """`objective` is the method's own, and `bound` is infinite where nothing is proven."""

    purchasing: Purchasing
    best: Candidate
    objective: float
    bound: float
    find_prices: Callable[[], Prices]  # only the claim that is accepted needs them
    remarks: tuple[str, ...] = ()


def better(best: Candidate | None, other: Candidate) -> Candidate:
    return other if best is None or other.score.value >= best.score.value else best
