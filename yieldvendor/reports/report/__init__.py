"""A report to hand to a manager: one study, written as a page or a workbook."""

import os
from concurrent.futures import Executor
from pathlib import Path
from typing import Unpack

from yieldvendor.analysis.compare import Comparison
from yieldvendor.common.errors import InputError
from yieldvendor.data.problem import Problem
from yieldvendor.reports.overwrite import check_can_write
from yieldvendor.reports.report.page import write_as_page
from yieldvendor.reports.report.study import Study
from yieldvendor.reports.report.workbook import write_as_workbook
from yieldvendor.solvers.settings import Options

WRITERS = {".html": write_as_page, ".htm": write_as_page, ".xlsx": write_as_workbook}


def report(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Write a report for a manager, as a web page or a workbook.

    It gives the plan, what limits it, what could go wrong, and how the plan was checked.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    path : str or Path
        The .html or .xlsx file to write.
    overwrite : bool, default False
        Whether to replace a file that is not an earlier result of yieldvendor. A file that the
        problem was read from is never replaced.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    Comparison
        The plans of all the methods that the report shows.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> round(yv.report(mill.with_limits(silo=150), "plan.html").best.expected_profit)
    111893
    """
    path = Path(path)
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"cannot write a report as {path}; name an .html or .xlsx file")
    check_can_write(path, problem.tables.files, overwrite, "overwrite=True")
    found = Study(problem, executor=executor, **options)
    WRITERS[path.suffix.lower()](found, path)
    return found.comparison
