"""A model as an LP or MPS file."""

import re
from pathlib import Path
from typing import Any

from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from yieldvendor.common.errors import InputError
from yieldvendor.models.formulations.purchases import Model


def write_model(m: Model, path: Path, suffix: str) -> None:
    """Write the model in the format that `suffix` names."""
    if suffix == ".lp":
        with path.open("w", encoding="ascii", newline="") as stream:
            LPWriter().write(m, stream, labeler=Labels())
    elif suffix == ".mps":
        ProblemWriter_mps()(m, str(path), lambda capability: True, {"labeler": Labels()})
    else:
        raise InputError(f"cannot write a model as '{suffix}'; use .lp or .mps")


class Labels:
    """Readable names that are unique, and hold nothing that a model file could take as syntax."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        label, index = _safe(part.parent_component().name), part.index()
        if index is not None:
            label += f"({','.join(map(_safe, index if isinstance(index, tuple) else [index]))})"
        unique = label = label[:200]
        while unique in self._taken:
            unique = f"{label}_{len(self._taken)}_{len(unique)}"
        self._taken.add(unique)
        return unique


def _safe(name: object) -> str:
    """Other scripts become code points, such as u0E02, and punctuation an underscore."""
    return re.sub(
        r"[^A-Za-z0-9_.]", lambda c: "_" if c[0].isascii() else f"u{ord(c[0]):04X}", str(name)
    )
