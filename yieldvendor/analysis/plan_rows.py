"""A solve as one row of a table, which sweeps, sensitivity tables and frontiers share."""

from typing import Any

import pandas as pd

from yieldvendor.common.errors import YieldvendorError
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.plan import Plan, value_of

NO_STATISTICS = dict.fromkeys(("iterations", "rows", "columns", "cuts", "nodes"), float("nan"))


def plan_row(plan: Plan) -> dict[str, Any]:
    x = plan.purchases.to_dict()
    total = sum(x.values())
    return {
        "status": plan.status.value,
        "expected_profit": plan.expected_profit,
        "objective": value_of(plan),
        "gap": float("nan") if plan.gap is None else plan.gap,
        "quantity": total,
        "bought": " + ".join(name for name in x if x[name] > 1e-6 * total) or "nothing",
        **{f"buy.{name}": value for name, value in x.items()},
        **{f"action.{name}": level for name, level in plan.by_action.get("level", {}).items()},
        **{f"shadow_price.{name}": value for name, value in plan.shadow_prices.items()},
    }


def failure_row(error: YieldvendorError) -> dict[str, Any]:
    return {"status": getattr(error, "status", "invalid"), "message": " ".join(str(error).split())}


def as_frame(rows: list[dict[str, Any]], index: pd.Index, problem: Newsvendor) -> pd.DataFrame:
    """Every column is there even if no row has a plan."""
    first = ["status", "expected_profit", "objective", "gap", "quantity", "bought"]
    keys = [*first, *(f"buy.{name}" for name in problem.inputs), *(k for row in rows for k in row)]
    columns = [key for key in dict.fromkeys(keys) if key != "message"]
    return pd.DataFrame(rows, index, [*columns, "message"])


def labelled(data: Any, kind: str, problem: Newsvendor, **more: Any) -> Any:
    """`attrs` tells `plot` and the command line what the data is."""
    labels = {"name": problem.name, "currency": problem.currency, "unit": problem.unit}
    data.attrs = {"kind": kind, **labels, "risk_averse": not problem.risk.neutral, **more}
    return data
