"""Hand a problem to mpi-sppy, and solve it by the extensive form and by progressive hedging.

It needs `pip install mpi-sppy`, and no MPI. Each scenario becomes a problem of its own, and
mpi-sppy makes their purchases agree.
"""

import pandas as pd
import pyomo.environ as pyo
from mpisppy.opt.ef import ExtensiveForm
from mpisppy.opt.ph import PH
from mpisppy.utils.sputils import attach_root_node

import yieldvendor as yv

POINTS = 20  # for each demand
AGREEMENT = 1e-3  # the most that the scenarios' purchases may still differ by, on average
HEDGING = {
    "solver_name": "highs",  # appsi_highs does not take the quadratic term
    "defaultPHrho": 3,  # money per unit squared; a problem on another scale needs its own
    "PHIterLimit": 100,
    "convthresh": 0,  # it would stop as soon as the scenarios agree, even on a poor plan
    "verbose": False,
    "display_progress": False,
    "display_timing": False,
    "iter0_solver_options": {},
    "iterk_solver_options": {},
}


def check_separable(tables):
    """Refuse whatever one scenario cannot state without the others, and integers."""
    stated = {*tables, *tables["inputs"], *tables.get("constraints", ())}
    drawn = {"random_yield", "supply", "batches"}  # their scenarios are in no table
    joint = {"risk", "fill_rate", "service_level"}
    integer = {"lot", "min_order", "fixed_cost"}
    if refused := stated & (drawn | joint | integer):
        raise yv.UnsupportedError(f"this script does not take {', '.join(sorted(refused))}")
    if "scenario" in tables["inputs"] and "constraints" in tables:  # a budget is on mean cost
        raise yv.UnsupportedError("this script does not take constraints with costs by scenario")


def probabilities(tables):
    if "scenarios" in tables:
        return tables["scenarios"].set_index("scenario")["probability"]
    names = tables["yields"]["scenario"].unique()
    return pd.Series(1 / len(names), names)


def in_scenario(tables, scenario):
    """The problem if this scenario were certain: without the rows that name another."""
    own = {key: table for key, table in tables.items() if key != "scenarios"}
    for key, table in own.items():
        if isinstance(table, pd.DataFrame) and "scenario" in table:
            own[key] = table[table["scenario"].isna() | (table["scenario"] == scenario)]
    return yv.from_tables(**own)


def scenario_creator(name, tables):
    """The model for scen0, scen1 and so on."""
    chances = probabilities(tables)
    scenario = chances.index[int(name.removeprefix("scen"))]
    m = yv.build_model(in_scenario(tables, scenario), points=POINTS)
    attach_root_node(m, -m.total_spend, [m.buy])
    m._mpisppy_probability = float(chances[scenario])
    return m


def arguments(problem):
    """What both of mpi-sppy's methods need to know."""
    tables = problem.to_tables()
    check_separable(tables)
    return {
        "all_scenario_names": [f"scen{k}" for k in range(len(probabilities(tables)))],
        "scenario_creator": scenario_creator,
        "scenario_creator_kwargs": {"tables": tables},
    }


def by_extensive_form(problem):
    form = ExtensiveForm({"solver": "highs"}, **arguments(problem))
    pyo.assert_optimal_termination(form.solve_extensive_form())
    return mean_purchases(form)


def by_progressive_hedging(problem):
    """The plan after a set number of rounds, which is not proven optimal."""
    hedging = PH(dict(HEDGING), **arguments(problem))
    disagreement, _, _ = hedging.ph_main()
    if disagreement > AGREEMENT:
        raise yv.NoPlanError("the scenarios do not agree yet; try another rho, or more iterations")
    return mean_purchases(hedging)


def mean_purchases(method):
    models = method.local_scenarios.values()
    return sum(m._mpisppy_probability * pd.Series(m.buy.extract_values()) for m in models).clip(0)


mill = yv.load("rice-mill").with_limits(budget=3.6e6)
purchases = pd.DataFrame(
    {
        "yieldvendor": yv.solve(mill, "saa", points=POINTS).purchases,
        "extensive form": by_extensive_form(mill),
        "progressive hedging": by_progressive_hedging(mill),
    }
)
print(purchases[purchases.max(axis=1) > 0.01].round(2))
for method, plan in purchases.items():
    print(f"{method}: an expected profit of {yv.evaluate(mill, plan).expected_profit:,.2f} THB")
