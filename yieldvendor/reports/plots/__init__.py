"""What is drawn of each kind of result."""

import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.common.errors import InputError
from yieldvendor.reports.plots.distribution import distribution_plot
from yieldvendor.reports.plots.plans import frontier_plot
from yieldvendor.reports.plots.sensitivity import sensitivity_plot
from yieldvendor.reports.plots.sweep import sweep_plot
from yieldvendor.solvers.plan import Plan

BY_KIND = {"sweep": sweep_plot, "sensitivity": sensitivity_plot, "frontier": frontier_plot}


def plot(result: pd.DataFrame | Plan) -> Figure:
    """Draw a plan's distribution of profit, or the result of an analysis.

    Parameters
    ----------
    result : Plan or DataFrame
        A plan from `solve`, or a table from `sweep`, `sensitivity` or `frontier`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it. Elsewhere, call its `savefig`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> figure = yv.plot(yv.sweep(mill, {"budget": [1e6, 2e6, 3e6]}))
    >>> figure.savefig("budget.png")
    """
    if isinstance(result, Plan):
        return distribution_plot(result)
    kind = getattr(result, "attrs", {}).get("kind")
    if kind not in BY_KIND:
        raise InputError("plot takes a plan, or the result of sweep, sensitivity or frontier")
    return BY_KIND[kind](result)
