"""Numbers, units and tables of other libraries, held to the same input as plain arrays."""

import astropy.table
import astropy.units as u
import gvar
import numpy as np
import pandas as pd
import pint
import polars
import pyarrow
import pytest
import uncertainties
from pytest import approx
from support import exact

from sceptical_cli import UserError

D, S = np.array([10.04, 10.96, 9.51]), np.array([0.449, 0.651, 0.349])
RHO = np.array([[1, 0.6, 0.1], [0.6, 1, -0.2], [0.1, -0.2, 1]])
COVARIANCE = RHO * np.outer(S, S)


def average(*data, **options):
    mu = exact(*data, model="weighted", **options).mu
    return mu.mean, mu.sd


def blue(covariance):
    inverse = np.linalg.inv(covariance)
    return approx((inverse.sum(0) @ D / inverse.sum(), inverse.sum() ** -0.5), rel=1e-7)


@pytest.mark.parametrize("make", [uncertainties.correlated_values, gvar.gvar], ids=["ufloat", "gvar"])
@pytest.mark.parametrize("covariance", [np.diag(S**2), COVARIANCE], ids=["independent", "correlated"])
def test_uncertain_numbers_keep_their_digits_and_their_covariance(make, covariance):
    numbers = make(D, covariance)
    assert average(numbers) == blue(covariance)
    assert average(pd.DataFrame({"label": list("ABC"), "value": list(numbers)})) == blue(covariance)


def test_a_shared_ufloat_is_a_shared_error():
    shift = uncertainties.ufloat(0, 0.7)
    numbers = [uncertainties.ufloat(d, s) + shift for d, s in zip(D, S, strict=True)]
    assert average(numbers) == blue(np.diag(S**2) + 0.49)
    with pytest.raises(UserError, match="fully correlated"):
        average([shift + 1, shift + 2])


def test_an_unknown_object_is_not_read_through_its_text():
    class Rounded:
        def __str__(self):
            return "10.0 ± 0.4"

    with pytest.raises(UserError, match="Rounded"):
        average([Rounded(), Rounded()])


@pytest.mark.parametrize("units", [u, pint.UnitRegistry()], ids=["astropy", "pint"])
def test_errors_are_converted_to_the_unit_of_the_values(units):
    result = exact(D * units.MeV, 1000 * S * units.keV, model="weighted")
    assert (result.mu.mean, result.mu.sd) == blue(np.diag(S**2)) and result.data.unit == "MeV"
    with pytest.raises(UserError):
        average(D * units.MeV, S * units.s)


@pytest.mark.parametrize("kind", [astropy.table.Table, astropy.table.QTable])
def test_columns_in_two_units_are_not_taken_for_one(kind):
    table = kind({"value": D * u.MeV, "error": 1000 * S * u.keV})
    with pytest.raises(UserError, match="keV, is not that of the values"):
        average(table)
    assert average(table["value"], table["error"]) == blue(np.diag(S**2))


@pytest.mark.parametrize("make", [polars.DataFrame, pyarrow.table, astropy.table.Table])
def test_other_tables(make):
    table = make({"label": list("ABC"), "value": D, "error": S})
    assert average(table, correlation=RHO) == blue(COVARIANCE)
    assert [row.label for row in exact(table).data.rows] == list("ABC")


def test_series_in_different_orders_are_refused_and_the_remedy_works():
    values, errors = pd.Series(D, list("ABC")), pd.Series(S, list("ABC")).sort_values()
    with pytest.raises(UserError, match=r"reindex\(values.index\)"):
        average(values, errors)
    assert average(values, errors.reindex(values.index)) == blue(np.diag(S**2))


def test_a_correlation_frame_follows_a_sorted_table():
    table = pd.DataFrame({"value": D, "error": S}, list("ABC")).sort_values("value")
    assert average(table, correlation=pd.DataFrame(RHO, list("ABC"), list("ABC"))) == blue(COVARIANCE)

    table, matrix = pd.DataFrame({"value": D, "error": S}).sort_values("value"), pd.DataFrame(RHO)
    with pytest.raises(UserError, match=r"matrix.loc\["):
        average(table, correlation=matrix)
    assert average(table, correlation=matrix.loc[table.index, table.index]) == blue(COVARIANCE)
