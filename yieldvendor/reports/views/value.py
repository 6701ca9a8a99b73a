"""What information, planning for uncertainty and by-products are worth."""

import numpy as np
import pandas as pd

from yieldvendor.common.phrases import amount
from yieldvendor.reports.blocks import Block, Section
from yieldvendor.reports.frames import prefixed, units_of

ROUNDING = 1e-9  # a worth below this share of the objective is shown as 0


def value_view(data: pd.Series) -> list[Block]:
    about = data.attrs
    goal = "scores" if about["risk_averse"] else "has an expected profit of"
    best = amount(data["objective"], about["currency"])
    sentences = [f"{about['name']}: the best plan {goal} {best}."]
    loss = data["byproducts_loss_fraction"]
    if pd.notna(loss):
        sentences.append(f"Ignoring by-products loses {loss:.2%} of that.")
    return [*sentences, _worth(data), _shares(data), _primary_only(data), *about["notes"]]


def _worth(data: pd.Series) -> Section:
    names = {
        "vss": "planning for uncertainty, not on averages (VSS)",
        "evpi": "knowing yields and demand beforehand (EVPI)",
        "yield_information": "knowing yields alone beforehand",
        "byproducts_loss": f"counting by-products, not only {data.attrs['primary']}",
    }
    if "actions" in data:
        names["actions"] = "being able to take the actions"
    worth = data[list(names)]
    worth = worth.mask(worth.abs() < ROUNDING * abs(data["objective"]), 0.0)
    columns = {
        f"worth{units_of(data).money}": worth.to_numpy(),
        "standard error": [data.get(f"{key}_standard_error") or np.nan for key in names],
    }
    return Section("", pd.DataFrame(columns, pd.Index(names.values())).dropna(axis=1, how="all"))


def _shares(data: pd.Series) -> Section:
    shares = 100 * prefixed(data, "revenue_share.").rename_axis("output")
    return Section("Outputs by sales revenue", shares.dropna().to_frame("share (%)"))


def _primary_only(data: pd.Series) -> Section:
    buy = prefixed(data, "primary_only_buy.").rename_axis("input")
    table = buy[buy > 0].to_frame(f"buy{units_of(data).quantity}")
    return Section(f"The plan for {data.attrs['primary']} alone", table)
