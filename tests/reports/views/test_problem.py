from problems import two_products


def test_a_problem_shows_its_stock_and_limits_on_outputs():
    limits = [
        {"name": "shed", "made": {"x": 1, "y": 0.5}, "max": 120},
        {"name": "service", "fill_rate": "y", "min": 0.9},
        {"name": "promise", "in_stock": "x", "min": 0.6},
    ]
    text = repr(two_products(constraints=limits).with_values({"outputs.x.stock": 12}))
    assert "stock" in text and "12.000" in text
    for phrase in ("1 x and 0.5 y made", "fill rate of y", "chance that x is in stock"):
        assert phrase in text


def test_a_problem_shows_its_actions():
    text = repr(two_products(actions=[{"action": "swap", "cost": 2, "x": -1, "y": 0.9}]))
    assert text.splitlines()[-1].split() == ["swap", "2.000", "-", "-1", "x", "and", "0.9", "y"]


def test_a_limit_at_stage_2_is_shown_as_one(mill, cli):
    seasonal = mill.with_values({"budget": 3e6, "constraints.budget.stage": 2})
    assert "purchases and actions, in every scenario" in str(seasonal)
    line = "check rice-mill --budget 3e6"
    assert "stage" not in cli(line).out
    assert "stage" in cli(f"{line} --set constraints.budget.stage=2").out
