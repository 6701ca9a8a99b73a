"""Seeded second stages, and their optimum by a linear program that shares nothing with ours."""

from dataclasses import replace

import numpy as np
from pytest import approx
from scipy.optimize import linprog

import yieldvendor as yv
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import bin_means, equal_bins
from yieldvendor.models.problem.problem import PRICES, Actions
from yieldvendor.solvers.second_stage.recourse.solve import money_cycle

from problems import random_demand


def with_actions(problem, cost, most, amounts, source=None):
    cost, most = np.atleast_2d(cost).astype(float), np.atleast_2d(most).astype(float)
    count = cost.shape[1]
    amounts = np.reshape(amounts, (-1, count, len(problem.outputs))).astype(float)
    source = np.full(count, -1) if source is None else np.array(source)
    names = tuple(f"a{k}" for k in range(count))
    return replace(problem, actions=Actions(names, "yield", cost, most, amounts, source))


def random_stage(seed, smooth=False, outputs=5, actions=7, shared=False):
    """A problem with no money cycle, and its output. Odd seeds have round numbers, and so ties."""
    rng = np.random.default_rng(seed)
    n, count, scenarios = rng.integers(1, outputs + 1), rng.integers(1, actions + 1), 3

    def draw(low, high, *shape):
        numbers = rng.uniform(low, high, shape)
        return numbers.round() if seed % 2 else numbers

    rows = [
        {"output": f"o{j}", "price": 3 + draw(0, 5)[()], "salvage": draw(-1, 2)[()]}
        | {"penalty": rng.choice([0, 2])}
        | random_demand(rng, smooth)
        if j == 0 or rng.random() < 0.7
        else {"output": f"o{j}", "price": 0, "distribution": "fixed", "mean": 0}
        for j in range(n)
    ]
    if not shared:
        rows.append({"output": "o0", "scenario": 1, "price": 9})
    yields = rng.uniform(0.1, 1, (scenarios, 1, n))
    plain = yv.from_tables([{"input": "i", "cost": 100}], rows, yields)
    lists = 1 if shared else rng.choice([1, scenarios])
    problem = with_actions(
        plain,
        cost=draw(-3, 6, lists, count) * (rng.random(count) < 0.7),
        most=rng.choice([0, 10, 40, np.inf, np.inf], (lists, count)),
        amounts=draw(-2, 2, count, n) * (rng.random((count, n)) < max(0.1, 2 / (n + 1))),
        source=np.where(rng.random(count) < (0 if shared else 0.15), 0, -1),
    )
    while cycle := money_cycle(problem):
        most = problem.actions.most.copy()
        most[:, problem.actions.names.index(cycle[0])] = 25
        problem = replace(problem, actions=replace(problem.actions, most=most))
    return problem, random_output(rng, problem)


def random_output(rng, problem):
    shape = len(problem.outputs), len(problem.scenarios)
    return rng.choice([0, 10, 10, 10], shape) * rng.integers(0, 12, shape).astype(float)


def random_outcomes(rng, problem, count):
    scenario = np.sort(rng.integers(0, len(problem.scenarios), count))
    return scenario, 10.0 * rng.integers(-1, 10, (len(problem.outputs), count))


def terms(problem, s):
    """B, cost, most, margin, salvage and penalty in one scenario."""
    actions = problem.actions
    tables = [actions.effects(problem.scenarios), actions.cost, actions.most]
    tables += [problem.margin, problem.salvage, problem.penalty]
    return [table[s % len(table)] for table in tables]


def points(problem, s, seen):
    """Each demand's values and their chances. A smooth one is binned, which overstates sales."""
    if seen is not None:
        return [(np.array([value]), np.ones(1)) for value in seen]
    demands = [demand.at(np.array([s])) for demand in problem.demand]
    listed = [
        d if isinstance(d, Discrete) else bin_means(d, equal_bins(d, 200, 1)) for d in demands
    ]
    return [demand.atoms(1)[1:] for demand in listed]


