"""Problems for the tests: textbook ones with published answers, and seeded random ones."""

from types import SimpleNamespace

import numpy as np

import yieldvendor as yv

MONEY = ("price", "salvage", "penalty", "cost", "fixed_cost")
VOLUME = ("mean", "sd", "low", "mode", "high", "scale", "min", "max", "lot", "min_order")


def newsvendor(cost=0.3, price=1, salvage=0.12, buying=(), tables=(), **demand):
    demand = demand or {"distribution": "normal", "mean": 50, "sd": 8}
    return yv.from_tables(
        [{"input": "stock", "cost": cost, **dict(buying)}],
        [{"output": "item", "price": price, "salvage": salvage, **demand}],
        [{"input": "stock", "item": 1}],
        **dict(tables),
    )


def pop_up_shop():
    """From the MO-book (Postek and others), chapter 9."""
    demand = {"values": [650, 400, 200], "probabilities": [0.1, 0.6, 0.3]}
    return newsvendor(12, 40, 2, distribution="discrete", **demand)


def farmer(**more):
    """Birge and Louveaux's farmer, as in the MO-book."""
    crops = ["wheat", "corn", "beets"]
    return yv.from_tables(
        {"input": crops, "cost": [150, 230, 260]},
        {
            "output": crops,
            "price": [0, 0, 36],
            "salvage": [170, 150, 10],
            "penalty": [238, 210, 0],
            "distribution": "fixed",
            "mean": [200, 240, 6000],
        },
        np.multiply.outer([1.2, 1, 0.8], np.diag([2.5, 3, 20])),
        constraints=[{"name": "land", "per_unit": 1, "max": 500}],
        **more,
    )


def two_products(**more):
    return yv.from_tables(
        {"input": ["a", "b"], "cost": [5, 6]},
        {"output": ["x", "y"], "price": 10, "distribution": "normal", "mean": 100, "sd": 10},
        np.eye(2),
        **more,
    )


def example_2():
    """The paper's Example 2: the rice mill with its first scenario alone, and no penalty."""
    chances = {f"scenarios.{s}.probability": float(s == "base") for s in ("base", "good", "poor")}
    return yv.load("rice-mill").with_values(chances | {"outputs.head.penalty": 0})


def random_demand(rng, smooth):
    mean = rng.uniform(20, 100)
    spread = {"mean": mean, "sd": mean * rng.uniform(0.1, 0.4)}
    ends = {"low": mean / 2, "high": 1.6 * mean}
    laws = {
        "normal": spread,
        "lognormal": spread,
        "gamma": spread,
        "uniform": ends,
        "triangular": ends | {"mode": mean},
        "beta": ends | {"a": 2, "b": 3},
        "weibull": {"shape": 2.5, "scale": mean},
        "pareto": {"shape": 3, "scale": mean},
        "fixed": {"mean": mean},
        "discrete": {"values": mean * rng.uniform(0.3, 2, 3), "probabilities": [0.2, 0.5, 0.3]},
    }
    name = rng.choice(
        list(laws)[:8] if smooth else list(laws)[8:] if smooth is False else list(laws)
    )
    return {"distribution": str(name), **laws[name]}


def random_problem(seed, *, smooth=None, limits=True, rules=False, risk=None, money=1, volume=1):
    """`smooth` is True for continuous demand, False for discrete, and None for a mix."""
    rng = np.random.default_rng(seed)
    count, n, scenarios = rng.integers(2, 4 if rules else 7), rng.integers(1, 4), rng.integers(1, 5)
    yields = rng.uniform(0.05, 0.6, (count, n)) * rng.uniform(0.7, 1.3, (scenarios, count, n))
    yields *= rng.random((count, n)) > 0.15
    price = rng.uniform(5, 50, n)
    outputs = [
        {"output": f"o{j}", "price": p, "salvage": p * rng.uniform(-0.1, 0.25)}
        | {"penalty": p * rng.choice([0, 0.2])}
        | random_demand(rng, smooth)
        for j, p in enumerate(price)
    ]
    cost = yields.mean(axis=0) @ price * rng.uniform(0.5, 0.9, count) + 0.1
    inputs = [{"input": f"i{i}", "cost": c, "wet": rng.uniform(10, 30)} for i, c in enumerate(cost)]
    budget, silo = cost.mean() * rng.uniform(40, 200), rng.uniform(60, 250)
    wet = np.mean([row["wet"] for row in inputs])
    constraints = [
        {"name": "budget", "per_unit": "cost", "max": budget * money},
        {"name": "silo", "per_unit": 1, "max": silo * volume},
        {"name": "moisture", "average": "wet", "max": wet},
    ]
    constraints = [row for row in constraints if rng.random() < 0.5 and limits]
    for row in inputs:
        own = {"max": rng.uniform(20, 150)} if limits else {}
        if rules:
            own |= {"lot": rng.uniform(8, 30), "min_order": rng.uniform(10, 60)}
            own["fixed_cost"] = rng.uniform(10, 200)
        row |= {key: value for key, value in own.items() if rng.random() < 0.4}
    if scenarios > 1 and rng.random() < 0.4:
        outputs.append({"output": "o0", "scenario": 1, "price": 1.3 * price[0]})
        inputs.append({"input": "i0", "scenario": 0, "cost": 1.2 * cost[0]})
    for row in (*inputs, *outputs):
        for key in row.keys() & {*MONEY, *VOLUME, "values"}:
            row[key] = row[key] * (
                money if key == "fixed_cost" else money / volume if key in MONEY else volume
            )
    chances = {"scenario": range(scenarios), "probability": rng.dirichlet([3] * scenarios)}
    return yv.from_tables(
        inputs, outputs, yields, scenarios=chances, constraints=constraints, risk=risk
    )


def wide_mill(inputs, outputs, scenarios, seed=0, **rules):
    """Dense yields, normal demand and a budget that binds. Each rule is drawn between two ends."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet([2] * outputs, inputs)
    price, mean = rng.uniform(40, 120, (2, outputs))
    cost = shares @ price * rng.uniform(0.6, 0.75, inputs)
    drawn = {name: rng.uniform(*ends, inputs).round() for name, ends in rules.items()}
    demand = {"distribution": "normal", "mean": mean, "sd": mean / 6}
    return yv.from_tables(
        {"input": range(inputs), "cost": cost, **drawn},
        {"output": [f"o{j}" for j in range(outputs)], "price": price, **demand},
        shares * rng.uniform(0.85, 1.15, (scenarios, inputs, outputs)),
    ).with_limits(budget=0.5 * price @ mean)


def newsstand(products, seed=0, **rules):
    """Each input is its own product. Returns the problem, and its columns by name."""
    rng = np.random.default_rng(seed)
    price, mean = rng.uniform(40, 120, (2, products))
    table = {"price": price, "mean": mean, "sd": mean / 6}
    cost = price * rng.uniform(0.4, 0.8, products)
    drawn = {name: rng.uniform(*ends, products).round() for name, ends in rules.items()}
    problem = yv.from_tables(
        {"input": range(products), "cost": cost, **drawn},
        {"output": [f"o{j}" for j in range(products)], "distribution": "normal", **table},
        np.eye(products),
    )
    return problem, SimpleNamespace(cost=cost, **table, **drawn)
