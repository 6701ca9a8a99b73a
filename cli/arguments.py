"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from yieldvendor import __version__

TABLES = (".csv", ".json", ".xlsx")
PLOTS = (".png", ".svg", ".pdf")
# For each command: what it does, and the kinds of file that it writes.
COMMANDS = {
    "solve": ("find what to buy, with a proven gap and shadow prices", TABLES + PLOTS),
    "compare": ("solve by every method, and check the paper's Theorem 2", TABLES),
    "evaluate": ("show what a plan of your own earns, sells and breaks", TABLES),
    "export": ("write the scenario model for another solver", (".lp", ".mps")),
    "init": ("copy an example to edit", ()),
    "validate": ("test a plan on fresh samples, with confidence intervals", TABLES),
    "sweep": ("solve over a range of one or two parameters", TABLES + PLOTS),
    "sensitivity": ("tornado and spider diagrams for profit and quantity", TABLES + PLOTS),
    "value": ("VSS, EVPI, and the loss from ignoring by-products", TABLES),
    "frontier": ("trade mean profit against CVaR", TABLES + PLOTS),
    "report": ("write a page or a workbook to hand to a manager", (".html", ".xlsx")),
}
EXAMPLES = "rice-mill, sugarcane-mill or fruit-packer"


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="yieldvendor",
        description="What to buy when yields and demand are random, and how near optimal that is.",
        epilog="Try: yieldvendor compare rice-mill",
    )
    top.add_argument("--version", action="version", version=f"yieldvendor {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (purpose, suffixes) in COMMANDS.items():
        own = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        own.add_argument("--json", action="store_true", help="print strict JSON and nothing else")
        if name == "init":
            own.add_argument(
                "problem",
                nargs="?",
                default="rice-mill",
                metavar="PROBLEM",
                help=f"{EXAMPLES}; or a problem file to convert",
            )
            own.add_argument(
                "--output",
                "-o",
                type=Path,
                metavar="PATH",
                help="a new folder, .xlsx workbook or .toml file",
            )
            continue
        own.add_argument(
            "problem", metavar="PROBLEM", help=f"a TOML file, a workbook, or {EXAMPLES}"
        )
        own.add_argument(
            "--output",
            "-o",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help=f"write {', '.join(suffixes)}; repeatable",
        )
        _particular(name, own.add_argument)
        _changes(own.add_argument_group("changes to the problem").add_argument)
        _solving(name, own.add_argument_group("how to solve").add_argument)
    return top


def _changes(add: Any) -> None:
    add("--budget", type=float, metavar="B", help="limit all that is spent, fixed costs included")
    add("--silo", type=float, metavar="C", help="limit silo space: silo_use per unit bought, or 1")
    add(
        "--set",
        type=_pair,
        action="append",
        default=[],
        metavar="TABLE.ROW.COLUMN=VALUE",
        help="as in outputs.bran.price=15000 or risk.weight=0.5; repeatable",
    )


def _solving(name: str, add: Any) -> None:
    add("--seed", type=int, help="for sampled demand and outcomes (default 0)")
    if name == "evaluate":
        return
    add("--points", type=int, metavar="N", help="put each demand on N points")
    add(
        "--sampling",
        choices=("means", "random", "lhs", "sobol"),
        help="how to choose the points; only means, the default, proves a bound",
    )
    if name == "export":
        return
    if name != "compare":
        add("--method", choices=("auto", "saa", "cuts", "nlp", "theorem2"), help="default auto")
    add("--tolerance", type=float, metavar="GAP", help="the relative gap to prove (default 1e-6)")
    add("--time-limit", type=float, metavar="SECONDS", help="for each solve")
    if name not in ("solve", "compare"):
        add("--jobs", type=int, default=1, metavar="N", help="run on N local processes")
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def _particular(name: str, add: Any) -> None:
    if name in ("evaluate", "validate"):
        add(
            "--plan",
            type=Path,
            metavar="FILE",
            help="JSON from solve, or a table of input and quantity",
        )
        add(
            "--buy",
            type=_pair,
            action="append",
            default=[],
            metavar="INPUT=QUANTITY",
            help="repeatable",
        )
    if name in ("solve", "evaluate"):
        add(
            "--distribution",
            action="store_true",
            help="also show the spread, quantiles and CVaR of profit",
        )
    if name == "validate":
        add("--replications", type=int, metavar="N", help="default 30")
        add("--samples", type=int, metavar="N", help="in each replication (default 2000)")
        add("--confidence", type=float, metavar="LEVEL", help="default 0.95")
    if name == "sweep":
        add(
            "--vary",
            type=_axis,
            action="append",
            required=True,
            metavar="PARAMETER=VALUES",
            help="named as for --set, or budget or silo; "
            "VALUES is FIRST:LAST:COUNT or A,B,C; once or twice",
        )
    if name == "sensitivity":
        add(
            "--percent",
            type=float,
            default=10,
            metavar="P",
            help="change each factor by up to P%% (default 10)",
        )
    if name == "value":
        add(
            "--primary",
            metavar="OUTPUT",
            help="the main product (default: the one with most revenue)",
        )
        add("--samples", type=int, metavar="N", help="the most outcomes to solve for (default 500)")
    if name == "frontier":
        add(
            "--weights",
            type=_values,
            metavar="VALUES",
            help="on CVaR: FIRST:LAST:COUNT or A,B,C (default 0:1:11)",
        )


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if "={" in text.replace(" ", "") and text.rstrip().endswith("}"):
        name, _, value = text.partition("=")
    if not name.strip():
        raise ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _axis(text: str) -> tuple[str, list[float]]:
    name, values = _pair(text)
    return name, _values(values)


def _values(text: str) -> list[float]:
    try:
        if ":" not in text:
            values = [float(item) for item in text.split(",")]
            # 15,000 and 19,500,20,500 have commas between thousands, not between values.
            grouped = re.fullmatch(r"(\d{1,3}(,\d{3})+,?)+", text) and values != sorted(values)
            if not grouped or (values == sorted(values, reverse=True) and values[-1] >= 100):
                return values
        else:
            first, last, count = map(float, text.split(":"))
            if count.is_integer() and 2 <= count <= 1e6:
                steps = range(int(count))
                return [float(f"{first + (last - first) * k / (count - 1):.12g}") for k in steps]
    except ValueError:
        pass
    raise ArgumentTypeError(
        f"'{text}' is neither FIRST:LAST:COUNT, as in 0:100:21, nor a list, as in 10,20,50"
    )
