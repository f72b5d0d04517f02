"""Leave-one-out by reweighting the Gibbs draws, against runs on the rest."""

import numpy as np
import pytest
from correlated_coverage import chained, equal
from pytest import approx
from scipy import linalg, stats
from support import example

from sceptical_cli import combine
from sceptical_cli.engines.gibbs import reweighting
from sceptical_cli.jobs.sensitivity import leave_one_out

NOISE = 3 * reweighting.DRAWS**-0.5  # in units of the sd


def reweighted(result):
    draws = reweighting.Reweighting(result.nuisance, level=True)
    problem = result.mu.problem
    return [draws.without(k, problem.select(np.arange(problem.n) != k)) for k in range(problem.n)]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ([[0, 0.8, -0.5, 9, 0.3], [1, 0.7, 1.5, 1, 2]], {"correlation": chained(5, 0.6), "mu_prior": (1, 2)}),
        ([example("budget")], {"doubt": "scale"}),
        ([example("budget")], {"relative": "all"}),
    ],
)
def test_it_gives_what_runs_on_the_rest_give(data, options):
    result = combine(*data, engine="gibbs", bias=0, draws=750, **options)
    assert sum(rest is not None for rest in reweighted(result)) >= 3
    for found, right in zip(leave_one_out(result, reweight=True), leave_one_out(result), strict=True):
        assert (found.mean, found.sd) == approx((right.mean, right.sd), abs=NOISE * right.sd)
        assert found.difference_sd == approx(right.difference_sd, rel=NOISE)


def test_it_declines_where_the_rest_have_a_mode_that_the_draws_never_visited():
    correlation = linalg.block_diag(equal(2, 0.01), np.eye(3))
    result = combine([0, 1e4, 0.5, 1e4 + 0.5, 0.2], [1] * 5, correlation=correlation, bias=0, engine="gibbs")
    assert result.mu.interval[1] < 5
    assert [rest is None for rest in reweighted(result)][::2] == [True] * 3


@pytest.mark.parametrize("k", [-0.3, 0.2, 1.0])
def test_pareto_k_finds_the_shape(k):
    weights = stats.genpareto(k).ppf((np.arange(3000) + 0.5) / 3000)
    assert reweighting.pareto_k(weights) == approx(k, abs=0.05)
