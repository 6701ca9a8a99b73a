"""`nlp`: the exact, smooth expected profit with its analytic gradient and Hessian, by Ipopt."""

from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.common.phrases import listing
from yieldvendor.common.streams import chatter_to_standard_error
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.check import relative_gap
from yieldvendor.solvers.claim import Candidate, Claim
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.method import prices_at
from yieldvendor.solvers.cuts.search import Search
from yieldvendor.solvers.linear.solver import Solution
from yieldvendor.solvers.nlp.smooth_model import SmoothModel
from yieldvendor.solvers.purchasing.diagnosis import no_plan
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH

OPTIONS = {
    "print_level": 0,
    "sb": "yes",  # no banner
    "option_file_name": "",  # a stray ipopt.opt in the working folder must not change the answer
    "tol": 1e-11,
    "acceptable_tol": 1e-9,
    "max_iter": 500,
    "bound_relax_factor": 0.0,
    "nlp_scaling_method": "none",
    "jac_c_constant": "yes",
}

MOST_CURVATURE = 25_000_000
STOPPED_SHORT = "Ipopt stopped short of the optimum, so cutting planes finished its plan"


def load_cyipopt() -> Any:
    try:
        return import_module("cyipopt")
    except ImportError as error:
        raise UnsupportedError(
            "nlp needs cyipopt: install yieldvendor with its ipopt extra (in its folder, "
            'pip install ".[ipopt]") or conda\'s cyipopt, or use saa or cuts'
        ) from error


def check_takes(problem: Newsvendor) -> None:
    causes = []
    steps = [j for j, d in zip(problem.outputs, problem.demand, strict=True) if not d.continuous]
    if problem.actions:
        causes.append("actions")
    elif steps:
        causes.append(f"discrete demand ({listing(steps, 4)})")
    if problem.has_rules:
        causes.append("purchasing rules (lot, min_order, fixed_cost)")
    if not problem.risk.neutral:
        causes.append("risk aversion")
    if causes:
        raise UnsupportedError(f"nlp cannot take {listing(causes)}; use saa or cuts")
    if hessian_size(problem) > MOST_CURVATURE:
        raise UnsupportedError(
            f"nlp cannot take {len(problem.inputs):,} inputs that share their outputs, as its "
            f"Hessian would pass {MOST_CURVATURE:,} entries; use cuts"
        )
    load_cyipopt()


def hessian_size(problem: Newsvendor) -> int:
    sharing = np.bincount(problem.scenarios.links.row)
    return min(int(sharing @ sharing), len(problem.inputs) ** 2)


def solve(purchasing: Purchasing, settings: Settings) -> Claim:
    if whole := [v.name for v in purchasing.program.variables if v.is_integer() and not v.fixed]:
        raise UnsupportedError(
            f"nlp cannot take integer variables ({listing(whole)}); use saa or cuts"
        )
    exact = replace(settings, points=None, sampling="means", progress=None)
    # Ipopt can neither prove a bound nor say why there is no plan, so the master LP does both.
    master = Master(purchasing, purchasing.objective, exact)
    start = master.solve()
    if start.values is None:
        raise no_plan(purchasing, start.status)
    solution = purchasing.output_rows.enforce(lambda: _run_ipopt(purchasing, settings))
    own = master.evaluate(start.values if solution.values is None else solution.values, whole=True)
    best, bound = _prove(master, own)
    remarks = () if best is own or purchasing.clock.expired else (STOPPED_SHORT,)
    prices = partial(prices_at, purchasing, exact, best.values)
    return Claim(purchasing, best, best.score.value, bound, prices, remarks)


def _prove(master: Master, own: Candidate) -> tuple[Candidate, float]:
    """The tangents at Ipopt's plan are usually the whole proof. If not, cuts finishes it."""

    def proves(bound: float) -> bool:
        return relative_gap(master.purchasing, own.score, bound) <= master.settings.tolerance

    master.cut(own.score.planes)
    if proves(bound := master.bound(master.solve())):
        return own, bound
    found = Search(master).run(whole=True, starts=[own.values])
    return own if proves(found.bound) else found.best or own, found.bound


def _run_ipopt(purchasing: Purchasing, settings: Settings) -> Solution:
    model = SmoothModel(purchasing, settings)
    lower, upper = model.program.lower, model.program.upper
    ipopt = load_cyipopt().Problem(
        len(lower), len(model.sides[0]), model, lower, upper, *model.sides
    )
    may_print = settings.log or settings.solver_options
    with chatter_to_standard_error() if may_print else nullcontext():
        _set_options(ipopt, settings)
        z, info = ipopt.solve(np.clip(model.first_guess, lower, upper))
    # An interior point leaves dust on the inputs that it does not want. Sweep it off if we may.
    for most in (1e-5, 1e-8, 0):
        dust = (z - lower < info["mult_x_L"]) & (z - lower < most)
        values = purchasing.cleaned(np.where(dust, lower, z) * purchasing.program.size)
        broken = purchasing.program.broken_rows(values, ALLOWED_IN_A_SEARCH)
        if not len(broken) and model.fills(values):
            return Solution("optimal", values)
    return Solution("failed")


def _set_options(ipopt: Any, settings: Settings) -> None:
    logging = {"print_level": 5} if settings.log else {}
    for name, value in (OPTIONS | logging | dict(settings.solver_options or {})).items():
        # Ipopt takes 1.0 where it refuses 1, and the other way about.
        spellings = [value, float(value)] if isinstance(value, int) else [value]
        if isinstance(OPTIONS.get(name), float):
            spellings.reverse()
        for spelling in spellings:
            with suppress(TypeError):
                ipopt.add_option(name, spelling)
                break
        else:
            raise InputError(f"Ipopt has no option '{name}', or it cannot be {value!r}")
