"""`nlp`: the exact, smooth expected profit with its analytic gradient and Hessian, by Ipopt."""

from importlib import import_module
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError, UnsupportedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import hessian, profit_and_gradient
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.answer import Answer, Candidate, relative_gap
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.prices import read_prices
from yieldvendor.solvers.failure import no_plan
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Clock, Settings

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
    "jac_d_constant": "yes",
}


def load_cyipopt() -> Any:
    try:
        return import_module("cyipopt")
    except ImportError as error:
        raise UnsupportedError(
            "nlp needs cyipopt: install yieldvendor with its ipopt extra (in its folder, "
            'pip install ".[ipopt]") or conda\'s cyipopt, or use saa or cuts'
        ) from error


def check(problem: Newsvendor) -> None:
    causes = []
    if steps := [
        j for j, d in zip(problem.outputs, problem.demand, strict=True) if not d.continuous
    ]:
        causes.append(f"discrete demand ({listing(steps, 4)})")
    if problem.has_rules:
        causes.append("purchasing rules (lot, min_order, fixed_cost)")
    if not problem.risk.neutral:
        causes.append("risk aversion")
    if causes:
        raise UnsupportedError(f"nlp cannot take {listing(causes)}; use saa or cuts")
    load_cyipopt()


class ScaledProblem:
    """Minimise −π / money over z = v / size, in the form that cyipopt calls."""

    def __init__(self, purchasing: Purchasing, settings: Settings, clock: Clock) -> None:
        program = purchasing.program
        self.problem, self.money, self.inputs = (
            purchasing.problem,
            purchasing.money,
            purchasing.inputs,
        )
        self.settings, self.clock, self.size = settings, clock, program.size
        unit = program.row_sizes(program.size)
        rows = unit > 0
        self.matrix = program.dense()[rows] * self.size / unit[rows, None]
        self.sides = program.row_lower[rows] / unit[rows], program.row_upper[rows] / unit[rows]
        self._last: tuple[bytes, float, Array] = (b"", 0.0, self.size)

    def _purchases(self, z: Array) -> Array:
        return np.maximum(z * self.size, 0)[: self.inputs]

    def _evaluate(self, z: Array) -> tuple[float, Array]:
        if self._last[0] != z.tobytes():
            self._last = (z.tobytes(), *profit_and_gradient(self.problem, self._purchases(z)))
        return self._last[1:]

    def objective(self, z: Array) -> float:
        return -self._evaluate(z)[0] / self.money

    def gradient(self, z: Array) -> Array:
        return -np.pad(self._evaluate(z)[1], (0, len(z) - self.inputs)) * self.size / self.money

    def constraints(self, z: Array) -> Array:
        return self.matrix @ z

    def jacobianstructure(self) -> tuple[Array, ...]:
        return np.nonzero(self.matrix)

    def jacobian(self, z: Array) -> Array:
        return self.matrix[self.jacobianstructure()]

    def hessianstructure(self) -> tuple[Array, ...]:
        return np.tril_indices(self.inputs)

    def hessian(self, z: Array, multipliers: Array, factor: float) -> Array:
        size = self.size[: self.inputs]
        scaled = hessian(self.problem, self._purchases(z)) * np.outer(size, size) / self.money
        return -factor * scaled[self.hessianstructure()]

    def intermediate(self, mode: int, iteration: int, *_: object) -> bool:
        self.settings.report(f"nlp: iteration {iteration}")
        return not self.clock.expired


def solve(purchasing: Purchasing, objective: Objective, settings: Settings, clock: Clock) -> Answer:
    program = purchasing.program
    if whole := [v.name for v in program.variables if v.is_integer() and not v.fixed]:
        raise UnsupportedError(
            f"nlp cannot take integer variables ({listing(whole)}); use saa or cuts"
        )
    # Ipopt can neither prove a bound nor say why there is no plan, so the master LP does both.
    master = Master(purchasing, objective)
    master.highs.set_integers(whole=False)
    if (start := master.solve()).status != "optimal":
        raise no_plan(purchasing, start.status, clock)
    scaled = ScaledProblem(purchasing, settings, clock)
    lower, upper = program.lower / program.size, program.upper / program.size
    ipopt = load_cyipopt().Problem(
        len(lower), len(scaled.matrix), scaled, lower, upper, *scaled.sides
    )
    for option in OPTIONS.items():
        ipopt.add_option(*option)
    z, info = ipopt.solve(np.clip(1 / purchasing.inputs, lower, upper))
    # An interior point leaves dust on the inputs that it does not want. Sweep it off if we may.
    dust = (z - lower < info["mult_x_L"]) & (z - lower < 1e-5)
    tries = [np.where(dust & (z - lower < most), lower, z) for most in (1e-5, 1e-8, 0)]
    feasible = [v for t in tries if not purchasing.broken(v := t * program.size)]
    if not feasible and not clock.expired:
        raise NoPlanError(f"Ipopt failed: {info['status_msg'].decode()} Use saa or cuts.")
    best = master.visit(feasible[0] if feasible else start.values)
    master.visit(z * program.size)
    bound = certify(master, best, settings, clock)
    prices = read_prices(purchasing, master.highs, best.score.x, kinked=False)
    return Answer(best, best.score.value, bound, prices)


def certify(master: Master, best: Candidate, settings: Settings, clock: Clock) -> float:
    """A bound from the tangents at Ipopt's plan, with a few more if those leave it loose."""
    for _ in range(20):
        solution = master.solve()
        gap = relative_gap(master.purchasing, best.score, solution.bound)
        if gap <= settings.tolerance or clock.expired or solution.status != "optimal":
            break
        master.visit(solution.values)
    return solution.bound
