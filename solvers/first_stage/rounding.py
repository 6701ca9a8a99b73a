"""From a solver's point to a plan: without its rounding, and true to the purchasing rules."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH, BINARY_NOISE, DIGITS, DUST

TRACE = 5e-10  # of a typical purchase: what an order holds if it is open only for its fixed cost


def cleaned(first_stage: FirstStage, values: Array, integers_fixed: bool = True) -> Array:
    """The first stage's variables, from a point of any program that starts with them."""
    program = first_stage.program
    values = np.clip(values[: program.width], program.lower, program.upper)
    dust = (abs(values) < DUST * program.size) & (values != 0)
    if dust.any():
        swept = np.where(dust, 0, values)
        if _count_broken(program, swept) <= _count_broken(program, values):
            values = swept
    if integers_fixed and program.integer.any():
        _follow_the_rules(first_stage, values)
    return _without_noise(values)


def empty_orders(first_stage: FirstStage, x: Array) -> Array:
    """The inputs of which x holds a trace, which stands for an order with nothing in it."""
    inputs = first_stage.columns.orders.inputs
    trace = TRACE * first_stage.program.size[inputs]
    return inputs[np.isclose(x[inputs], trace, rtol=1e-9, atol=0)]


def _count_broken(program: Program, values: Array) -> int:
    return len(program.broken_rows(values, ALLOWED_IN_A_SEARCH))


def _follow_the_rules(first_stage: FirstStage, values: Array) -> None:
    """Make the integers whole, and the purchases agree with them."""
    problem, integer = first_stage.problem, first_stage.program.integer
    lots, (inputs, switches) = first_stage.columns.lots, first_stage.columns.orders
    values[integer] = np.round(values[integer])
    at_least = np.maximum(values[inputs], problem.min_order[inputs])
    if_closed = values[inputs] * first_stage.deferred_orders  # nothing caps these yet
    values[inputs] = np.where(values[switches] > 0, at_least, if_closed)
    values[lots.inputs] = problem.lot[lots.inputs] * values[lots.integers]
    empty = (values[switches] > 0) & (values[inputs] == 0)
    for i, switch in zip(inputs[empty], switches[empty], strict=True):
        _close_or_keep_open(first_stage, values, i, switch)


def _close_or_keep_open(first_stage: FirstStage, values: Array, i: int, switch: int) -> None:
    """An order is open only if something is bought. Close an empty one, unless a constraint
    such as a minimum spend needs it; then buy a trace, so that its fixed cost is paid."""
    program = first_stage.lazy.added_to(first_stage.program)
    before = _count_broken(program, values)
    values[switch] = program.lower[switch]
    pays = first_stage.columns.charges[switch] < 0
    if values[switch] or pays or _count_broken(program, values) > before:
        values[switch] = 1
        values[i] = TRACE * program.size[i]


def _without_noise(values: Array) -> Array:
    """120 for 119.99999999999997. Other values keep every digit: a huge penalty can need them."""
    used = np.flatnonzero(values)
    with np.errstate(all="ignore"):
        digits = values[used] * 10 ** (DIGITS - np.ceil(np.log10(abs(values[used]))))
        used = used[abs(digits - digits.round()) <= 2 * BINARY_NOISE * abs(digits)]
    # Only a round trip through text gives the very number that a person would type.
    short = np.array([float(f"{value:.{DIGITS}g}") for value in values[used].tolist()])
    is_noise = abs(short - values[used]) <= BINARY_NOISE * abs(short)
    values[used[is_noise]] = short[is_noise]
    return values + 0.0