def optimum(problem, y, s, seen=None):
    """The columns are the levels, then the sales at each value of each demand."""
    effects, cost, most, margin, salvage, penalty = terms(problem, s)
    lists = points(problem, s, seen)
    owner = np.concatenate([np.full(len(own), j) for j, (own, _) in enumerate(lists)])
    value, chance = (np.concatenate(part) for part in zip(*lists, strict=True))
    rows = np.block(
        [[-effects.T, np.zeros((len(y), len(owner)))], [-effects.T[owner], np.eye(len(owner))]]
    )
    gain = np.append(effects @ salvage - cost, margin[owner] * chance)
    bounds = [(0, top) for top in most] + [(None, top) for top in value]
    result = linprog(-gain, rows, np.append(y, y[owner]), bounds=bounds)
    assert result.status == 0
    return salvage @ y - penalty[owner] @ (chance * value) - result.fun


def earned(problem, y, s, levels, seen=None):
    """The revenue of these levels, which must be feasible."""
    effects, cost, most, margin, salvage, penalty = terms(problem, s)
    supply = y + levels @ effects
    assert (levels >= 0).all() and (levels <= most).all()
    assert supply.min() >= -1e-8 - 1e-14 * y.max()
    supply = np.maximum(supply, 0)
    if seen is None:
        demands = [demand.at(np.array([s])) for demand in problem.demand]
        sales = [demand.sales(supply[[j]])[0] for j, demand in enumerate(demands)]
        mean = problem.mean_demand[s % len(problem.mean_demand)]
    else:
        sales, mean = np.minimum(seen, supply), seen
    return margin @ sales + salvage @ supply - penalty @ mean - cost @ levels


def check(problem, made, scenario, demand, found, chosen=None):
    """Feasible levels that earn the revenue, and a cut that is tight here and valid elsewhere."""
    other = random_output(np.random.default_rng(0), problem)
    for c in range(len(scenario)) if chosen is None else chosen:
        s, seen = scenario[c], None if demand is None else demand[:, c]
        revenue = approx(found.revenue[c], rel=1e-9, abs=1e-6)
        assert earned(problem, made[:, s], s, found.levels[:, c], seen) == revenue
        assert found.intercept[c] + found.values[:, c] @ made[:, s] == revenue
        assert optimum(problem, made[:, s], s, seen) == revenue
        cut = found.intercept[c] + found.values[:, c] @ other[:, s]
        assert optimum(problem, other[:, s], s, seen) <= cut + 1e-6


def in_other_units(problem, money, of_outputs, of_actions):
    """The same problem, with every sum of money, quantity and level multiplied by these."""
    actions = problem.actions
    amounts = actions.effects(problem.scenarios) * of_outputs / of_actions[:, None]
    prices = {name: getattr(problem, name) * money / of_outputs for name in PRICES}
    demand = tuple(own.scaled(unit) for own, unit in zip(problem.demand, of_outputs, strict=True))
    problem = replace(problem, demand=demand, **prices)
    return with_actions(
        problem, actions.cost * money / of_actions, actions.most * of_actions, amounts
    )


def lands():
    """LandS (Louveaux and Smeers): four kinds of plant meet three kinds of load."""
    nothing = {"price": 0, "distribution": "fixed", "mean": 0}
    outputs = [{"output": f"capacity{i}", **nothing} for i in range(4)]
    outputs += [{"output": f"load{m}", **nothing, "penalty": 1000} for m in range(3)]
    inputs = {"input": list("abcd"), "cost": [10, 7, 16, 6]}
    unit = np.eye(7)
    runs = [unit[4 + m] - unit[i] for i in range(4) for m in range(3)]
    cost = np.outer([40, 45, 32, 55], [1, 0.6, 0.1]).ravel()
    return with_actions(yv.from_tables(inputs, outputs, unit[:4]), cost, [np.inf] * 12, runs)
