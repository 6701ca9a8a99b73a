"""Random small problems, and a second way to solve them that shares no model with the product.

Everything is written out case by case for SciPy's `milp`. Normal demand and exponential utility
are met by adding tangents until none is broken. Only sampled draws are taken from the product.
"""

from itertools import product
from types import SimpleNamespace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.stats import norm

import yieldvendor as yv
from yieldvendor.models.problem.outcomes import joint_outcomes


def draw(seed, features):
    """The keyword arguments of `from_tables`, with invented data that has these features."""
    rng, has = np.random.default_rng(seed), set(features).__contains__
    count, n, scenarios = rng.integers(2, 5), rng.integers(2, 4), rng.integers(1, 4)

    def about(low, high, size=None):
        return np.round(rng.uniform(low, high, size), seed % 2 + 1)  # round figures make ties

    yields = about(0.05, 0.34, (scenarios, count, n)) * (rng.random((count, n)) > 0.15)
    price = about(20, 90, n)
    cost = np.round(yields.mean(axis=0) @ price * rng.uniform(0.45, 0.9, count)) + 1
    inputs = [{"input": f"i{i}", "cost": c} for i, c in enumerate(cost)]
    outputs = []
    for j, p in enumerate(price):
        mean = 10.0 * rng.integers(2, 9)
        demand = {"distribution": "discrete", "values": [mean / 2, mean, 2 * mean]}
        demand["probabilities"] = [0.25, 0.5, 0.25]
        if has("normal") and j != 1:
            demand = {"distribution": "normal", "mean": mean, "sd": mean / 5}
        money = {"price": p, "salvage": p * about(-0.1, 0.2), "penalty": rng.choice([0, 5])}
        outputs.append({"output": f"o{j}", **money, **demand})
    tables = {"inputs": inputs, "outputs": outputs, "yields": yields, "constraints": []}
    chances = rng.integers(1, 5, scenarios)
    tables["scenarios"] = {"scenario": range(scenarios), "probability": chances / chances.sum()}

    def limit(name, **cells):
        tables["constraints"].append({"name": name, **cells})

    if rng.random() < 0.5:
        limit("budget", per_unit="cost", max=cost.mean() * about(80, 400))
    if has("awkward"):
        limit("loose", per_unit="cost", max=10.0 ** rng.integers(9, 14))
        limit("ratio", per_unit={"i0": 1, "i1": -about(0.3, 2)}, min=0)
        inputs[-1] |= {"min": 7, "max": 1e12}
        yields[:, -1] *= rng.choice([0, 1e-6])
    if has("rules"):
        inputs[0]["lot"] = about(10, 40)
        inputs[1] |= {"fixed_cost": about(20, 300), "min_order": about(5, 60)}
    if has("stock"):
        outputs[0]["stock"] = about(5, 30)
    if has("made"):
        limit("silo", made={"o0": 1, "o1": 0.5}, max=about(40, 90), min=rng.choice([0, 10]))
    if has("fill_rate"):
        limit("service", fill_rate="o0", min=about(0.6, 0.94))
    if has("in_stock"):
        limit("promise", in_stock="o0", min=rng.choice([0.2, 0.6, 0.9]))
    if has("random_yield"):
        tables["random_yield"] = {"concentration": 40, "samples": 5, "seed": seed}
    weight = rng.choice([0.3, 1])
    if has("cvar") or has("floor"):
        tables["risk"] = {"alpha": 0.8, "weight": weight, "samples": 24}
    if has("exponential"):
        tolerance = rng.choice([200, 2000])
        tables["risk"] = {"measure": "exponential", "risk_tolerance": tolerance, "samples": 24}
    if has("robust"):
        tables["risk"] = {
            "measure": "robust",
            "radius": rng.choice([0.1, 0.4, 1]),
            "weight": weight,
        }
    if has("floor"):
        tables["risk"] |= {"floor": about(-300, 600), "weight": 0}
    if has("after_yield") or has("after_demand"):
        tables["actions_after"] = "yield" if has("after_yield") else "demand"
        tables["actions"] = [
            {
                "action": "spot",
                "input": "i0",
                "cost": cost[0] * about(1, 1.4),
                "max": about(10, 90),
            },
            {"action": "spot", "scenario": 0, "cost": 1.5 * cost[0]},
            {"action": "regrade", "cost": about(1, 9) + 0.2 * price[1], "o0": -1, "o1": 0.9},
            {"action": "export", "cost": -price[1] * about(0.2, 0.7), "max": 15, "o1": -1},
        ]
        if has("normal") and has("after_demand"):
            tables["risk"] = tables.get("risk", {"weight": 0}) | {"samples": 24}
    return tables


