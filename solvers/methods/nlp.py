"""`nlp`: the exact nonlinear program, by Ipopt's interior-point method.

Ipopt gets the smooth expected profit with its analytic gradient and Hessian. It proves no bound,
so the master LP of `cuts` does, from the tangents at Ipopt's plan.
"""

import sys
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.common.streams import chatter_to_standard_error
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.constraints import FillRate
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import hessian, profit_and_gradient
from yieldvendor.solvers.first_stage.diagnosis import no_plan
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.scaling import Scaling
from yieldvendor.solvers.methods.cuts.kelley import Kelley
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.method import prices_at
from yieldvendor.solvers.proof.check import broken_among
from yieldvendor.solvers.proof.results import Incumbent, SolverResult
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH
from yieldvendor.solvers.settings import Settings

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

NO_WHEELS_FROM = (3, 14)  # as in the ipopt extra of pyproject.toml
MOST_CURVATURE = 25_000_000
STOPPED_SHORT = "Ipopt stopped short of the optimum, so cutting planes finished its plan"


def load_cyipopt() -> Any:
    try:
        return import_module("cyipopt")
    except ImportError as error:
        conda = "conda install -c conda-forge cyipopt"
        advice = f'run pip install ".[ipopt]" in the folder of yieldvendor, or {conda}'
        if sys.version_info >= NO_WHEELS_FROM:
            advice = (
                f"the ipopt extra has no build for this version of Python, so run {conda}, "
                "or install the Ipopt library and then run pip install cyipopt"
            )
        raise UnsupportedError(f"nlp needs cyipopt: {advice}; or use saa or cuts") from error


def check_can_run(problem: Newsvendor) -> None:
    check_takes("nlp", problem)
    if hessian_size(problem) > MOST_CURVATURE:
        raise UnsupportedError(
            f"nlp cannot take {len(problem.inputs):,} inputs that share their outputs, as its "
            f"Hessian would pass {MOST_CURVATURE:,} entries; use cuts"
        )
    load_cyipopt()


def hessian_size(problem: Newsvendor) -> int:
    sharing = np.bincount(problem.scenarios.links.row)
    return min(int(sharing @ sharing), len(problem.inputs) ** 2)


def solve(first_stage: FirstStage, settings: Settings) -> SolverResult:
    first_stage.check_continuous("nlp", "use saa or cuts")
    exact = replace(settings, points=None, sampling="means", progress=None)
    # Ipopt can neither prove a bound nor say why there is no plan, so the master LP does both.
    master = Master(first_stage, first_stage.objective, exact)
    start = master.solve()
    if start.values is None:
        raise no_plan(first_stage, start.status)
    statistics = {"iterations": 0}
    solution = first_stage.lazy.enforce(lambda: _run_ipopt(first_stage, settings, statistics))
    values = start.values if solution.values is None else solution.values
    from_ipopt = master.evaluate(values, integers_fixed=True)
    best, bound = _prove(master, from_ipopt)
    remarks = () if best is from_ipopt or first_stage.clock.expired else (STOPPED_SHORT,)
    prices = partial(prices_at, first_stage, exact, best.values)
    return SolverResult(first_stage, best, best.score.value, bound, prices, statistics, remarks)


def _prove(master: Master, from_ipopt: Incumbent) -> tuple[Incumbent, float]:
    """The tangents at Ipopt's plan are usually the whole proof. If not, cuts finishes it."""

    def proves(bound: float) -> bool:
        gap = master.first_stage.gap(from_ipopt.score, bound)
        return gap <= master.settings.tolerance

    master.cut(from_ipopt.score.cuts)
    if proves(bound := master.bound(master.solve())):
        return from_ipopt, bound
    found = Kelley(master).run(integers_fixed=True, warm_starts=[from_ipopt.values])
    return from_ipopt if proves(found.bound) else found.best or from_ipopt, found.bound


