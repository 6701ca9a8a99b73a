"""What a method hands back. Only `check.py` can turn that into a status."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.second_stage.objective import Score


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A point of the first stage, and its worth."""

    values: Array
    score: Score


@dataclass(frozen=True, eq=False)
class Prices:
    """Shadow prices by limit, and reduced costs by input. What is left out is not known."""

    shadow: dict[str, float]
    reduced: Array
    warnings: tuple[str, ...] = ()

    @classmethod
    def unknown(cls, inputs: int, cause: str) -> "Prices":
        warning = f"there are no shadow prices or reduced costs, as {cause}"
        return cls({}, np.full(inputs, np.nan), (warning,))


@dataclass(frozen=True, eq=False)
class SolverResult:
    """`objective` is the method's own, and `bound` is infinite where nothing is proven."""

    first_stage: FirstStage
    best: Incumbent
    objective: float
    bound: float
    find_prices: Callable[[], Prices]  # only the result that is accepted needs them
    statistics: dict[str, int]
    remarks: tuple[str, ...] = ()


def better(best: Incumbent | None, other: Incumbent) -> Incumbent:
    return other if best is None or other.score.value >= best.score.value else best