def in_other_units(tables, money, volume):
    """The same problem, with money and every quantity counted in other units."""
    per_unit = dict.fromkeys(("cost", "price", "salvage", "penalty"), money / volume)
    sums = dict.fromkeys(("fixed_cost", "floor", "risk_tolerance"), money)
    amounts = ("min", "max", "lot", "min_order", "stock", "mean", "sd", "values")

    def converted(row):
        level = money if row.get("per_unit") == "cost" else volume
        level = 1 if {"fill_rate", "in_stock"} & row.keys() else level
        factor = per_unit | sums | dict.fromkeys(amounts, level)
        return {k: np.multiply(v, factor[k]).tolist() if k in factor else v for k, v in row.items()}

    listed = tables.keys() & {"inputs", "outputs", "constraints", "actions"}
    other = tables | {name: [converted(row) for row in tables[name]] for name in listed}
    return other | ({"risk": converted(tables["risk"])} if "risk" in tables else {})


class Sum(dict):
    """A linear expression: weights by column, with the constant under None."""

    def __missing__(self, column):
        return 0

    def __add__(self, other):
        other = other if isinstance(other, Sum) else {None: other}
        return Sum(self | {column: self[column] + weight for column, weight in other.items()})

    def __mul__(self, factor):
        return Sum({column: factor * weight for column, weight in self.items()})

    def __sub__(self, other):
        return self + other * -1

    __radd__, __array_ufunc__ = __add__, None

    def at(self, values):
        return sum(w * (1 if column is None else values[column]) for column, w in self.items())


class Lp:
    def __init__(self):
        self.columns, self.rows, self.curves = [], [], []

    def variable(self, low=-np.inf, high=np.inf, whole=False):
        self.columns.append((low, high, whole))
        return Sum({len(self.columns) - 1: 1})

    def keep(self, expression, low=-np.inf, high=np.inf):
        self.rows.append((expression, low, high))

    def below(self, curve, argument, first):
        """A variable under a concave `curve`, which returns its height and slope."""
        height = self.variable()
        self.curves.append((height, curve, argument))
        for point in first:
            self._touch(height, curve, argument, point)
        return height

    def _touch(self, height, curve, argument, point):
        level, slope = curve(point)
        self.keep(height - argument * slope, high=level - slope * point)

    def _dense(self, expression):
        return [expression[column] for column in range(len(self.columns))]

    def maximum(self, goal):
        low, high, whole = zip(*self.columns, strict=True)
        for _ in range(60):
            rows = [(self._dense(e), a - e[None], b - e[None]) for e, a, b in self.rows]
            found = milp(
                -np.array(self._dense(goal), float),
                constraints=LinearConstraint(*map(np.array, zip(*rows, strict=True))),
                bounds=Bounds(low, high),
                integrality=whole,
                options={"mip_rel_gap": 1e-9},
            )
            if found.status == 2:
                return None
            assert found.status == 0, found.message
            count = len(self.rows)
            for height, curve, argument in self.curves:
                point = argument.at(found.x)
                if height.at(found.x) > curve(point)[0] + 1.5e-6:
                    self._touch(height, curve, argument, point)
            if len(self.rows) == count:
                return goal.at(found.x)
        raise AssertionError("the tangents did not converge")


def optimum(tables):
    """The best objective, or None if no plan is feasible."""
    return ExtensiveForm(tables).solve()


