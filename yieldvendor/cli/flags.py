"""Every flag of the command line, and how its value is read."""

import re
from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from yieldvendor.common.counts import MOST_POINTS

EXAMPLES = "rice-mill, sugarcane-mill, fruit-packer, contract-farming or unreliable-suppliers"
SHORT = {"--output": ["-o"]}


class Flag:
    """A flag's name, and its keywords for argparse.

    An `option` goes to the command's Python function, as the keyword of the same name.
    """

    def __init__(self, name: str, help: str, option: bool = False, **keywords: Any) -> None:
        self.spellings = [name, *SHORT.get(name, ())]
        self.option = option
        self.keywords = {"help": help, **keywords}
        # Its name among the parsed arguments.
        self.key = keywords.get("dest") or name.removeprefix("--").replace("-", "_")


def _option(name: str, help: str, **keywords: Any) -> Flag:
    return Flag(name, help, option=True, **keywords)


def _pair(text: str) -> tuple[str, str]:
    """A name may hold an equals sign, and so may a value in braces."""
    is_table = "={" in text.replace(" ", "") and text.rstrip().endswith("}")
    name, _, value = text.partition("=") if is_table else text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _solver_option(text: str) -> tuple[str, object]:
    """Solvers mind the type of a value. A key alone is a switch, as in GLPK's `cuts`."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key:
        raise ArgumentTypeError(f"'{text}' is not of the form KEY=VALUE")
    if not equals:
        return key, True
    for number in (int, float):
        with suppress(ValueError):
            return key, number(value)
    return key, {"true": True, "false": False}.get(value.lower(), value)


class _IntoDict(Action):
    """Gathers the pairs of a repeated flag."""

    def __call__(self, _: ArgumentParser, args: Namespace, pair: Any, flag: Any = None) -> None:
        key, value = pair
        gathered = getattr(args, self.dest) or {}
        if key in gathered:
            raise ArgumentError(self, f"{key} is given twice")
        setattr(args, self.dest, gathered | {key: value})


def _axis(text: str) -> tuple[str, list[Any]]:
    name, values = _pair(text)
    name = "time_limit" if name == "time-limit" else name  # as its own flag spells it
    words = [word.strip() for word in values.split(",")]
    return name, words if all(word[:1].isalpha() for word in words) else _values(values)


def _values(text: str) -> list[float]:
    try:
        return _evenly_spaced(text) if ":" in text else _listed(text)
    except ValueError:
        raise ArgumentTypeError(
            f"'{text}' is neither FIRST:LAST:COUNT, as in 0:100:21, nor a list, as in 10,20,50"
        ) from None


def _evenly_spaced(text: str) -> list[float]:
    first, last, count = map(float, text.split(":"))
    if not (count.is_integer() and 2 <= count <= MOST_POINTS):
        raise ArgumentTypeError(
            f"in '{text}', the COUNT of FIRST:LAST:COUNT must be a whole number "
            f"from 2 to {MOST_POINTS:,}"
        )
    values = [first + (last - first) * k / (count - 1) for k in range(int(count))]
    return [float(f"{value:.12g}") for value in values]  # 0.3, not 0.30000000000000004


def _listed(text: str) -> list[float]:
    """15,000 and 19,500,20,500 have commas between thousands, not between values."""
    values = [float(item) for item in text.split(",")]
    rises = values == sorted(values)
    falls = values == sorted(values, reverse=True) and values[-1] >= 100
    if re.fullmatch(r"(\d{1,3}(,\d{3})+,?)+", text) and not (rises or falls):
        raise ValueError(text)
    return values


def output(kinds: tuple[str, ...]) -> Flag:
    help = f"write {', '.join(kinds)}; repeatable"
    return Flag("--output", help, type=Path, action="append", default=[], metavar="FILE")


JSON = Flag("--json", "print strict JSON and nothing else", action="store_true")
PROBLEM = Flag("problem", f"a TOML file, a workbook, or {EXAMPLES}", metavar="PROBLEM")
OVERWRITE = Flag(
    "--overwrite", "let --output replace a file that is not an earlier result", action="store_true"
)

# `init` copies a problem as it is written, to one new place.
COPYING = (
    Flag(
        "problem",
        f"{EXAMPLES}; or a problem file to convert",
        nargs="?",
        default="rice-mill",
        metavar="PROBLEM",
    ),
    Flag("--output", "a new folder, .xlsx workbook or .toml file", type=Path, metavar="PATH"),
)

# Changes to the problem.
CHANGES = (
    Flag("--budget", "limit all that is spent, fixed costs included", type=float, metavar="B"),
    Flag("--silo", "limit silo space: silo_use per unit bought, or 1", type=float, metavar="C"),
    Flag(
        "--set",
        "as in outputs.bran.price=15000 or risk.weight=0.5; repeatable",
        action="append",
        default=[],
        type=_pair,
        metavar="TABLE.ROW.COLUMN=VALUE",
    ),
)

# How to solve.
SEED = _option("--seed", "for sampled demand and outcomes (default 0)", type=int)
DEMAND_POINTS = (
    _option("--points", "put each demand on N points", type=int, metavar="N"),
    _option(
        "--sampling",
        "how to choose the points; only means, the default, proves a bound",
        choices=("means", "random", "lhs", "sobol"),
    ),
)
METHOD = _option("--method", "default auto", choices=("auto", "saa", "cuts", "nlp", "theorem2"))
STOPPING = (
    _option("--tolerance", "the relative gap to prove (default 1e-6)", type=float, metavar="GAP"),
    _option("--time-limit", "for each solve", type=float, metavar="SECONDS"),
)
SOLVER = _option(
    "--solver",
    "run saa on this Pyomo solver, such as cbc or gurobi (default HiGHS)",
    metavar="NAME",
)
SOLVERS = _option(
    "--solver",
    "also run saa on this Pyomo solver, such as cbc or gurobi; repeatable",
    action="append",
    dest="solvers",
    metavar="NAME",
)
FOR_THE_SOLVER = (
    _option(
        "--solver-option",
        "in the solver's own words, as in threads=1; repeatable",
        action=_IntoDict,
        type=_solver_option,
        dest="solver_options",
        metavar="KEY=VALUE",
    ),
    _option("--log", "show the solver's log on standard error", action="store_true", default=None),
)
PARALLEL = (
    Flag("--jobs", "run on N local processes", type=int, default=1, metavar="N"),
    Flag("--scheduler", "run on this Dask cluster", metavar="ADDRESS"),
)
SOLVING = (SEED, *DEMAND_POINTS, METHOD, *STOPPING, SOLVER, *FOR_THE_SOLVER, *PARALLEL)
COMPARING = (SEED, *DEMAND_POINTS, *STOPPING, SOLVERS, *FOR_THE_SOLVER)

# What particular commands take.
PURCHASES = (
    Flag("--plan", "JSON from solve, or a table of input and quantity", type=Path, metavar="FILE"),
    Flag("--buy", "repeatable", action=_IntoDict, default={}, type=_pair, metavar="INPUT=QUANTITY"),
)
DISTRIBUTION = Flag(
    "--distribution", "also show the spread, quantiles and CVaR of profit", action="store_true"
)
REPLICATIONS = (
    _option("--replications", "default 30", type=int, metavar="N"),
    _option("--samples", "in each replication (default 2000)", type=int, metavar="N"),
    _option("--confidence", "default 0.95", type=float, metavar="LEVEL"),
)
VARY = Flag(
    "--vary",
    "a name as for --set, budget, silo, or one of the options points, seed, sampling, method, "
    "solver, tolerance and time_limit; VALUES is FIRST:LAST:COUNT or A,B,C; repeatable",
    action=_IntoDict,
    type=_axis,
    required=True,
    metavar="PARAMETER=VALUES",
)
PERCENT = Flag(
    "--percent", "change each factor by up to P%% (default 10)", type=float, default=10, metavar="P"
)
PRIMARY = _option(
    "--primary", "the main product (default: the one with most revenue)", metavar="OUTPUT"
)
OUTCOMES = _option(
    "--samples", "the most outcomes to solve for (default 500)", type=int, metavar="N"
)
WEIGHTS = _option(
    "--weights",
    "on risk: FIRST:LAST:COUNT or A,B,C (default 0:1:11)",
    type=_values,
    metavar="VALUES",
)
