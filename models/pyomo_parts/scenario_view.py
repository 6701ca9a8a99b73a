"""The scenarios of a Pyomo model, for a user's own constraints and costs."""

from dataclasses import dataclass
from typing import Any

from pyomo.core.base.block import BlockData

from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.common.phrases import suggestion
from yieldvendor.models.first_stage import Model
from yieldvendor.models.pyomo_parts.model_data import ModelData, Name, Places


class MadeByScenario:
    """`made[s, j]`: stock plus yield, as a linear expression in `m.buy`, built when asked for."""

    def __init__(self, m: Model, d: ModelData) -> None:
        self._buy, self._d = m.buy, d

    def __getitem__(self, key: tuple[Name, str]) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(f"write made[scenario, output], and not made[{key!r}]")
        d, buy = self._d, self._buy
        s, j = _known(key[0], d.scenarios, "scenario"), _known(key[1], d.outputs, "output")
        nothing = 0 * buy[d.problem.inputs[0]]  # Pyomo needs a variable to hold a constraint
        terms = [d.yields(s, i, j) * buy[i] for i in d.makers[j]] or [nothing]
        return d.stock[s, j] + sum(terms)


def _known(name: Name, known: Places, kind: str) -> Name:
    if name not in known:
        raise InputError(f"there is no {kind} {name!r}; {suggestion(name, known)}")
    return name


@dataclass(frozen=True, eq=False)
class ScenarioView:
    """The scenarios' `names`, with `probability[s]` and `made[s, j]` by name."""

    names: list[Any]
    probability: dict[Any, float]
    made: MadeByScenario
    _model: Model

    @property
    def level(self) -> Any:
        """The variables `level[s, action]`."""
        origin = self._model.yieldvendor_origin
        if not origin.problem.acts_after_yield:
            raise UnsupportedError("level[s, action] needs actions that are taken after yield")
        if self._model.component("level") is None:
            raise LevelsWantedError
        return self._model.level


class LevelsWantedError(UnsupportedError):
    """`extend` asked for the levels, so the first stage must be built again with them."""

    def __init__(self) -> None:
        super().__init__("extend uses the levels of the true scenarios, which are not here")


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
        the stock plus the yield of output j, as a linear expression in `m.buy`. `level[s, k]` is
        the variable for an action that is taken after yield. Sampled scenarios are numbered from 1.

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
    origin = m.yieldvendor_origin
    origin.was_read = True
    d = ModelData(origin.problem, origin.params)
    return ScenarioView(list(d.scenarios), d.probability, MadeByScenario(m, d), m)
