"""A linear model as an LP or MPS file that HiGHS, CBC and GLPK all read alike, with no flags.

Pyomo writes the LP file, under names that every reader accepts. HiGHS turns that into MPS.
"""

import math
import re
import tempfile
import textwrap
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from yieldvendor.common.errors import InputError
from yieldvendor.models.first_stage import Model

MINIMISES = (
    "An MPS file cannot tell every solver to maximise, so this one minimises the loss: "
    "its optimum is the best plan's objective with the opposite sign."
)
SIGNATURE = "Written by yieldvendor."
CONSTANT = "ONE_VAR_CONSTANT"
AS_WRITTEN = {  # so that HiGHS changes no number
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e300,
    "infinite_bound": 1e300,
    "infinite_cost": 1e300,
}
LONGEST_NAME = 80  # CBC takes 100 characters, of which a prefix and a number need some
# A reader could take these for a number, and any bare word for a keyword.
RESERVED = re.compile(r"[\d.]|e\d|inf|nan|[a-z.]+$", re.IGNORECASE)


def write_model(m: Model, path: Path, suffix: str) -> None:
    """Write a model that maximises, in the format that `suffix` names."""
    if suffix not in (".lp", ".mps"):
        raise InputError(f"cannot write a model as '{suffix}'; use .lp or .mps")
    with tempfile.TemporaryDirectory() as folder:
        lp_file, mps_file = Path(folder, "model.lp"), Path(folder, "model.mps")
        _write_lp(m, lp_file)
        if suffix == ".lp":
            path.write_text(f"\\ {SIGNATURE}\n{lp_file.read_text()}")
            return
        _convert_to_mps(lp_file, mps_file)
        comments = "".join(f"* {line}\n" for line in [SIGNATURE, *textwrap.wrap(MINIMISES, 76)])
        # Without the word FREE, CBC guesses at fixed columns.
        body = mps_file.read_text().partition("\n")[2]
        path.write_text(f"{comments}NAME yieldvendor FREE\n{body}")


def _write_lp(m: Model, path: Path) -> None:
    for variable in m.component_data_objects(pyo.Var):
        if variable.is_integer():  # GLPK refuses an integer with a fractional bound
            low, high = variable.bounds
            variable.bounds = low and math.ceil(low), high and math.floor(high)
    names = _names(m)
    with path.open("w") as stream:
        LPWriter().write(m, stream, labeler=lambda part: names.get(id(part), CONSTANT))


def _convert_to_mps(lp_file: Path, mps_file: Path) -> None:
    highs = highspy.Highs()
    for option, value in AS_WRITTEN.items():
        highs.setOptionValue(option, value)
    read = highs.readModel(str(lp_file))
    program = highs.getLp()
    program.col_cost_ = -np.array(program.col_cost_)
    program.sense_ = highspy.ObjSense.kMinimize
    highs.passModel(program)
    written = highs.writeModel(str(mps_file))
    if highspy.HighsStatus.kError in (read, written):
        raise InputError("this model's numbers span too wide a range for MPS; use .lp")


def _names(m: Model) -> dict[int, str]:
    """By id, readable and unique. A name that is cut short or taken ends in ~ and its position."""
    names, taken = {id(m.objective): "objective"}, {CONSTANT}
    for position, part in enumerate(m.component_data_objects((pyo.Var, pyo.Constraint)), 1):
        name = _name(part)
        if len(name) > LONGEST_NAME or name in taken:
            name = f"{name[:LONGEST_NAME]}~{position}"
        taken.add(name)
        names[id(part)] = name
    return names


def _name(part: Any) -> str:
    """As in buy(paddy1), with nothing that a model file could take as syntax."""
    name = _safe(part.parent_component().name)
    index = part.index()
    if index is not None:
        keys = index if isinstance(index, tuple) else [index]
        name += f"({','.join(map(_safe, keys))})"
    return f"_{name}" if RESERVED.match(name) else name


def _safe(name: object) -> str:
    """Other scripts become code points, such as u0E02, and punctuation an underscore."""
    unsafe = r"[^A-Za-z0-9_.]"
    return re.sub(unsafe, lambda c: "_" if c[0].isascii() else f"u{ord(c[0]):04X}", str(name))
