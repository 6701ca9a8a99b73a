"""Profit and its cuts, where the actions' levels are variables of the first stage.

Risk, a service target or a minimum can tie the cases together, so that no subproblem can choose one
case's actions. The master then chooses them all, and holds what is `available` in each case too.
With so many variables, only the multi-cut form converges: each case has terms of its own.

The columns of a cut are x, then z[c, k], then available[c, j], and then the risk threshold t.
"""

import numpy as np

from yieldvendor.common.arrays import Array, in_each, net
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.outcomes import Outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import Cuts, sunk
from yieldvendor.solvers.second_stage.outcome_profit import profits_and_duals


def net_action_costs(by_case: Newsvendor) -> Array:
    """What each level adds to the expected cost, less the salvage value of what it makes."""
    salvage = in_each(by_case.salvage, len(by_case.scenarios))
    gain = net(np.einsum("ckj,cj->ck", by_case.effects, salvage), by_case.action_cost)
    return -(by_case.scenarios.probability[:, None] * gain).ravel()


def term_ceilings(by_case: Newsvendor) -> Array:
    chance = by_case.scenarios.probability[:, None]
    return (chance * (by_case.margin * by_case.mean_demand + sunk(by_case))).ravel()


def mean_cuts(by_case: Newsvendor, point: Array, available: Array) -> Cuts:
    """A tangent to each case's share of the worth of each output. `point` ends with `available`."""
    chance = by_case.scenarios.probability[:, None]
    below, above = (part.T for part in by_case.markets.split(available))
    intercept = chance * (by_case.margin * below + sunk(by_case))
    slope, terms = (chance * by_case.margin * above).ravel(), np.arange(available.size)
    columns = len(point) - len(terms) + terms
    return Cuts(intercept.ravel(), Sparse((len(terms), len(point)), terms, columns, slope))


def risk_cuts(outcomes: Outcomes, decisions: Array, point: Array) -> tuple[Cuts, float]:
    """A tangent to each case's share of t + E u(profit − t), at the best t; and that t.

    A last term is the weight that the robust measure moves to the worst case.
    """
    problem, risk, cases = outcomes.problem, outcomes.problem.risk, outcomes.cases
    profit, duals = profits_and_duals(outcomes, decisions)
    t = risk.threshold(profit, outcomes.probability)
    _, q = risk.stress(profit, outcomes.probability)
    worst, share = int(profit.argmin()), risk.share_of_the_worst
    of_the_worst = share * (profit[worst] - t)
    q[worst] -= share
    values = duals(slice(None))[1]

    def by_term(of_outcomes: Array, last: float) -> Array:
        return np.append(np.bincount(outcomes.case, of_outcomes, len(cases)), last)

    height = by_term(outcomes.probability * (risk.utility(profit, t) - of_the_worst), of_the_worst)
    weight, case = by_term(q, share), np.append(np.arange(len(cases)), outcomes.case[worst])
    count, s = len(problem.scenarios), cases.scenario[case]
    slopes = [
        -weight[:, None] * in_each(problem.cost, count)[s],
        -weight[:, None] * in_each(problem.action_cost, count)[s],
        np.transpose([by_term(q * value, share * value[worst]) for value in values]),
        (by_term(outcomes.probability, 0) - weight)[:, None],
    ]
    starts = 0, len(problem.inputs), len(decisions), len(point)
    strides = 0, slopes[1].shape[1], len(values), 0
    columns = [
        start + stride * case[:, None] + np.arange(part.shape[1])
        for start, stride, part in zip(starts, strides, slopes, strict=True)
    ]
    slope = Sparse.by_row(np.hstack(columns), np.hstack(slopes), len(point) + 1)
    return Cuts(height - slope @ np.append(point, t), slope), t
