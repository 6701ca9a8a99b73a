"""Limits on outputs."""

import numpy as np
import pytest

import yieldvendor as yv

from problems import newsvendor, two_products


def test_each_kind_from_a_text_file(load):
    text = (
        "name,made,fill_rate,in_stock,min,max\nsilo,Bran,,,,25\n"
        'mix,"{rice = 1, bran = 0.5}",,,3,\nfill,,rice,,99%,\npromise,,,bran,0.9,\n'
    )
    silo, mix, fill, promise = load(toml='constraints = "limits.csv"', limits=text).output_limits
    assert (silo.weights.tolist(), silo.low, silo.high) == ([0, 1], -np.inf, 25)
    assert (mix.weights.tolist(), mix.low, mix.high) == ([1, 0.5], 3, np.inf)
    assert (type(fill).__name__, fill.output, fill.low, fill.high) == ("FillRate", 0, 0.99, np.inf)
    assert (type(promise).__name__, promise.output, promise.low) == ("InStock", 1, 0.9)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"made": "z", "max": 1}, "'z' is no output"),
        ({"made": "x", "per_unit": 1, "max": 1}, "exactly one of"),
        ({"max": 1}, "exactly one of"),
        ({"fill_rate": "x", "min": 95}, "between 0 and 1, not 95"),
        ({"in_stock": "x", "max": 0.9}, "takes only a min"),
        ({"fill_rate": {"x": 1}, "min": 0.9}, "a single name"),
    ],
)
def test_faults(row, message):
    with pytest.raises(yv.InputError, match=message):
        two_products(constraints=[{"name": "c", **row}])


def test_a_fill_rate_needs_some_demand():
    limits = {"constraints": [{"name": "c", "fill_rate": "item", "min": 0.9}]}
    with pytest.raises(yv.InputError, match="mean demand above 0"):
        newsvendor(distribution="fixed", mean=0, tables=limits)


def test_a_column_of_remarks_may_be_called_made():
    rows = [{"name": "c", "per_unit": 1, "max": 9, "made": "in June"}]
    assert newsvendor(tables={"constraints": rows}).limits[0].high == 9


def test_a_percentage_is_no_limit_on_a_sum(load):
    toml = "constraints = [{ name = 'mostly_dry', per_unit = { wet = 1 }, max = '40%' }]"
    assert "column 'max': a percentage is read as an amount" in load(toml=toml).warnings[0]


@pytest.mark.parametrize("outputs", [["head", "bran"], "head, bran"])
def test_a_list_under_service_level_points_to_the_joint_constraint(mill, outputs):
    rows = [{"name": "both", "service_level": outputs, "min": 0.9}]
    with pytest.raises(yv.InputError, match=r"split the allowed risk.*joint_service\.py"):
        yv.from_tables(**mill.to_tables() | {"constraints": rows})


def test_a_column_of_remarks_called_stage_is_still_ignored():
    rows = [{"name": "cap", "per_unit": 1, "max": 9, "stage": "phase 1"}]
    assert newsvendor(tables={"constraints": rows}).limits[0].high == 9
