"""TOML that would exhaust the parser."""

import pytest

import yieldvendor as yv


@pytest.mark.parametrize(
    "form", ["{} = 1", "[{}]", "x = {{ {} = 1 }}", "x = [{{ a = 1, {} = 1 }}]"]
)
@pytest.mark.parametrize("part", ["a", '"a" '])
def test_a_long_dotted_key_is_refused_at_once(form, part, load):
    with pytest.raises(yv.InputError, match="dotted key is over the limit"):
        load(toml=form.format(".".join([part] * 40_000)))
