"""A slip in naming a result must not cost the user a file.

No rule can tell which files are precious, so only a file that is empty, or that is recognisably a
result of this or an earlier release, is replaced without being asked.
"""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path

from yieldvendor.common.errors import InputError
from yieldvendor.data.files.disk import read_bytes
from yieldvendor.data.files.workbook import first_rows_of_sheets
from yieldvendor.solvers.linear.model_files import SIGNATURE

# A table has no room for a signature. It is known by its header, and at times its first label.
HEADERS = (
    r"input,quantity,reduced_cost\n",
    r"method,status,expected_profit,objective,bound,gap,seconds,",
    r"scenario,output,made,(available,)?demand,sales,leftovers,shortages,fill_rate,revenue\n",
    r"input,buy,marginal_revenue,cost,limit_charge,margin\n",
    r"measure,estimate,low,high\nprofit,",
    r"measure,value\nobjective,",
    r".+,status,expected_profit,(cvar,|risk,)?objective,gap,quantity,bought,.*,message\n",
)
REPORT_SHEETS = re.compile(
    "summary|plan|actions|actions by scenario|probabilities|variables|methods|ranking|limits"
    "|margins|output values|outputs|outputs by scenario|distribution|sensitivity"
    r"|what was read|read by \w+|reproduce"
)
JSON_KEYS = (
    {"status", "method", "purchases", "expected_profit", "bound"},  # solve
    {"results", "skipped", "theorem2"},  # compare
    {"purchases", "by_output", "by_scenario"},  # evaluate
    {"optimal", "multipliers", "by_input"},  # explain
    {"purchases", "profit", "gap", "confidence", "replications"},  # validate
    {"vss", "evpi", "byproducts"},  # value
    {"name", "tables", "demand", "scenarios", "warnings"},  # check
    {"index", "rows", "warnings"},  # sweep, sensitivity and frontier
    {"status", "message", "names"},  # no plan
)

# How each other kind of file begins. Where there are two patterns, the second is for releases that
# did not sign their files. A signature further in may be that of a result within a user's paper.
SIGNED = re.escape(SIGNATURE)
PNG = r"\x89PNG.{,60}tEXtSoftware\0"
PDF = r"%PDF-1.4\n%\xac\xdc \xab\xba\n"  # as Matplotlib starts one
PAGE = (
    rf"<!DOCTYPE html>\n<!-- {SIGNED}",
    r'<!DOCTYPE html>(?=.*<p class="decision")(?=.*To reproduce this).*yieldvendor 0\.',
)
BEGINNINGS = {
    ".html": PAGE,
    ".htm": PAGE,
    ".tex": (rf"% {SIGNED}(?>.*?\\end{{tabular}})\s*\Z",),
    ".lp": (rf"\\ {SIGNED}", r"\\\* Source Pyomo model name=yieldvendor "),
    ".mps": (rf"\* {SIGNED}", r"\* Source: +Pyomo MPS Writer.{,40}NAME yieldvendor\s"),
    ".svg": (
        rf"<\?xml[^>]*>\s*<!-- {SIGNED}",
        r"<\?xml(?=.{,600}<g id=\"figure_1\").*'DejaVu Sans', Verdana, sans-serif",
    ),
    ".pdf": (
        rf"{PDF}.*/Creator \({SIGNED}",
        rf"{PDF}(?=.*/CIDFontType2)(?=.*/Count 1 )"
        r".*/MediaBox \[ 0 0 (504 216|540 (360|432|504|540)|900 576) \]",
    ),
    ".png": (PNG + SIGNED,),
}
UNSIGNED_PNG_SIZES = {(1050, 450), (1875, 1200), *((1125, high) for high in (750, 900, 1050, 1125))}
# The grid, and the first line.
UNSIGNED_PNG_COLOURS = {(0xE6, 0xE8, 0xEB, 255), (0x00, 0x72, 0xB2, 255)}


def check_can_write(path: Path, sources: Iterable[Path], overwrite: bool, flag: str) -> None:
    """Before any work is done. `flag` is how the user asks for `overwrite`."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.path.exists(path):
        return
    if not path.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    if any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"cannot write {path}: it is one of the files that were read")
    if not (overwrite or path.stat().st_size == 0 or is_a_result(path)):
        raise InputError(
            f"cannot write {path}: it exists, and is not a result that yieldvendor wrote; "
            f"choose another name, or replace it with {flag}"
        )


def is_a_result(path: Path) -> bool:
    suffix = path.suffix.lower()
    try:
        if suffix == ".xlsx":
            return _is_our_workbook(path)
        data = read_bytes(path)
        if suffix == ".csv":
            return _is_our_table(data.decode("utf-8-sig").replace("\r\n", "\n"))
        if suffix == ".json":
            content = json.loads(data)
            return isinstance(content, dict) and any(keys <= content.keys() for keys in JSON_KEYS)
        if any(re.match(start.encode(), data, re.DOTALL) for start in BEGINNINGS[suffix]):
            return True
        return suffix == ".png" and _is_an_unsigned_png(path, data)
    except (OSError, ValueError, RecursionError):  # what cannot be read is no result
        return False


def _is_our_table(text: str) -> bool:
    return any(re.match(header, text) for header in HEADERS)


def _is_our_workbook(path: Path) -> bool:
    """With a sheet that the user has added, it is the user's."""
    sheets = first_rows_of_sheets(path, 2)
    if len(sheets) == 1:
        (rows,) = sheets.values()
        return _is_our_table("".join(",".join(map(str, row)) + "\n" for row in rows))
    is_a_report = sheets.keys() >= {"summary", "plan", "reproduce"}
    return is_a_report and all(map(REPORT_SHEETS.fullmatch, sheets))


def _is_an_unsigned_png(path: Path, data: bytes) -> bool:
    size = int.from_bytes(data[16:20]), int.from_bytes(data[20:24])
    if size not in UNSIGNED_PNG_SIZES or not re.match(f"{PNG}Matplotlib".encode(), data, re.DOTALL):
        return False
    from matplotlib.image import imread  # here, since matplotlib is slow to load

    pixels = (255 * imread(path)).round()
    return any((pixels == colour).all(axis=2).any() for colour in UNSIGNED_PNG_COLOURS)
