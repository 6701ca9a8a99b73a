"""What a manager reads first: what limits the plan, and what could go wrong."""

from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.problem.constraints import Range
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.reports.frames import factor_name, maximised, swings
from yieldvendor.reports.report.study import Study

MOST_LIMITS = 3  # that get a sentence each


def what_limits_it(study: Study) -> list[str]:
    plan = study.plan
    prices = plan.shadow_prices[plan.shadow_prices.abs() > 0]
    reached = plan.limits.index[plan.limits["slack"] <= 0]
    if len(prices):
        first = prices.head(MOST_LIMITS)
        gains = [_gain(plan.problem, name, price) for name, price in first.items()]
        sentences = [f"The plan is held back by {listing(prices.index)}.", *gains]
    elif len(reached):
        sentences = [f"The plan reaches the limit of {listing(reached)}."]
    elif len(plan.limits):
        sentences = [f"The plan stays clear of {listing(plan.limits.index)}."]
    else:
        sentences = ["No budget or other limit on purchases is set."]
    if plan.problem.has_rules:
        sentences.append("It keeps to the lots, minimum orders and fixed costs that are given.")
    return sentences


def _gain(problem: Newsvendor, name: str, price: float) -> str:
    shares = [limit.name for limit in problem.output_limits if not isinstance(limit, Range)]
    averages = [limit for limit in problem.limits if limit.average]
    shares += [limit.name for limit in averages if abs(limit.weights).max() <= 1]
    step, unit = (0.01, "0.01") if name in shares else (1, "unit")
    if name == "budget":
        unit = problem.currency or unit
    change = "added to" if price > 0 else "taken off"
    gain = amount(abs(price) * step, problem.currency)
    return f"At the margin, each {unit} {change} {name} is worth {gain}."


def what_could_go_wrong(study: Study) -> list[str]:
    problem, sentences = study.problem, []
    if study.distribution is not None:
        chance = study.distribution["chance_of_loss"]
        low = amount(study.distribution["quantile_0.05"], problem.currency)
        # A sample cannot show that a loss is impossible.
        loss = f"{chance:.1%}" if chance >= 0.001 else "below 0.1%"
        sentences.append(f"The chance of a loss is {loss}.")
        sentences.append(f"In the worst 5% of seasons, profit is {low} or less.")
    profit = study.evaluation.by_scenario["profit"].dropna()
    if profit.nunique() > 1 and not problem.random_yield:
        expected = amount(profit.min(), problem.currency)
        worst = profit.idxmin()
        sentences.append(f"The worst scenario is '{worst}', with an expected profit of {expected}.")
    factors = swings(study.sensitivity, maximised(study.sensitivity)).index
    if len(factors):
        sentences.append(f"A 10% error in the data matters most in {factor_name(factors[0])}.")
    return sentences
