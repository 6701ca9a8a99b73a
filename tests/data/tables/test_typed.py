"""Dashes in the tables of items."""


def test_a_dash_is_nothing_and_a_doubtful_one_gets_a_warning(load):
    problem = load(lambda text: text.replace("-20", "-"))
    assert problem.salvage.tolist() == [[500.25, 0]] and not problem.warnings
    problem = load(lambda text: text.replace("1400,", "1400,-"))
    assert [limit.name for limit in problem.limits] == ["wet.max"]
    assert "row 3 (dry), column 'max': a dash is read as no limit" in problem.warnings[0]