class ExtensiveForm:
    def __init__(self, tables):
        self.tables, self.lp = tables, Lp()
        self.problem = yv.from_tables(**tables)
        self.yields = self.problem.scenarios.yields
        self.chance = self.problem.scenarios.probability
        self.outputs = [SimpleNamespace(**{"stock": 0} | row) for row in tables["outputs"]]
        self.x, self.spend = [], Sum()
        for row in tables["inputs"]:
            self._add_input(row)
        self.made = [
            [self._weighted(a[:, j]) + out.stock for j, out in enumerate(self.outputs)]
            for a in self.yields
        ]
        for row in tables["constraints"]:
            self._add_limit(row)

    def solve(self):
        risk, after = self.tables.get("risk", {"weight": 0}), self.tables.get("actions_after")
        robust, weight = risk.get("measure") == "robust", risk.get("weight", 1)
        by_scenario = [] if after == "demand" else [self._profit(s) for s in range(len(self.made))]
        needs_outcomes = after == "demand" or ("risk" in self.tables and not robust)
        outcomes = (
            [(q, self._profit(s, d)) for q, s, d in self._outcomes()] if needs_outcomes else []
        )
        cases = outcomes if after == "demand" else zip(self.chance, by_scenario, strict=True)
        mean = sum(profit * q for q, profit in cases)
        if not weight and "floor" not in risk:
            return self.lp.maximum(mean)
        measure = (
            self._robust(by_scenario, risk["radius"]) if robust else self._tail(outcomes, risk)
        )
        self.lp.keep(measure, low=risk.get("floor", -np.inf))
        return self.lp.maximum(mean * (1 - weight) + measure * weight)

    def _weighted(self, weights):
        return sum(x * w for x, w in zip(self.x, weights, strict=True))

    def _add_input(self, row):
        lp = self.lp
        x = lp.variable(row.get("min", 0), min(row.get("max", np.inf), 1e5))
        self.x.append(x)
        self.spend += x * row["cost"]
        if "lot" in row:
            lp.keep(x - lp.variable(0, whole=True) * row["lot"], 0, 0)
        if "fixed_cost" in row:
            ordered = lp.variable(0, 1, whole=True)
            lp.keep(x - ordered * 5000, high=0)
            lp.keep(x - ordered * row["min_order"], low=0)
            self.spend += ordered * row["fixed_cost"]

    def _add_limit(self, row):
        ends, first = (row.get("min", -np.inf), row.get("max", np.inf)), self.outputs[0]
        if row.get("per_unit") == "cost":
            self.lp.keep(self.spend, *ends)
        elif "per_unit" in row:
            self.lp.keep(sum(self.x[int(i[1:])] * w for i, w in row["per_unit"].items()), *ends)
        elif "fill_rate" in row:
            pairs = zip(self.chance, self.made, strict=True)
            sales = sum(self._sales(first, made[0]) * q for q, made in pairs)
            self.lp.keep(sales, low=row["min"] * self._mean(first))
        for made in self.made:
            if "made" in row:
                self.lp.keep(sum(made[int(j[1:])] * w for j, w in row["made"].items()), *ends)
            if "in_stock" in row and first.distribution == "normal":
                self.lp.keep(made[0], low=norm.ppf(row["min"], first.mean, first.sd))
            elif "in_stock" in row:
                k = np.cumsum(first.probabilities).searchsorted(row["min"])
                self.lp.keep(made[0], low=first.values[k])

    def _mean(self, out):
        return out.mean if out.distribution == "normal" else np.dot(out.values, out.probabilities)

    def _sales(self, out, y, seen=None):
        if seen is not None:
            sold = self.lp.variable(high=seen)
            self.lp.keep(sold - y, high=0)
            return sold
        if out.distribution == "discrete":
            pairs = zip(out.values, out.probabilities, strict=True)
            return sum(self._sales(out, y, d) * q for d, q in pairs)

        def expected(point):
            z = (point - out.mean) / out.sd
            return out.mean - out.sd * (norm.pdf(z) - z * norm.sf(z)), norm.sf(z)

        return self.lp.below(expected, y, out.mean * np.array([0, 0.7, 0.9, 1, 1.1, 1.3, 9]))

    def _profit(self, s, demand=None):
        available, profit = list(self.made[s]), self.spend * -1
        stated = s if self.problem.parent is None else self.problem.parent[s]
        actions = {}
        for row in self.tables.get("actions", []):
            if row.get("scenario", stated) == stated:
                actions[row["action"]] = actions.get(row["action"], {}) | row
        for row in actions.values():
            level = self.lp.variable(0, row.get("max", np.inf))
            profit -= level * row["cost"]
            for j, out in enumerate(self.outputs):
                as_input = self.yields[s, int(row["input"][1:]), j] if "input" in row else 0
                available[j] += level * (as_input + row.get(out.output, 0))
        for j, (out, y) in enumerate(zip(self.outputs, available, strict=True)):
            self.lp.keep(y, low=0)
            seen = None if demand is None else demand[j]
            sold, wanted = self._sales(out, y, seen), self._mean(out) if seen is None else seen
            profit += sold * out.price + (y - sold) * out.salvage + (sold - wanted) * out.penalty
        return profit

    def _outcomes(self):
        if any(out.distribution == "normal" for out in self.outputs):
            sample = joint_outcomes(self.problem, seed=0)
            yield from zip(sample.probability, sample.scenario, sample.demand.T, strict=True)
            return
        options = [list(zip(out.values, out.probabilities, strict=True)) for out in self.outputs]
        for (s, q), *picks in product(enumerate(self.chance), *options):
            values, chances = zip(*picks, strict=True)
            yield q * np.prod(chances), s, values

    def _tail(self, outcomes, risk):
        t, total = self.lp.variable(-1e5, 1e5), Sum()
        for q, profit in outcomes:
            if tolerance := risk.get("risk_tolerance"):

                def utility(z, scale=tolerance):
                    return scale * (1 - np.exp(-z / scale)), np.exp(-z / scale)

                total += self.lp.below(utility, profit - t, tolerance * np.arange(-8, 9, 2.0)) * q
            else:
                shortfall = self.lp.variable(0)
                self.lp.keep(shortfall + profit - t, low=0)
                total -= shortfall * (q / (1 - risk["alpha"]))
        return t + total

    def _robust(self, profits, radius):
        """The dual of min { q · P : q ≥ 0, Σ q = 1, Σ |q − w| ≤ 2 radius }."""
        level, price = self.lp.variable(), self.lp.variable(0)
        total = level - price * (2 * radius)
        for w, profit in zip(self.chance, profits, strict=True):
            shift = self.lp.variable()
            self.lp.keep(profit - level - shift, low=0)
            self.lp.keep(price - shift, low=0)
            self.lp.keep(price + shift, low=0)
            total += shift * w
        return total
