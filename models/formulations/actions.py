"""The second stage: actions that are chosen once the scenario, or the whole outcome, is known."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each, net
from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.problem import Newsvendor


def add_actions(m: Model, problem: Newsvendor, cases: Any, scenario: Array) -> None:
    """A level z_ck for each of the `cases`, which are the scenarios or the joint outcomes.

    `scenario` has each case's place among the scenarios.
    """
    actions, count = problem.actions, len(problem.scenarios)
    assert actions is not None
    effects = in_each(actions.effects(problem.scenarios), count)
    most = in_each(actions.most, count).tolist()
    # As with purchases, what an action adds is counted as left over until it is sold.
    salvage = np.einsum("skj,sj->sk", effects, in_each(problem.salvage, count))
    gain = net(salvage, actions.cost)
    row = dict(zip(cases, scenario.tolist(), strict=True))
    names = list(m.scenarios)

    m.actions = pyo.Set(initialize=actions.names)
    m.level = pyo.Var(
        cases, m.actions, bounds=lambda m, c, k: (0, most[row[c]][m.actions.ord(k) - 1])
    )
    m.available = pyo.Var(cases, m.outputs, domain=pyo.NonNegativeReals)
    levels = {c: [m.level[c, k] for k in m.actions] for c in cases}

    @m.Constraint(cases, m.outputs)
    def count_what_is_available(m: Model, c: Any, j: str) -> Any:
        added = dot(effects[row[c], :, m.outputs.ord(j) - 1], levels[c])
        return m.available[c, j] == m.made[names[row[c]], j] + added

    @m.Expression(cases)
    def gain_from_actions(m: Model, c: Any) -> Any:
        return dot(gain[row[c]], levels[c])
