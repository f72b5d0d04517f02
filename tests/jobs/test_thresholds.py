"""No threshold of the package's own may make a number jump. Those that a published recipe defines are not tested."""

import numpy as np
import pandas as pd
import pytest
from arrays import problem
from pytest import approx
from support import exact

from sceptical_cli import combine
from sceptical_cli.engines.parts import Parts

STEP = 1e-6  # to either side of a threshold, relative


def dark(d, s):
    mu = exact(d, s, model="dark", bias=0).mu
    return np.array([mu.median, *mu.interval])


def vague(u):
    return dark([10, 10.05, 13, 7, 12], [0.1, 0.1, u, u, u])


@pytest.mark.parametrize(
    ("answer", "threshold"),
    [
        *((vague, 0.1 * times) for times in (15, 30, 60)),
        (lambda mad: dark([0, mad, -mad, 0, 9], [1] * 5), 0.1 / 1.4826),  # the floor of the scale of tau
    ],
)
def test_the_dark_model(answer, threshold):
    assert answer(threshold * (1 - STEP)) == approx(answer(threshold * (1 + STEP)), abs=1e-4)


def test_vague_results_fade_out_of_the_dark_model_evenly():
    widths = np.array([np.ptp(vague(u)) for u in np.geomspace(1.2, 7.5, 20)])  # steps of 10%
    assert np.all((widths[1:] / widths[:-1] > 0.8) & (widths[1:] / widths[:-1] < 1.01))
    assert widths[0] > 10 * widths[-1]


def covariance_with_factors(correlation, s):
    """What the sceptical model's likelihood uses. Each factor is large, and differs by the size of its team."""
    parts = Parts.of(problem(np.zeros(len(s)), s, correlation=correlation))
    factors = np.array([3.0 ** len(block) for block in parts.blocks])[parts.owner]
    return np.diag(0.5 * parts.own) + (parts.loadings * factors) @ parts.loadings.T


def two_teams(link):
    return np.kron([[0.8, link], [link, 0.8]], np.ones((2, 2))) + 0.2 * np.eye(4)


@pytest.mark.parametrize("link", [0.15, 0.175, 0.2])
def test_two_teams_merge_gradually(link):
    below, above = (covariance_with_factors(two_teams(link * (1 + step)), np.ones(4)) for step in (-STEP, STEP))
    assert below == approx(above, abs=0.01)
    parts = Parts.of(problem(np.zeros(4), np.ones(4), correlation=two_teams(link)), level=False)
    assert np.diag(parts.own) + parts.loadings @ parts.loadings.T == approx(two_teams(link), abs=1e-6)


@pytest.mark.parametrize("spread", [0.1, 0.2])
def test_levelling_fades_out(spread):
    def levelled(x):
        table = pd.DataFrame({"value": [0, 1], "stat": 1.0, "syst": [1 - x, 1 + x]})
        parts = Parts.of(exact(table, shared="syst", model="weighted").problem)
        return np.append(parts.own, parts.loadings @ parts.loadings.T)

    assert levelled(spread * (1 - STEP)) == approx(levelled(spread * (1 + STEP)), abs=1e-4)


def test_one_pair_at_rho_1_leaves_the_others_their_own_errors():
    def parts(rho):
        table = pd.DataFrame({"label": list("abcd"), "value": [0, 0.1, -0.1, 3], "stat": 0.1, "syst": 1.0})
        pairs = [("syst", a, b, rho if a + b == "ab" else 0.3) for a, b in ("ab", "ac", "ad", "bc", "bd", "cd")]
        pairs = pd.DataFrame(pairs, columns=["source", "first", "second", "rho"])
        found = Parts.of(exact(table, budget=True, correlation=pairs, model="weighted").problem)
        return np.append(found.own, found.loadings @ found.loadings.T)

    assert parts(1.0) == approx(parts(1 - STEP), abs=1e-4)


def test_a_tiny_correlation_changes_the_engine_but_not_the_answer():
    d, s, correlation = [0, 1, 2, 8], [1] * 4, np.eye(4)
    correlation[0, 1] = correlation[1, 0] = STEP
    alone, linked = exact(d, s), combine(d, s, correlation=correlation, engine="gibbs")
    assert linked.mu.mean == approx(alone.mu.mean, abs=5 * linked.sampler.mcse)
    assert linked.quote.safe.interval == approx(alone.quote.safe.interval, abs=0.05)


def test_the_scale_of_the_bias_rises_evenly_as_a_precise_outlier_loses_its_mode():
    scales = np.array([exact([x, 0, 0.5, -0.5], [0.01, 1, 1, 1]).with_bias.scale for x in np.geomspace(7, 8.2, 17)])
    assert scales[0] < 0.05 and scales[-1] == approx(1) and np.abs(np.diff(scales)).max() < 0.2  # steps of 1%
