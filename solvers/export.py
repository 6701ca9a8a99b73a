"""The scenario model as a plain Pyomo model."""

from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from yieldvendor.common.errors import InputError, UnsupportedError, YieldvendorError
from yieldvendor.models.extensive_form import add_equation_3, extensive_form
from yieldvendor.models.first_stage import Extend, Model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.service_level import ServiceLevel
from yieldvendor.models.pyomo_parts.model_data import ModelData, parameters
from yieldvendor.models.pyomo_parts.pyomo_model import Origin
from yieldvendor.solvers.first_stage.build import build_first_stage
from yieldvendor.solvers.first_stage.diagnosis import check_feasible
from yieldvendor.solvers.linear.conversion import compile_model
from yieldvendor.solvers.methods.approximation import Approximation, check_lp_size
from yieldvendor.solvers.plan import decisions_of
from yieldvendor.solvers.search.service_level.relaxations import PiecewiseLinear, with_blocks
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.solve import solve_for

KNOTS = 50  # for each distribution function in a service level


def build_model(problem: Newsvendor, **options: Unpack[Tuning]) -> Model:
    """Build the extensive form as a Pyomo model, which you may change and give to any solver.

    The model is in the problem's own units. `m.buy[i]` is the purchase of input i, and the block
    `m.data` holds the costs, prices, yields, stock and limits as mutable Params. `m.pprint()`
    describes the rest. The model can be cloned and pickled.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    points : int, optional
        The number of points that stand for each demand. The default is 1,000, or as few as 200 if
        there are many scenarios and outputs.
    sampling, seed, extend
        As in `solve`. Its other options are accepted, and do not change the model.

    Returns
    -------
    pyomo.environ.ConcreteModel
        An LP, or a MILP if there are integer variables. Its objective is computed on the demand
        points. Once it is solved, `evaluate` gives the exact profit of its purchases.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import yieldvendor as yv
    >>> m = yv.build_model(yv.load("rice-mill"), points=30)
    >>> results = pyo.SolverFactory("highs").solve(m)
    >>> round(pyo.value(m.objective))
    125433
    """
    settings = Settings.of(options)
    objective = Objective.of(problem, settings.seed).under(settings.extend)
    room = 200_000 // (len(problem.scenarios) * len(problem.outputs))
    settings = replace(settings, points=settings.fixed_points or int(np.clip(room, 200, 1000)))
    check_lp_size(objective, settings.points)
    approximation = Approximation(objective, settings)
    if approximation.slopes is not None:  # exponential utility needs tangents near the optimum
        plan = solve_for(objective, settings.for_a_side_question())
        score = objective.score_plan(decisions_of(plan))
        for _ in range(5):
            approximation.refine(score)
    levels = problem.limits_of(ServiceLevel)
    blocks = [_as_block(limit, problem) for limit in levels]
    extend = with_blocks(settings.extend, blocks) if blocks else settings.extend
    others = tuple(limit for limit in problem.output_limits if limit not in levels)
    objective = objective.changed(output_limits=others)
    params = parameters(problem)
    first_stage = build_first_stage(objective, extend, big_m=np.inf, params=params)
    for i in first_stage.columns.orders.inputs[first_stage.deferred_orders]:
        check_feasible(first_stage)
        raise InputError(
            f"input '{problem.inputs[i]}' has a min_order or fixed_cost, but nothing limits "
            "how much of it is worth buying; give it a max"
        )
    m, extension = first_stage.model, first_stage.extension
    first_stage.complete(partial(_complete, approximation.data(params)))
    kept = {"points": settings.points, "sampling": settings.sampling, "seed": settings.seed}
    m.yieldvendor_origin = Origin(problem, params, **kept)
    m.add_block("data", params)
    if objective.tied:  # the extensive form has its own rows for service
        m.del_component("service_share")
    m.forget_rules()
    m.hide_empty_components(keep=set(map(id, extension.components)))
    return m


def is_model_of(problem: Newsvendor, m: Model, extend: Extend | None) -> bool:
    """Whether the model still says just what `build_model` would say for this problem."""
    options = getattr(vars(m).get("yieldvendor_origin"), "options", None)
    if not options:
        return False
    try:
        as_it_is = compile_model(m)
        return as_it_is.equals(compile_model(build_model(problem, extend=extend, **options)))
    except YieldvendorError:  # it is no longer linear, or this problem has no such model
        return False


def _complete(d: ModelData, m: Model) -> None:
    extensive_form(m, d)
    add_equation_3(m, d)
    if m.component("outcome_terms") is not None:
        m.warn_of_edits_to(m.profit_terms)


def _as_block(limit: ServiceLevel, problem: Newsvendor) -> PiecewiseLinear:
    if not PiecewiseLinear.suits(limit, problem):
        raise UnsupportedError(
            f"a model cannot be built with the service_level '{limit.name}' over "
            f"{len(problem.scenarios):,} scenarios, as each needs several binaries; use solve"
        )
    block = PiecewiseLinear(limit, problem)
    block.refine_everywhere(KNOTS)
    return block
