"""Risk aversion: maximise (1 − weight) · mean + weight · ρ(profit).

Two measures are optimised certainty equivalents, ρ(P) = max_t { t + E u(P − t) }:

    CVaR          u(z) = min(z, 0) / (1 − alpha)
    exponential   u(z) = T (1 − exp(−z / T)),  with risk tolerance T

The robust measure is the least mean of the scenarios' expected profits, when up to `radius` of
probability may move between them. The worst move is from the best scenarios to the worst one.
"""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array

FLOOR = "risk.floor"  # the name of the limit on the risk measure


@dataclass(frozen=True)
class Risk:
    measure: str = "cvar"
    alpha: float = 0.95
    weight: float = 0.0
    floor: float | None = None
    risk_tolerance: float = np.inf
    samples: int | None = None
    radius: float = 0.0

    @property
    def neutral(self) -> bool:
        return self.weight == 0 and self.floor is None

    @property
    def label(self) -> str:
        if self.measure == "cvar":
            return f"CVaR of the worst {100 * (1 - self.alpha):.4g}%"
        if self.measure == "robust":
            return f"least expected profit if {self.radius:.4g} of the probability moves"
        return f"certainty equivalent at risk tolerance {self.risk_tolerance:,.10g}"

    def threshold(self, profit: Array, probability: Array) -> float:
        """The best t: the value at risk, or the certainty equivalent itself."""
        if self.measure == "cvar":
            return float(quantile(profit, probability, 1 - self.alpha))
        worst = profit.min()
        loss = (worst - profit) / self.risk_tolerance
        mean = probability @ np.exp(loss)
        # Near 1, as with a huge tolerance, the digits that matter are in mean − 1.
        log = np.log1p(probability @ np.expm1(loss)) if mean > 0.5 else np.log(mean)
        return float(worst - self.risk_tolerance * log)

    def utility(self, profit: Array, t: float) -> Array:
        """t + u(P − t). Its mean is ρ at the best t, and less at any other."""
        if self.measure == "cvar":
            return t + np.minimum(profit - t, 0) / (1 - self.alpha)
        loss = np.minimum((t - profit) / self.risk_tolerance, 99)  # more would overflow a sum
        return t - self.risk_tolerance * np.expm1(loss)

    def value(self, profit: Array, probability: Array) -> float:
        offset, q = self.stress(profit, probability)
        return float(offset + q @ profit)

    def stress(self, profit: Array, probability: Array) -> tuple[float, Array]:
        """(a, q) with ρ(P) ≤ a + q · P for every P, and equality at this one."""
        if self.measure == "robust":
            return 0.0, worst_probabilities(profit, probability, self.radius)
        t = self.threshold(profit, probability)
        if self.measure == "cvar":
            q = probability * (profit < t) / (1 - self.alpha)
            edge = probability * (profit == t)  # the outcomes that the tail splits
            return 0.0, q + edge * (1 - q.sum()) / edge.sum()
        q = probability * np.exp((t - profit) / self.risk_tolerance)
        q /= q.sum()
        return float(q @ (t - profit)), q


def worst_probabilities(profit: Array, probability: Array, radius: float) -> Array:
    order = np.argsort(-profit, kind="stable")  # the best scenario first
    taken = np.diff(np.minimum(np.cumsum(probability[order]), radius), prepend=0)
    q = probability.copy()
    q[order] = np.maximum(probability[order] - taken, 0)
    q[order[-1]] += taken.sum()
    return np.where(q > 1e-15, q, 0)


def quantile(profit: Array, probability: Array, level: float | Array) -> Array:
    # Sorting is the dear step, and a low level needs only the low outcomes.
    count = min(int(2 * np.max(level) * len(profit)), len(profit) - 1)
    low = profit <= np.partition(profit, count)[count]
    if probability @ low > np.max(level):
        profit, probability = profit[low], probability[low]
    order = np.argsort(profit)
    k = np.cumsum(probability[order]).searchsorted(np.multiply(level, 1 - 1e-12))
    return profit[order[np.minimum(k, len(order) - 1)]]
