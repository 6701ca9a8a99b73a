"""The benchmark's seeded problems. All are invented, except the rice mill and LandS."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

import yieldvendor as yv

PART = {"output": "part", "price": 10, "distribution": "normal", "mean": 100, "sd": 15}
BETA = {"distribution": "beta", "low": 0, "high": 1}


@dataclass
class Case:
    """Invented data. Without `yields`, each input is its own product.

    Demand is normal, unless `observed[k, j]` lists it. Without an `sd`, it is Poisson.
    """

    yields: np.ndarray | None
    cost: np.ndarray
    price: np.ndarray
    salvage: np.ndarray
    mean: np.ndarray
    sd: np.ndarray | None
    budget: float
    observed: np.ndarray | None = None
    rules: dict[str, np.ndarray] = field(default_factory=dict)  # more columns of `inputs`

    @property
    def overage(self) -> np.ndarray:
        if self.yields is None:
            return self.cost - self.salvage
        return self.cost - self.yields.mean(axis=0) @ self.salvage

    @property
    def margin(self) -> np.ndarray:
        return self.price - self.salvage


def make_case(
    inputs: int, outputs: int, scenarios: int, observations: int = 0, seed: int = 0
) -> Case:
    """Unlike inputs at like margins, so the best plan is a blend. The budget binds."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(outputs, 2.0), inputs)
    price, mean = rng.uniform(20, 60, outputs), rng.uniform(50, 150, outputs)
    cost = shares @ price * rng.uniform(0.55, 0.7, inputs)
    yields = rng.uniform(0.7, 1.3, (scenarios, inputs, outputs))
    yields *= shares
    observed = rng.gamma(25, mean / 25, (observations, outputs)) if observations else None
    return Case(yields, cost, price, 0.2 * price, mean, mean / 5, 0.45 * price @ mean, observed)


