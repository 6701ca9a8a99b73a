"""Which row is the header."""

import pytest

from yieldvendor.data.files.headers import find_header
from yieldvendor.data.tables.demand import demand_layout


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("day,product,units | 2031-03-01,scones,14", 0),
        ("Till 4 | day,product,units | Mon,scones,14", 1),
        ("Demand | scones | 14", 1),
        ("Demand,2031 | week,scones | 1,14", 1),
        ("scones | week,scones (%) | 1,14", 1),
        ("Printed,by the office | day,output,quantity | Mon,scones,", 1),
        ("Sales | date,scones,1001,1002 | 2031-03-01,14,2,3", 1),
    ],
)
def test_titles_and_data_rows_are_passed_over(text, row):
    grid = [line.split(",") for line in text.split(" | ")]
    assert find_header(grid, demand_layout(["scones"]), "demand").row == row