def _run_ipopt(first_stage: FirstStage, settings: Settings, statistics: dict[str, int]) -> Solution:
    model = SmoothModel(first_stage, settings)
    lower, upper = model.program.lower, model.program.upper
    low, high = model.row_lower, model.row_upper
    ipopt = load_cyipopt().Problem(len(lower), len(low), model, lower, upper, low, high)
    may_print = settings.log or settings.solver_options
    with chatter_to_standard_error() if may_print else nullcontext():
        _set_options(ipopt, settings)
        z, info = ipopt.solve(np.clip(model.first_guess, lower, upper))
    statistics["iterations"] += model.iterations
    statistics |= {"rows": len(low), "columns": len(lower)}
    # An interior point leaves dust on the inputs that it does not want. Sweep it off if we may.
    for most in (1e-5, 1e-8, 0):
        dust = (z - lower < info["mult_x_L"]) & (z - lower < most)
        values = cleaned(first_stage, np.where(dust, lower, z) * first_stage.program.size)
        broken = first_stage.program.broken_rows(values, ALLOWED_IN_A_SEARCH)
        if not len(broken) and model.fills(values):
            return Solution("optimal", values)
    return Solution("failed")


def _set_options(ipopt: Any, settings: Settings) -> None:
    logging = {"print_level": 5} if settings.log else {}
    for name, value in (OPTIONS | logging | dict(settings.solver_options or {})).items():
        for spelling in _spellings(value, type(OPTIONS.get(name, value))):
            with suppress(TypeError):
                ipopt.add_option(name, spelling)
                break
        else:
            raise InputError(f"Ipopt has no option '{name}', or it cannot be {value!r}")


def _spellings(value: object, likely: type) -> list[object]:
    """cyipopt takes only Python's own types, and refuses 1.0 for 1 and the other way about."""
    if not isinstance(value, Real):
        return [str(value)] if isinstance(value, str) else []
    number = float(value)
    spellings: list[object] = [number, int(number)] if number.is_integer() else [number]
    return spellings[::-1] if issubclass(likely, Integral) else spellings


