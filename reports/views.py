"""The sentences and tables of a problem, a plan, and what is found out about one."""

from functools import singledispatch

import pandas as pd

from yieldvendor.analysis.compare import Comparison
from yieldvendor.analysis.evaluate import VOLUMES, Evaluation
from yieldvendor.analysis.validate import Validation
from yieldvendor.common.phrases import amount, counted, listing, shopping_list
from yieldvendor.models.problem import PRICES, Newsvendor
from yieldvendor.models.profit.spread import LEVELS
from yieldvendor.models.risk import Risk
from yieldvendor.reports.blocks import Block, Section, as_html, as_text, units
from yieldvendor.solvers.plan import Plan, Status


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"there is no view of a {type(result).__name__}")


def render(result: object, kind: str) -> str:
    return as_html(view(result)) if kind == "html" else as_text(view(result))


@view.register
def _problem(problem: Newsvendor) -> list[Block]:
    money, quantity, price = units(problem.currency, problem.unit)
    rules = {f"lot{quantity}": problem.lot, f"min order{quantity}": problem.min_order}
    rules[f"fixed cost{money}"] = problem.fixed_cost
    inputs = {f"cost{price}": problem.mean(problem.cost)}
    inputs |= {label: column for label, column in rules.items() if column.any()}
    outputs = {f"{name}{price}": problem.mean(getattr(problem, name)) for name in PRICES}
    outputs[f"mean demand{quantity}"] = problem.mean(problem.mean_demand)
    limits = {limit.name: (limit.low, limit.high) for limit in problem.limits}
    return [
        f"{problem.name}: {counted(len(problem.inputs), 'input')}, "
        f"{counted(len(problem.outputs), 'output')}, "
        f"{counted(len(problem.scenarios), 'scenario')}.",
        *([] if problem.risk.neutral else [f"Risk measure: {problem.risk.label}."]),
        Section("Inputs", pd.DataFrame(inputs, pd.Index(problem.inputs, name="input"))),
        Section("Outputs", pd.DataFrame(outputs, pd.Index(problem.outputs, name="output"))),
        Section("Limits", pd.DataFrame(limits, ["min", "max"]).T.rename_axis("limit")),
    ]


def plan_table(plan: Plan) -> pd.DataFrame:
    """As a plan file, which `evaluate` reads back."""
    return pd.DataFrame({"quantity": plan.purchases, "reduced_cost": plan.reduced_costs})


def plan_decision(plan: Plan) -> str:
    problem = plan.problem
    return (
        f"Buy {shopping_list(plan.purchases, problem.unit)}, for an expected profit of "
        f"{amount(plan.expected_profit, problem.currency)}."
    )


def plan_headline(plan: Plan) -> str:
    return f"{plan.problem.name}: b{plan_decision(plan)[1:]}"


def plan_proof(plan: Plan) -> str:
    status = {
        Status.OPTIMAL: "Optimal" + " for the sample" * (plan.bound_scope == "sample"),
        Status.FEASIBLE: "Not proven optimal",
        Status.TIME_LIMIT: "Stopped at the time limit",
        Status.INTERRUPTED: "Interrupted",
    }[plan.status]
    proof = "there is no bound"
    if plan.bound is not None:
        goal = "earns" if plan.problem.risk.neutral else "scores"
        bound = amount(plan.bound, plan.problem.currency)
        proof = f"no plan {goal} more than {bound} (gap {plan.gap:.2g})"
    return f"{status}: {proof}. Method {plan.method}, {plan.seconds:.2f} s."


def plan_sections(plan: Plan) -> dict[str, Section]:
    problem = plan.problem
    money, quantity, price = units(problem.currency, problem.unit)
    x, cost = plan.purchases, problem.mean(problem.cost)
    spend = x * cost + problem.fixed_cost * (x > 0)
    bought = pd.DataFrame({f"buy{quantity}": x, f"cost{price}": cost, f"spend{money}": spend})
    fall = f"must fall by{price}"
    others = pd.DataFrame({f"cost{price}": cost, fall: plan.reduced_costs})[x == 0]
    limits = plan.limits.sort_values("shadow_price", key=lambda price: price == 0, kind="stable")
    limits = limits[["shadow_price", "used", "min", "max", "slack"]]
    limits = limits.rename(columns={"shadow_price": f"shadow price{money}"})
    title = "Limits, with the gain per unit added to each"
    return {
        "bought": Section("Bought", bought[x > 0].iloc[(-x[x > 0]).argsort(kind="stable")], len(x)),
        "limits": Section(title, limits, len(limits)),
        "others": Section("Not bought, until its cost falls", others.sort_values(fall), 20),
        "variables": Section("Your variables", plan.variables.to_frame()),
    }


