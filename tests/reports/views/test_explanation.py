import yieldvendor as yv

from problems import newsvendor, two_products


def test_the_swap_is_one_sentence(mill):
    found = yv.explain(mill, {"paddy8": 187})
    sentence = (
        f"The plan is not optimal: buying {found.better['paddy10']:.2f} t of paddy10 in place of "
        f"187.00 t of paddy8 would earn {found.gain:,.2f} THB more."
    )
    assert repr(found).splitlines()[1] == sentence


def test_a_change_in_quantity_alone_is_said_so():
    assert "adding" in repr(yv.explain(newsvendor(), {"stock": 30}))
    assert "dropping" in repr(yv.explain(newsvendor(), {"stock": 90}))


def test_limits_and_their_charges_show_only_where_there_are_some():
    assert "limit" not in repr(yv.explain(two_products()))
    text = repr(yv.explain(two_products().with_limits(silo=50), {"a": 50}))
    assert ["a", "50.000", "10.000", "5.000", "5.000"] in [r.split()[:5] for r in text.splitlines()]
    assert "multiplier" in text
