"""Shared errors whose sizes follow the values: relative sources, and levelling."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import INPUTS, exact

from sceptical_cli import UserError, check, combine, combine_groups, compare, render
from sceptical_cli.engines.levelling import levelled

QUOTING = INPUTS / "quoting"
PEELLE = QUOTING / "peelle.csv"


def blue(*data, **options):
    found = exact(*data, model="weighted", **options).weighted
    return found.mean, found.sd


@pytest.mark.parametrize(
    ("options", "right"),
    [
        ({}, (15 / 13, 0.2453)),
        ({"fixed": "all"}, (15 / 17, 0.2183)),
        ({"fixed": "norm"}, (15 / 17, 0.2183)),
        ({"relative": "all"}, (1.25, 0.2652)),
        ({"relative": "all", "fixed": "stat"}, (15 / 13, 0.2453)),
        ({"relative": "norm", "fixed": "all"}, (15 / 13, 0.2453)),
    ],
)
def test_peelles_puzzle(options, right):
    assert blue(PEELLE, **options) == approx(right, abs=5e-5)


def test_the_output_names_the_relative_sources():
    assert exact(PEELLE, model="weighted").data.relative_sources == ("norm",)
    assert "true value" in render(exact(PEELLE, model="weighted"))
    assert "true value" not in render(exact(PEELLE, model="weighted", fixed="all"))


def test_a_partly_correlated_source_reaches_the_fixed_point_of_a_plain_iteration():
    d, stat, share = np.array([8.0, 11.0, 12.5]), np.array([1.0, 0.4, 2.0]), np.array([0.1, 0.25, 0.05])
    rho, mean = 0.6 + 0.4 * np.eye(3), 10.0
    for _ in range(100):
        inverse = np.linalg.inv(np.diag(stat**2) + mean**2 * rho * np.outer(share, share))
        mean = inverse.sum(0) @ d / inverse.sum()
    table = pd.DataFrame({"value": d, "stat": stat, "syst (%)": 100 * share})
    assert blue(table, shared="syst=0.6") == approx((mean, inverse.sum() ** -0.5))
    assert blue(table.assign(value=-d), shared="syst=0.6") == approx((-mean, inverse.sum() ** -0.5))


def test_every_command_gets_them():
    assert compare(PEELLE, method="weighted").methods["weighted"].mean == approx(15 / 13)
    assert check(PEELLE, model="weighted").result.mu.mean == approx(15 / 13)
    table = pd.DataFrame({"g": list("aabb"), "value": [1, 1.5, 2, 3], "stat (%)": 10, "syst (%)": 20})
    groups = combine_groups(table, "g", shared="syst", model="weighted")
    assert [result.mu.mean for result in groups.values()] == approx([15 / 13, 30 / 13])


def test_without_a_budget_all_means_the_whole_uncertainties():
    assert blue([1, 3], [0.1, 0.3], relative="all") == approx((2, 0.2 / 2**0.5))


@pytest.mark.parametrize("values", [[-1, 1.5], [0, 1.5]])
def test_values_that_are_0_or_differ_in_sign_stay_as_stated(values):
    table = pd.DataFrame({"value": values, "stat": [0.1, 0.2], "syst": [0.2, 0.3]})
    result = exact(table, model="weighted", shared="syst", relative="syst")
    assert (result.weighted.mean, result.weighted.sd) == blue(table, shared="syst")
    assert any("differ in sign" in note for note in result.data.source.notes)


@pytest.mark.parametrize(
    "options", [{"relative": "lumi"}, {"relative": "all", "fixed": "all"}, {"relative": "norm", "fixed": "norm"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(UserError, match="--relative"):
        blue(PEELLE, **options)


FK_FPI = pd.DataFrame(  # FLAG 2024, arXiv:2411.04268, Eq. 76, whose average is 1.1934(19)
    {
        "label": ["ETM 21", "CalLat", "MILC", "ETM 14", "HPQCD"],
        "value": [1.1957, 1.1942, 1.1944, 1.184, 1.1916],
        "stat": [0.0044, 0.0032, 0.0015, 0.012, 0.0015],
        "syst": [0.0007, 0.0031, 0.0012, 0.011, 0.0016],
    }
)
FK_PAIRS = pd.DataFrame(
    [
        ("stat", "CalLat", "MILC", 1),
        ("stat", "CalLat", "HPQCD", 1),
        ("stat", "MILC", "HPQCD", 1),
        ("syst", "MILC", "HPQCD", 1),
    ],
    columns=["source", "first", "second", "rho"],
)


@pytest.mark.parametrize(
    ("table", "options", "right"),
    [
        (QUOTING / "shared_percent.csv", {"budget": True, "shared": "systematic"}, (100.156, 1.433, 97.76, 102.55)),
        (QUOTING / "shared_rounded.csv", {"shared": "syst"}, (100.134, 1.494, 97.64, 102.63)),
        (QUOTING / "shared_proportional.csv", {"budget": True, "shared": "J"}, (16.069, 0.212, 15.715, 16.423)),
        (FK_FPI, {"budget": True, "correlation": FK_PAIRS}, (1.1944, 0.0021, 1.1902, 1.1987)),
    ],
    ids=["per cent", "rounded", "proportional", "fK/fpi"],
)
def test_values_found_by_another_program(table, options, right):
    result = combine(table, engine="gibbs", **options)
    assert (result.mu.mean, result.mu.sd, *result.mu.interval) == approx(right, abs=5 * result.gibbs.quoted_mcse + 5e-5)
    assert "extrapolates" not in result.flags


def test_a_bare_matrix_is_levelled_too_but_never_blue():
    _, d, own, shared = pd.read_csv(QUOTING / "shared_proportional.csv").to_numpy().T
    covariance = (np.diag(own**2) + np.outer(shared, shared)).astype(float)
    result = combine(d.astype(float), np.sqrt(covariance.diagonal()), covariance=covariance, engine="gibbs")
    weights = np.linalg.inv(covariance).sum(0)
    assert (result.mu.mean, result.mu.sd) == approx((16.069, 0.212), abs=5 * result.gibbs.quoted_mcse)
    assert result.weighted.mean == approx(weights @ d / weights.sum())


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.floats(0.7, 1.3), min_size=2, max_size=6))
def test_levelling_follows_its_definition(sizes):
    g, k = np.array(sizes), len(sizes)
    S, Q = np.outer(g, g), np.full((k, k), 1 / k)
    P = np.eye(k) - Q
    kept = np.clip(10 * np.sqrt(abs(np.trace(P @ S @ P)) / np.trace(Q @ S @ Q)) - 1, 0, 1)
    columns, gain = levelled(g[:, None], np.arange(k), np.ones((k, 1)))
    assert columns @ columns.T == approx(kept * S + (1 - kept) * Q @ S @ Q, abs=1e-8)
    assert gain == approx((1 - kept) * np.diag(P @ S @ P), abs=1e-8)