def mill(inputs: int, outputs: int, scenarios: int, seed: int = 0) -> Case:
    """Each input's yields are Dirichlet shares of one unit, and its margin is thin."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(outputs, 2.0), inputs)
    draws = rng.gamma(200 * shares + 1e-3, size=(scenarios, inputs, outputs))
    price, mean = rng.uniform(50, 150, (2, outputs))
    cost = rng.uniform(0.65, 0.8, inputs) * (shares @ price)
    salvage = rng.uniform(0.1, 0.5, outputs) * price
    sd = rng.uniform(0.1, 0.25, outputs) * mean
    draws /= draws.sum(axis=2, keepdims=True)
    return Case(draws, cost, price, salvage, mean, sd, 0.8 * cost.mean() * mean.sum())


def newsstand(products: int, seed: int = 0) -> Case:
    """Each input is its own product, and all share a budget."""
    markets = mill(1, products, 1, seed)
    cost = np.random.default_rng(seed + 1).uniform(0.55, 0.8, products) * markets.price
    return replace(
        markets, yields=np.eye(products)[None], cost=cost, budget=0.7 * cost @ markets.mean
    )


def with_rule(case: Case, column: str, low: int, high: int, seed: int = 0) -> Case:
    """With a whole number between `low` and `high` in this column of `inputs`."""
    values = np.random.default_rng(seed + 2).uniform(low, high, len(case.cost)).round()
    return replace(case, rules={column: values})


def assortment(products: int, seed: int = 0) -> Case:
    """A newsstand whose yields are given as a long table, with a row for each product."""
    rng = np.random.default_rng(seed)
    price, mean = rng.uniform(50, 150, (2, products))
    cost, salvage = (price * rng.uniform(*ends, products) for ends in [(0.55, 0.8), (0.1, 0.5)])
    sd = mean * rng.uniform(0.1, 0.25, products)
    return Case(None, cost, price, salvage, mean, sd, 0.7 * cost @ mean)


def spare_parts(products: int, seed: int = 0) -> Case:
    """An assortment in whole units, with Poisson demand (Hadley and Whitin)."""
    case = assortment(products, seed)
    mean = np.random.default_rng(seed + 1).uniform(1, 15, products)
    whole = {"lot": np.ones(products)}
    return replace(case, mean=mean, sd=None, budget=0.7 * case.cost @ mean, rules=whole)


def shop(products: int, days: int, seed: int = 0) -> Case:
    """An assortment whose demand is a history of daily sales."""
    sales = np.random.default_rng(seed).gamma(9, 11, (days, products))
    return replace(assortment(products, seed), observed=sales)


def tables(case: Case) -> dict[str, Any]:
    """The arguments of `from_tables`."""
    inputs = [f"in{i}" for i in range(len(case.cost))]
    names = [f"out{j}" for j in range(len(case.price))]
    outputs = pd.DataFrame({"output": names, "price": case.price, "salvage": case.salvage})
    if case.sd is None:
        outputs = outputs.assign(distribution="poisson", mean=case.mean)
    elif case.observed is None:
        outputs = outputs.assign(distribution="normal", mean=case.mean, sd=case.sd)
    yields = case.yields
    if yields is None:
        yields = pd.DataFrame({"input": inputs, "output": names, "yield": 1.0})
    return {
        "inputs": pd.DataFrame({"input": inputs, "cost": case.cost, **case.rules}),
        "outputs": outputs,
        "yields": yields,
        "demand": None if case.observed is None else pd.DataFrame(case.observed, columns=names),
        "constraints": [{"name": "budget", "per_unit": "cost", "max": case.budget}],
    }


def with_spot_markets(case: Case) -> dict[str, Any]:
    """Once demand is known, a little more of each output can be bought, at 90% of its price."""
    actions = [
        {"action": f"spot{j}", "cost": 0.9 * price, "max": mean / 5, f"out{j}": 1}
        for j, (price, mean) in enumerate(zip(case.price, case.mean, strict=True))
    ]
    return tables(case) | {"actions": actions, "actions_after": "demand"}


def correlated_suppliers(count: int, draws: int, seed: int = 0) -> dict[str, Any]:
    """Each supplier delivers a beta share of its order, and the shares are correlated."""
    rng, names = np.random.default_rng(seed), [f"in{i}" for i in range(count)]
    a, b = rng.uniform(4, 9, count), rng.uniform(1, 3, count)
    cost = a / (a + b) * rng.uniform(5.8, 6.2, count)
    return {
        "inputs": pd.DataFrame({"input": names, "cost": cost}),
        "outputs": [PART],
        "yields": np.ones((count, 1)),
        "supply": pd.DataFrame({"input": names, "a": a, "b": b, **BETA}),
        "supply_correlation": 0.3,
        "random_yield": {"samples": draws},
    }


def suppliers_with_a_promise(suppliers: int, scenarios: int) -> dict[str, Any]:
    """Demand must be met with a chance of 0.9. Each supplier fails outright 6% of the time."""
    rng, shape = np.random.default_rng(0), (scenarios, suppliers)
    delivered = rng.beta(8, 2, shape) * (rng.random(shape) > 0.06)
    costs = np.linspace(3.6, 4, suppliers)
    return {
        "inputs": {"input": [f"i{i}" for i in range(suppliers)], "cost": costs},
        "outputs": [
            {"output": "part", "price": 9, "distribution": "normal", "mean": 100, "sd": 15}
        ],
        "yields": delivered[..., None],
        "constraints": [{"name": "promise", "service_level": "part", "min": 0.9}],
    }


def season(scenarios: int) -> dict[str, Any]:
    """Three unreliable suppliers, a spot market, and cash and a silo that count it too."""
    rng = np.random.default_rng(0)
    shares = [rng.beta(18, 2, scenarios), rng.beta(6, 2, scenarios), rng.random(scenarios) > 0.15]
    bulk = {"near": 1, "river": 1, "import": 1, "spot": 1}
    return {
        "inputs": {"input": ["near", "river", "import"], "cost": [200, 168, 165]},
        "outputs": {
            "output": ["head", "broken"],
            "price": [520, 220],
            "salvage": [150, 60],
            "distribution": "normal",
            "mean": [100, 35],
            "sd": [15, 6],
        },
        "yields": np.transpose(shares)[..., None] * [[0.55, 0.18], [0.55, 0.22], [0.52, 0.2]],
        "actions": [{"action": "spot", "cost": 225, "max": 80, "head": 0.5, "broken": 0.2}],
        "constraints": [
            {"name": "cash", "per_unit": "cost", "max": 42_000, "stage": 2},
            {"name": "silo", "per_unit": bulk, "max": 230, "stage": 2},
        ],
    }


def rice_mill_with_actions(scenarios: int) -> dict[str, Any]:
    """The paper's mill with Dirichlet yields, and three invented actions after yield."""
    stated = yv.load("rice-mill").to_tables()
    means = stated["yields"].drop(columns=["scenario", "input"]).to_numpy().reshape(3, 12, 4)
    shares = np.dstack([means, np.maximum(1 - means.sum(axis=2), 1e-9)])  # the last is lost
    draws = np.random.default_rng(0).gamma(200 * shares[np.arange(scenarios) % 3])
    actions = [
        {"action": "spot_paddy", "input": "paddy10", "cost": 20_300, "max": 40},
        {"action": "buy_head", "cost": 34_500, "max": 10, "head": 1},
        {"action": "downgrade", "cost": 500, "head": -1, "broken": 1},
    ]
    yields = (draws / draws.sum(axis=2, keepdims=True))[:, :, :4]
    return {key: stated[key] for key in ("inputs", "outputs")} | {
        "yields": yields,
        "actions": actions,
    }


# LandS (Louveaux and Smeers, 1988): four kinds of power plant meet three modes of demand.
BUILD_COST = np.array([10, 7, 16, 6])
RUN_COST = np.outer([40, 45, 32, 55], [1, 0.6, 0.1])


def lands_demands(values: int) -> np.ndarray:
    return 4 * np.arange(values) / values


def lands(values: int) -> dict[str, Any]:
    """Each demand takes this many equally likely values."""
    demand = {"distribution": "discrete", "values": lands_demands(values)}
    demand |= {"probabilities": np.full(values, 1 / values), "price": 0, "penalty": 1000}
    return {
        "inputs": [{"input": f"plant{i}", "cost": cost} for i, cost in enumerate(BUILD_COST)],
        "outputs": [{"output": f"capacity{i}"} for i in range(4)]
        + [{"output": f"mode{j}", **demand} for j in range(3)],
        "yields": np.eye(4, 7),
        "actions": [
            {"action": f"run{i}{j}", "cost": cost, f"capacity{i}": -1, f"mode{j}": 1}
            for (i, j), cost in np.ndenumerate(RUN_COST)
        ],
        "actions_after": "demand",
        "constraints": [
            {"name": "total", "per_unit": 1, "min": 12},
            {"name": "budget", "per_unit": "cost", "max": 120},
        ],
    }
