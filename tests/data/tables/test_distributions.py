"""The columns that name a distribution."""

import pytest

import yieldvendor as yv

from problems import newsvendor


def test_an_unknown_one_lists_the_choices():
    with pytest.raises(
        yv.InputError, match=r"unknown; the choices are normal.*discrete.*scipy.stats"
    ):
        newsvendor(distribution="skew_logistic", mean=1)


def test_a_parameter_must_belong_to_its_distribution():
    with pytest.raises(yv.InputError, match="column 'sd': must be blank: poisson takes mean"):
        newsvendor(distribution="poisson", mean=4, sd=2)


def test_a_familys_fields_are_its_columns():
    assert newsvendor(distribution="binomial", n=40, p="25%").mean_demand.item() == 10
