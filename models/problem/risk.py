"""Risk aversion: maximise (1 − weight) · mean + weight · ρ(profit). Each ρ is a class.

CVaR and exponential utility are optimised certainty equivalents, ρ(P) = max_t { t + E u(P − t) },
over the joint outcomes of yield and demand. The robust measure is over the scenarios.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from yieldvendor.common.arrays import Array

FLOOR = "risk.floor"  # the name of the limit on the risk measure


@dataclass(frozen=True)
class Risk(ABC):
    """`alpha` is the level of CVaR, which is reported under every measure."""

    measure: ClassVar[str]  # its name in a problem file
    over_scenarios: ClassVar[bool] = False  # whether P is each scenario's mean over demand
    alpha: float = 0.95
    weight: float = 0.0
    floor: float | None = None
    samples: int | None = None

    @property
    def neutral(self) -> bool:
        return self.weight == 0 and self.floor is None

    @property
    def needs_joint_outcomes(self) -> bool:
        return not self.neutral and not self.over_scenarios

    @property
    def moves_probability(self) -> bool:
        return not self.neutral and self.over_scenarios

    @property
    def tail(self) -> float:
        """The share of the outcomes that mostly decide the measure."""
        return 1 - self.alpha

    @property
    def share_of_the_worst(self) -> float:
        """The weight that the worst outcome has beside its own."""
        return 0.0

    @property
    @abstractmethod
    def label(self) -> str:
        """The measure in words."""

    @abstractmethod
    def threshold(self, profit: Array, probability: Array) -> float:
        """The best t."""

    @abstractmethod
    def utility(self, profit: Array, t: float) -> Array:
        """t + u(P − t). Its mean is ρ at the best t, and less at any other."""

    @abstractmethod
    def stress(self, profit: Array, probability: Array) -> tuple[float, Array]:
        """(a, q) with ρ(P) ≤ a + q · P for every P, and equality at this one."""

    def value(self, profit: Array, probability: Array) -> float:
        offset, q = self.stress(profit, probability)
        return float(offset + q @ profit)


@dataclass(frozen=True)
class CVaR(Risk):
    """u(z) = min(z, 0) / (1 − alpha), and t is the value at risk. At no weight, it is neutral."""

    measure = "cvar"

    @property
    def label(self) -> str:
        return f"CVaR of the worst {100 * (1 - self.alpha):.4g}%"

    def threshold(self, profit: Array, probability: Array) -> float:
        return float(quantile(profit, probability, 1 - self.alpha))

    def utility(self, profit: Array, t: float) -> Array:
        return t + np.minimum(profit - t, 0) / (1 - self.alpha)

    def stress(self, profit: Array, probability: Array) -> tuple[float, Array]:
        t = self.threshold(profit, probability)
        q = probability * (profit < t) / (1 - self.alpha)
        edge = probability * (profit == t)  # the outcomes that the tail splits
        return 0.0, q + edge * (1 - q.sum()) / edge.sum()


@dataclass(frozen=True)
class Exponential(Risk):
    """u(z) = T (1 − exp(−z / T)) at the risk tolerance T, and t is the certainty equivalent."""

    measure = "exponential"
    tail = 0.015  # the worst outcomes count most, however few they are
    risk_tolerance: float = np.inf

    @property
    def label(self) -> str:
        return f"certainty equivalent at risk tolerance {self.risk_tolerance:,.10g}"

    def threshold(self, profit: Array, probability: Array) -> float:
        worst = profit.min()
        loss = (worst - profit) / self.risk_tolerance
        mean = probability @ np.exp(loss)
        # Near 1, as with a huge tolerance, the digits that matter are in mean − 1.
        log = np.log1p(probability @ np.expm1(loss)) if mean > 0.5 else np.log(mean)
        return float(worst - self.risk_tolerance * log)

    def utility(self, profit: Array, t: float) -> Array:
        loss = np.minimum((t - profit) / self.risk_tolerance, 99)  # more would overflow a sum
        return t - self.risk_tolerance * np.expm1(loss)

    def stress(self, profit: Array, probability: Array) -> tuple[float, Array]:
        t = self.threshold(profit, probability)
        q = probability * np.exp((t - profit) / self.risk_tolerance)
        q /= q.sum()
        return float(q @ (t - profit)), q


@dataclass(frozen=True)
class Robust(Risk):
    """The least mean of the scenarios' expected profits, when up to `radius` of probability may
    move between them. The worst move is from the best scenarios to the worst one."""

    measure = "robust"
    over_scenarios = True
    radius: float = 0.0

    @property
    def share_of_the_worst(self) -> float:
        return self.radius

    @property
    def label(self) -> str:
        return f"least expected profit if {self.radius:.4g} of the probability moves"

    def threshold(self, profit: Array, probability: Array) -> float:
        """Scenarios that earn more than this lose their probability."""
        return float(quantile(profit, probability, 1 - self.radius))

    def utility(self, profit: Array, t: float) -> Array:
        return self.radius * (profit.min() - t) + np.minimum(profit, t)

    def stress(self, profit: Array, probability: Array) -> tuple[float, Array]:
        order = np.argsort(-profit, kind="stable")  # the best scenario first
        taken = np.diff(np.minimum(np.cumsum(probability[order]), self.radius), prepend=0)
        q = probability.copy()
        q[order] = np.maximum(probability[order] - taken, 0)
        q[order[-1]] += taken.sum()
        return 0.0, np.where(q > 1e-15, q, 0)


RISK_MEASURES: dict[str, type[Risk]] = {kind.measure: kind for kind in (CVaR, Exponential, Robust)}


def quantile(profit: Array, probability: Array, level: float | Array) -> Array:
    # Sorting is the dear step, and a low level needs only the low outcomes.
    count = min(int(2 * np.max(level) * len(profit)), len(profit) - 1)
    low = profit <= np.partition(profit, count)[count]
    if probability @ low > np.max(level):
        profit, probability = profit[low], probability[low]
    order = np.argsort(profit)
    k = np.cumsum(probability[order]).searchsorted(np.multiply(level, 1 - 1e-12))
    return profit[order[np.minimum(k, len(order) - 1)]]
