"""The command line's grammar. It imports nothing heavy, so that `--help` is instant.

A new command is an entry in COMMANDS, and a function of the same name in `commands.py`.
"""

from argparse import ArgumentParser
from dataclasses import dataclass
from typing import Any

from yieldvendor import __version__
from yieldvendor.cli import flags
from yieldvendor.cli.flags import Flag

TABLES = (".csv", ".json", ".xlsx", ".tex")
PLOTS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Command:
    purpose: str
    writes: tuple[str, ...] = TABLES
    specific: tuple[Flag, ...] = ()
    solving: tuple[Flag, ...] = flags.SOLVING
    default_output: str | None = None


COMMANDS = {
    "check": Command("show what was read, without solving", writes=(".json",), solving=()),
    "solve": Command(
        "find what to buy, with a proven gap and shadow prices",
        writes=TABLES + PLOTS,
        specific=(flags.DISTRIBUTION,),
    ),
    "compare": Command(
        "solve by every method, and check the paper's Theorem 2",
        solving=flags.COMPARING,
    ),
    "evaluate": Command(
        "show what a plan of your own earns, sells and breaks",
        specific=(*flags.PURCHASES, flags.DISTRIBUTION),
        solving=(flags.SEED,),
    ),
    "explain": Command(
        "show why a plan is optimal, or what would earn more",
        specific=flags.PURCHASES,
        solving=(),
    ),
    "export": Command(
        "write the scenario model for another solver",
        writes=(".lp", ".mps"),
        solving=(flags.SEED, *flags.DEMAND_POINTS),
        default_output="model.lp",
    ),
    "init": Command("copy an example to edit", writes=(), solving=()),
    "validate": Command(
        "test a plan on fresh samples, with confidence intervals",
        specific=(*flags.PURCHASES, *flags.REPLICATIONS),
    ),
    "sweep": Command(
        "solve over a range of parameters, or of options for solving",
        writes=TABLES + PLOTS,
        specific=(flags.VARY,),
    ),
    "sensitivity": Command(
        "tornado and spider diagrams for profit and quantity",
        writes=TABLES + PLOTS,
        specific=(flags.PERCENT,),
    ),
    "value": Command(
        "VSS, EVPI, and the loss from ignoring by-products",
        specific=(flags.PRIMARY, flags.OUTCOMES),
    ),
    "frontier": Command(
        "trade mean profit against risk", writes=TABLES + PLOTS, specific=(flags.WEIGHTS,)
    ),
    "report": Command(
        "write a page or a workbook to hand to a manager",
        writes=(".html", ".xlsx"),
        default_output="report.html",
    ),
}


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="yieldvendor",
        description="What to buy when yields and demand are random, and how near optimal that is.",
        epilog="Try: yieldvendor compare rice-mill",
    )
    top.add_argument("--version", action="version", version=f"yieldvendor {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        purpose = command.purpose
        subparser = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name == "init":
            _add(subparser, flags.JSON, *flags.COPYING)
            continue
        _add(subparser, flags.JSON, flags.PROBLEM, flags.output(command.writes), flags.OVERWRITE)
        _add(subparser, *command.specific)
        _add(subparser.add_argument_group("changes to the problem"), *flags.CHANGES)
        _add(subparser.add_argument_group("how to solve"), *command.solving)
    return top


def _add(group: Any, *members: Flag) -> None:
    for flag in members:
        group.add_argument(*flag.spellings, **flag.keywords)
