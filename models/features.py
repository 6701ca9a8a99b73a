"""Which method or analysis takes which feature. Every refusal by name comes from these tables."""

from enum import StrEnum
from itertools import product
from typing import NamedTuple

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem.constraints import InStock
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.service_level import ServiceLevel


class Feature(StrEnum):
    """Each value is the feature's row in docs/features.md."""

    PURCHASE_LIMITS = "Limits on purchases"
    RULES = "Purchasing rules"
    DISCRETE_DEMAND = "Discrete demand"
    SCARF = "scarf demand"
    SAMPLED_YIELDS = "Sampled yields"
    STOCK = "stock"
    STAGE_2 = "stage 2"
    MADE = "made"
    FILL_RATE = "fill_rate"
    IN_STOCK = "in_stock"
    SERVICE_LEVEL = "service_level"
    ACTIONS_AFTER_YIELD = "Actions after yield"
    ACTIONS_AFTER_DEMAND = "Actions after demand"
    CVAR = "CVaR"
    EXPONENTIAL = "Exponential utility"
    ROBUST = "The robust measure"
    EXTEND = "extend, add_cost"


ACTIONS = (Feature.ACTIONS_AFTER_YIELD, Feature.ACTIONS_AFTER_DEMAND)
TAIL_RISK = (Feature.CVAR, Feature.EXPONENTIAL)
RISK = (*TAIL_RISK, Feature.ROBUST)
SERVICE = (Feature.FILL_RATE, Feature.IN_STOCK, Feature.SERVICE_LEVEL)
LIMITS = (Feature.PURCHASE_LIMITS, Feature.STAGE_2, Feature.MADE, *SERVICE)

TAIL_OF_A_WORST_CASE = "the worst case for mean sales is not the worst for the tail"

# What each method or analysis cannot take, and what to do instead. The others take everything.
REFUSED: dict[str, tuple[tuple[Feature, ...], str]] = {
    "nlp": (
        (Feature.RULES, Feature.DISCRETE_DEMAND, Feature.SERVICE_LEVEL, *ACTIONS, *RISK),
        "use saa or cuts",
    ),
    "theorem2": ((*LIMITS, Feature.RULES, *ACTIONS, *RISK, Feature.EXTEND), "use saa or cuts"),
    "explain": (
        (Feature.RULES, Feature.SERVICE_LEVEL, *ACTIONS, *RISK),
        "use evaluate, and compare with solve",
    ),
    "joint outcomes": (
        (Feature.SCARF,),
        "CVaR, utility, foresight and the profit distribution need them, "
        f"but {TAIL_OF_A_WORST_CASE}",
    ),
}


class Clash(NamedTuple):
    """No feature of `these` combines with any of `those`, from the step `refused_by` onward."""

    refused_by: str
    these: tuple[Feature, ...]
    those: tuple[Feature, ...]
    reason: str


CLASHES = (
    Clash(
        "load",
        (Feature.IN_STOCK, Feature.SERVICE_LEVEL),
        (Feature.ACTIONS_AFTER_DEMAND,),
        "each joint outcome would need a binary variable; use fill_rate",
    ),
    Clash(
        "load",
        (Feature.SCARF,),
        (Feature.ACTIONS_AFTER_DEMAND, *TAIL_RISK),
        f"{TAIL_OF_A_WORST_CASE}; name a distribution instead",
    ),
    Clash(
        "solve",
        (Feature.ROBUST,),
        (Feature.ACTIONS_AFTER_DEMAND,),
        'that measure keeps demand exact; use cvar, or actions_after = "yield"',
    ),
    Clash(
        "validate",
        (Feature.ROBUST,),
        (Feature.SAMPLED_YIELDS,),
        "validate can give no interval, as the worst scenario drawn gets worse with the size of "
        "the sample; use cvar, or set risk.weight to 0 to test the mean alone",
    ),
)


def check_takes(step: str, problem: Newsvendor, extend: object = None) -> None:
    """Raise an UnsupportedError that names whatever this method, analysis or step cannot take."""
    present = features_of(problem, extend)
    refused, advice = REFUSED.get(step, ((), ""))
    if causes := [present[feature] for feature in refused if feature in present]:
        raise UnsupportedError(f"{step} cannot take {listing(causes)}; {advice}")
    for clash in CLASHES:
        for one, other in product(clash.these, clash.those):
            if clash.refused_by == step and one in present and other in present:
                raise UnsupportedError(
                    f"{present[one]} cannot be combined with {present[other]}: {clash.reason}"
                )
    if step == "load":
        _check_no_chance_of_a_worst_case(problem)


def _check_no_chance_of_a_worst_case(problem: Newsvendor) -> None:
    """The one clash that concerns a single output, and not the whole problem."""
    for limit in problem.limits_of(InStock, ServiceLevel):
        if problem.demand[limit.output].worst_case:
            raise UnsupportedError(
                f"the scarf demand of '{problem.outputs[limit.output]}' cannot be combined with "
                f"{limit.kind} (constraint '{limit.name}'): {TAIL_OF_A_WORST_CASE}; "
                "name a distribution instead"
            )


def features_of(problem: Newsvendor, extend: object = None) -> dict[Feature, str]:
    """The features that the problem has, each with the words that name it in a message."""
    names: dict[Feature, list[str]] = {}
    for limit in problem.output_limits:
        names.setdefault(Feature(limit.kind), []).append(limit.name)
    found = {kind: f"{kind} constraints ({listing(names[kind], 4)})" for kind in names}
    if on_purchases := [limit.name for limit in problem.limits]:
        found[Feature.PURCHASE_LIMITS] = f"constraints ({listing(on_purchases, 4)})"
    demands = zip(problem.outputs, problem.demand, strict=True)
    if discrete := [name for name, demand in demands if not demand.continuous]:
        found[Feature.DISCRETE_DEMAND] = f"discrete demand ({listing(discrete, 4)})"
    if problem.guaranteed_outputs:
        found[Feature.SCARF] = f"scarf demand ({listing(problem.guaranteed_outputs, 4)})"
    if problem.has_rules:
        found[Feature.RULES] = "purchasing rules (lot, min_order, fixed_cost)"
    if problem.random_yield:
        found[Feature.SAMPLED_YIELDS] = "sampled yields (random_yield)"
    if problem.stock.any():
        found[Feature.STOCK] = "opening stock"
    if problem.actions:
        found[ACTIONS[problem.acts_after_demand]] = f"actions after {problem.actions.after}"
    if not problem.risk.neutral:
        measure = problem.risk.measure
        found[Feature[measure.upper()]] = f"risk aversion by the {measure} measure"
    if extend:
        found[Feature.EXTEND] = "an extend function"
    return found