class SmoothModel:
    """Minimise −π / money over z = v / size. The rows are the linear ones, then each fill rate."""

    def __init__(self, first_stage: FirstStage, settings: Settings) -> None:
        self._first_stage, self._settings = first_stage, settings
        self._problem = problem = first_stage.problem
        self._size = first_stage.program.size
        scale = first_stage.scale
        self._money = min(scale.money, 1e3 * scale.market) / len(problem.outputs)
        self._fill_rates = [limit for limit in problem.output_limits if isinstance(limit, FillRate)]
        self.program = _for_ipopt(first_stage.lazy.added_to(first_stage.program))
        self.row_lower = np.append(self.program.row_lower, [rate.low for rate in self._fill_rates])
        self.row_upper = np.append(self.program.row_upper, [np.inf] * len(self._fill_rates))
        self.first_guess = min(len(problem.outputs) / len(problem.inputs), 1) / 2
        links = problem.scenarios.links
        self._makers = [links.column[links.row == limit.output] for limit in self._fill_rates]
        pattern = hessian(problem, np.zeros(len(problem.inputs)))
        self._triangle = pattern.row >= pattern.column
        self._pattern = pattern.where(self._triangle)
        self.iterations = 0
        self._last: tuple[bytes, float, Array] = (b"", 0.0, self._size)

    def fills(self, values: Array) -> bool:
        """Whether these values reach every fill rate."""
        x = values[: self._first_stage.columns.inputs]
        activities = {limit.name: limit.activity(self._problem, x) for limit in self._fill_rates}
        return not broken_among(activities, ALLOWED_IN_A_SEARCH)

    def objective(self, z: Array) -> float:
        return -self._evaluate(z)[0] / self._money

    def gradient(self, z: Array) -> Array:
        return -self._evaluate(z)[1] * self._size / self._money

    def constraints(self, z: Array) -> Array:
        x = self._purchases(z)
        rates = [limit.activity(self._problem, x).used for limit in self._fill_rates]
        return np.append(self.program.matrix @ z, rates)

    def jacobianstructure(self) -> tuple[Array, Array]:
        linear = self.program.matrix
        rows = [np.full(len(makers), k) for k, makers in enumerate(self._makers, len(linear))]
        return np.concatenate([linear.row, *rows]), np.concatenate([linear.column, *self._makers])

    def jacobian(self, z: Array) -> Array:
        slopes = [
            limit.tangent(self._problem, self._purchases(z))[1][makers] * self._size[makers]
            for limit, makers in zip(self._fill_rates, self._makers, strict=True)
        ]
        return np.concatenate([self.program.matrix.value, *slopes])

    def hessianstructure(self) -> tuple[Array, Array]:
        return self._pattern.row, self._pattern.column

    def hessian(self, z: Array, multipliers: Array, factor: float) -> Array:
        """A fill rate curves as its output's sales do, so it only changes that output's margin."""
        problem, pattern = self._problem, self._pattern
        margin = -factor * problem.margin / self._money
        of_fill_rates = multipliers[self.program.height :]
        for limit, multiplier in zip(self._fill_rates, of_fill_rates, strict=True):
            margin[:, limit.output] += multiplier / problem.mean(problem.mean_demand)[limit.output]
        exact = hessian(problem, self._purchases(z), margin=margin).value[self._triangle]
        return exact * self._size[pattern.row] * self._size[pattern.column]

    def intermediate(self, mode: int, iteration: int, *_: object) -> bool:
        self.iterations = iteration
        self._settings.report(f"nlp: iteration {iteration}")
        return not self._first_stage.clock.expired

    def _purchases(self, z: Array) -> Array:
        return np.maximum(z * self._size, 0)[: self._first_stage.columns.inputs]

    def _evaluate(self, z: Array) -> tuple[float, Array]:
        if self._last[0] != z.tobytes():
            charges = self._first_stage.columns.charges
            profit, slope = profit_and_gradient(self._problem, self._purchases(z))
            gradient = np.pad(slope, (0, len(z) - len(slope))) - charges
            self._last = z.tobytes(), profit - charges @ (z * self._size), gradient
        return self._last[1:]


def _for_ipopt(program: Program) -> Program:
    """Scaled to sizes of 1, and without the repeated rows that an interior method trips on."""
    program = _with_twins_merged(program.with_simple_rows_as_bounds())
    program = _without_redundant_equalities(program)
    program, _ = program.among(np.ones(program.width, dtype=bool), np.zeros(program.width))
    return Scaling(program.size, program.matrix.largest_terms(program.size), 1).scaled(program)


def _with_twins_merged(program: Program) -> Program:
    """A limit's min and max are two rows. If they are equal, no point lies strictly between."""
    matrix = program.matrix
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    ends = matrix.row.searchsorted(np.arange(program.height + 1))
    first: dict[bytes, int] = {}
    repeats = []
    for row, (start, end) in enumerate(pairwise(ends)):
        key = matrix.column[start:end].tobytes() + matrix.value[start:end].tobytes()
        twin = first.setdefault(key, row)
        if twin != row:
            lower[twin], upper[twin] = max(lower[twin], lower[row]), min(upper[twin], upper[row])
            repeats.append(row)
    return replace(program, row_lower=lower, row_upper=upper).without_rows(repeats)


def _without_redundant_equalities(program: Program) -> Program:
    """With as many equalities as variables, Ipopt takes the plan as settled and ignores profit."""
    from scipy.linalg import qr

    equal = program.row_lower == program.row_upper
    free = program.lower < program.upper
    if equal.sum() < 2 or not free.any():
        return program
    rows = program.matrix.part(equal, free).dense() * program.size[free]
    rows /= np.maximum(abs(rows).max(axis=1, keepdims=True), np.finfo(float).tiny)
    triangle, order = qr(rows.T, mode="r", pivoting=True)
    rank = int((abs(np.diag(triangle)) > 1e-10).sum())
    return program.without_rows(np.flatnonzero(equal)[order[rank:]])
