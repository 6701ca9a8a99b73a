"""CBC's solution in full. The text that Pyomo reads has eight digits, too few to prove a bound."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array

EIGHT_DIGITS = 1e-7


@contextmanager
def in_full_precision(cbc: Any) -> Iterator[None]:
    """Have Pyomo's `cbc` interface save a binary solution too, and take its digits from that."""
    command_line, read_text = cbc.create_command_line, cbc.process_soln_file
    with TemporaryDirectory() as folder:
        path = Path(folder, "solution.bin")

        def saving_binary(*arguments: Any) -> Any:
            command = command_line(*arguments)
            command.cmd += ["-saveSolution", str(path)]  # an option would come before the solve
            return command

        def read_both(results: Any) -> None:
            read_text(results)
            if len(results.solution) and path.exists():
                duals, values = _read_binary(path)
                _sharpen(results.solution(0).variable, "Value", values)
                _sharpen(results.solution(0).constraint, "Dual", duals)

        cbc.create_command_line, cbc.process_soln_file = saving_binary, read_both
        yield


def _read_binary(path: Path) -> tuple[Array, Array]:
    """Two counts, then the objective, row activities, row duals, values and reduced costs."""
    counts = np.fromfile(path, np.intc, count=2)
    rows, columns = counts.tolist()
    numbers = np.fromfile(path, float, offset=counts.nbytes)
    _, _, duals, values, _ = np.split(numbers, np.cumsum([1, rows, rows, columns]))
    return duals, values


def _sharpen(entries: dict[str, dict[str, float]], key: str, exact: Array) -> None:
    """Both files list the entries in one order. If they do not agree, the text stands."""
    printed = [entry[key] for entry in entries.values()]
    if len(printed) == len(exact) and np.allclose(printed, exact, EIGHT_DIGITS, EIGHT_DIGITS):
        for entry, number in zip(entries.values(), exact.tolist(), strict=True):
            entry[key] = number