@view.register
def _plan(plan: Plan) -> list[Block]:
    return [plan_headline(plan), plan_proof(plan), *plan.notes, *plan_sections(plan).values()]


def evaluation_sections(found: Evaluation) -> list[Section]:
    money, quantity, _ = units(found.problem.currency, found.problem.unit)
    heads = {name: name + quantity for name in VOLUMES} | {"fill_rate": "fill rate"}
    heads |= {name: name + money for name in ("revenue", "profit")}

    def shown(table: pd.DataFrame) -> pd.DataFrame:
        slight = {n: table[n].mask(table[n] < 1e-4 * table["sales"], 0) for n in VOLUMES[3:]}
        return table.assign(**slight).rename(columns=heads)

    return [
        Section("By output", shown(found.by_output)),
        Section("By scenario", found.by_scenario.rename(columns=heads), 12),
        Section("By scenario and output", shown(found.by_scenario_and_output)),
    ]


@view.register
def _evaluation(found: Evaluation) -> list[Block]:
    problem = found.problem
    return [
        f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has an expected "
        f"profit of {amount(found.expected_profit, problem.currency)}.",
        f"It breaks {listing(found.broken) or 'no limit'}.",
        *evaluation_sections(found),
        Section("Limits", found.limits, len(found.limits)),
    ]


def distribution_section(problem: Newsvendor, figures: pd.Series) -> Section:
    heads = {"mean": "mean (exact)", "sd": "standard deviation"}
    heads |= {f"quantile_{level:g}": f"{level:.0%} quantile" for level in LEVELS}
    heads |= {
        "cvar": Risk(alpha=figures["alpha"]).label,
        "certainty_equivalent": problem.risk.label,
    }
    shown = figures[[name for name in heads if name in figures]].rename(heads)
    title = (
        f"Profit over {figures.attrs['basis']}: a {figures['chance_of_loss']:.1%} chance of a loss"
    )
    return Section(title, shown.to_frame("profit" + units(problem.currency, problem.unit)[0]))


@view.register
def _comparison(found: Comparison) -> list[Block]:
    return [plan_headline(found.best), *comparison_findings(found)]


def comparison_findings(found: Comparison) -> list[Block]:
    problem, table = found.best.problem, found.table
    money, quantity, _ = units(problem.currency, problem.unit)
    heads = {"status": "status", "expected_profit": f"exact profit{money}"}
    heads |= {} if problem.risk.neutral else {"objective": f"objective{money}"}
    heads |= {"bound": f"bound{money}", "gap": "gap", "seconds": "seconds"}
    bought = pd.DataFrame({method: plan.purchases for method, plan in found.results.items()})
    return [
        found.theorem2.message,
        *(f"Contradiction: {line}." for line in found.contradictions),
        Section("Methods", table[list(heads)].rename(columns=heads)),
        Section(f"Purchases{quantity}", bought[bought.any(axis=1)], len(bought)),
        *(f"Left out: {reason}." for reason in found.skipped.values()),
    ]


@view.register
def _validation(found: Validation) -> list[Block]:
    problem, (low, high) = found.problem, found.table.loc["profit", ["low", "high"]]
    names = {"profit": "expected profit", "risk": problem.risk.label, "gap": "optimality gap"}
    profit = f"{amount(low)} to " * bool(low < high) + amount(high, problem.currency)
    return [
        f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has an expected "
        f"profit of {profit}, and is within "
        f"{amount(found.table.loc['gap', 'high'], problem.currency)} of the best plan.",
        *found.notes,
        Section(
            f"{100 * found.confidence:g}% confidence intervals{units(problem.currency, '')[0]}",
            found.table.rename(names),
        ),
    ]
