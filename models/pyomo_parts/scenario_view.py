"""The scenarios of a Pyomo model, for a user's own constraints and costs."""

from dataclasses import dataclass
from typing import Any

from pyomo.core.base.block import BlockData

from yieldvendor.common.arrays import in_each
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import suggestion
from yieldvendor.models.first_stage import Model, dot, purchases
from yieldvendor.models.problem.problem import Newsvendor


class MadeByScenario:
    """`made[s, j]`: stock plus yield, as a linear expression in `m.buy`, built when asked for."""

    def __init__(self, m: Model, problem: Newsvendor) -> None:
        self._buy, self._problem = purchases(m), problem
        self._scenario = {name: s for s, name in enumerate(problem.scenarios.names.tolist())}
        self._output = {name: j for j, name in enumerate(problem.outputs)}
        self._pairs = problem.scenarios.pairs.entries_by_row()

    def __getitem__(self, key: tuple[Any, str]) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"write made[scenario, output], and not made[{key!r}]")
        s, j = _place(key[0], self._scenario, "scenario"), _place(key[1], self._output, "output")
        makers, pairs = self._pairs[j]
        yields = dot(self._problem.scenarios.values[pairs, s], [self._buy[i] for i in makers])
        if isinstance(yields, int):  # Pyomo needs a variable to hold a constraint
            yields = 0 * self._buy[0]
        return float(in_each(self._problem.stock, len(self._scenario))[s, j]) + yields


def _place(name: Any, places: dict[Any, int], kind: str) -> int:
    if name not in places:
        raise InputError(f"there is no {kind} {name!r}; {suggestion(name, places)}")
    return places[name]


@dataclass(frozen=True, eq=False)
class ScenarioView:
    """The scenarios' `names`, with `probability[s]` and `made[s, j]` by name."""

    names: list[Any]
    probability: dict[Any, float]
    made: MadeByScenario


def scenarios_of(m: Model) -> ScenarioView:
    """The yield scenarios of a model, for use inside `extend` or on a built model.

    Parameters
    ----------
    m : pyomo.environ.ConcreteModel
        The model that `extend` is given or that `build_model` returns, or a block of it.

    Returns
    -------
    ScenarioView
        `names` lists the scenarios, and `probability[s]` is the chance of one. `made[s, j]` is
        the stock plus the yield of output j, as a linear expression in `m.buy`. Sampled scenarios
        are numbered from 1.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import yieldvendor as yv
    >>> def cap_the_bran(m):
    ...     scenarios = yv.scenarios_of(m)
    ...     m.bran = pyo.Constraint(
    ...         scenarios.names, rule=lambda m, s: scenarios.made[s, "bran"] <= 25
    ...     )
    >>> plan = yv.solve(yv.load("rice-mill"), extend=cap_the_bran)
    >>> round(float(plan.limits["used"].max()), 6)
    25.0
    """
    while isinstance(m, BlockData) and "yieldvendor_origin" not in vars(m):
        m = m.parent_block()
    if not isinstance(m, BlockData):
        raise InputError("scenarios_of takes the model of extend or of build_model")
    m.yieldvendor_origin.was_read = True
    problem = m.yieldvendor_origin.problem
    names = problem.scenarios.names.tolist()
    probability = dict(zip(names, problem.scenarios.probability.tolist(), strict=True))
    return ScenarioView(names, probability, MadeByScenario(m, problem))
