"""Numbers as people write them."""

import pytest

from yieldvendor.data.files.numbers import is_dash, read_numeral


@pytest.mark.parametrize(
    "text",
    ["1,2,3", "12 34", "5k", "3-4", "12,-", "12.-", "-3-", "--5", "$5%", "10²", "1/2", "nan"],
)
def test_not_numbers(text):
    assert not read_numeral(text).values


def test_dashes():
    assert all(map(is_dash, ["-", " – ", "—", "$ -", "-   €", "--"]))
    assert not any(map(is_dash, ["-1", "a-", "", "n-a"]))
