import math
from itertools import combinations

import numpy as np
import pytest
from arrays import PCB28, RA223
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from sceptical_cli.methods.consistent_subset import largest_consistent_subset
from sceptical_cli.methods.linear_pool import linear_pool
from sceptical_cli.methods.power_moderated import power_moderated
from sceptical_cli.methods.reweighting import limited_weights, normalised_residuals

ROUND = st.tuples(st.integers(-8, 8).map(float), st.sampled_from([0.5, 1.0, 2.0]))  # rich in ties
ANY = st.tuples(st.floats(-10, 10), st.floats(-5, 3).map(math.exp))
RESULTS = st.one_of(*(st.lists(kind, min_size=2, max_size=8) for kind in (ROUND, ANY))).map(lambda x: np.array(x).T)


def chi2_of(d, s):
    return np.sum(((d - np.average(d, weights=s**-2)) / s) ** 2)


def test_the_power_moderated_mean_is_the_bipms_reference_value():
    best = power_moderated(*RA223)
    assert (round(best.mean, -1), round(best.sd, -1)) == (54670, 140)
    assert (best.mean, best.sd, best.tau, best.spread) == approx((54669.106, 141.90862, 212.49844, 282.35061))


def test_with_equal_uncertainties_the_power_moderated_mean_is_the_arithmetic_one():
    d = np.array([1.0, 5.0, 12.0, 3.0])
    best = power_moderated(d, np.ones(4))
    assert (best.mean, best.sd) == approx((d.mean(), stats.sem(d)))


def test_the_linear_pool_has_the_moments_of_the_mixture():
    d, s = PCB28
    x = np.linspace(20, 50, 3001)
    f = stats.norm.pdf(x[:, None], d, s).sum(1)
    mean = np.average(x, weights=f)
    assert linear_pool(d, s) == approx((mean, np.average((x - mean) ** 2, weights=f) ** 0.5))


@pytest.mark.parametrize("n", [1, 2, 5])
def test_identical_results(n):
    d, s = np.full(n, 3.0), np.full(n, 2.0)
    subset, lwm, residuals = largest_consistent_subset(d, s), limited_weights(d, s), normalised_residuals(d, s)
    for best in power_moderated(d, s), subset.fit, lwm, residuals:
        assert (best.mean, best.sd) == approx((3, 2 / math.sqrt(n)))
    assert not (subset.dropped or lwm.enlarged or residuals.enlarged)
    assert linear_pool(d, s) == (3, 2)


def test_the_consistent_subset_of_a_key_comparison():
    subset = largest_consistent_subset(*PCB28)
    assert subset.dropped == (2, 5) and not subset.tied
    assert (subset.fit.mean, subset.fit.sd) == approx((32.39783, 0.21727), abs=1e-5)


@given(RESULTS)
def test_the_consistent_subset_against_enumeration(results):
    d, s = results
    subset = largest_consistent_subset(d, s)
    for size in range(len(d), 1, -1):
        least = min(chi2_of(d[list(kept)], s[list(kept)]) for kept in combinations(range(len(d)), size))
        if stats.chi2.sf(least, size - 1) > 0.05:
            assert len(subset.dropped) == len(d) - size
            assert chi2_of(np.delete(d, subset.dropped), np.delete(s, subset.dropped)) == approx(least, abs=1e-8)
            return
    assert subset is None


def test_no_consistent_pair_and_two_equally_good_ones():
    assert largest_consistent_subset(np.array([0.0, 10, 20]), np.ones(3)) is None
    subset = largest_consistent_subset(np.array([10.0, 11, 0, 1]), np.ones(4))
    assert subset.tied and subset.dropped == (0, 1)


def test_the_consistent_subset_of_a_thousand_equal_uncertainties_is_the_best_run_of_neighbours():
    d = np.sort(np.random.default_rng(1).normal(0, 3, 1000))
    subset = largest_consistent_subset(d, np.ones(1000))
    size = 1000 - len(subset.dropped)
    least, next_least = (k * np.lib.stride_tricks.sliding_window_view(d, k).var(1).min() for k in (size, size + 1))
    assert subset.fit.chi2 == approx(least)
    assert stats.chi2.sf(least, size - 1) > 0.05 > stats.chi2.sf(next_least, size)


def test_the_evaluators_methods_against_v_avelib():
    lwm, residuals = limited_weights(*PCB28), normalised_residuals(*PCB28)
    assert (lwm.mean, lwm.sd, residuals.mean, residuals.sd) == approx((33.29957, 0.67936, 32.61337, 0.38841), abs=1e-5)
    assert not lwm.enlarged and list(residuals.enlarged) == [5]


def test_lwm_limits_a_weight_only_when_chi2_fails():
    s = np.array([0.1, 1.0])
    assert limited_weights(np.array([0.0, 1.0]), s).mean == approx(1 / 101)
    best = limited_weights(np.array([0.0, 10.0]), s)
    assert (best.mean, best.sd, best.enlarged) == (approx(5), approx(5), {0: approx(1)})


def test_lwm_falls_back_on_the_unweighted_mean_or_reaches_the_most_precise_result():
    d = np.repeat([0.0, 30.0], 10)
    best = limited_weights(d, np.repeat([1.0, 10.0], 10))
    assert (best.outcome, best.mean, best.sd) == ("unweighted", 15, approx(stats.sem(d)))
    best = limited_weights(np.array([10.0, *[0.0] * 9]), np.array([0.9, *[1.0] * 9]))
    assert best.outcome == "widened" and best.mean + best.sd == approx(10 - 0.9)


def largest_residual(d, s, best):
    """Squared, in units of its limit."""
    w = np.array([best.enlarged.get(k, u) for k, u in enumerate(s)]) ** -2
    assert best.mean == approx(np.average(d, weights=w), abs=1e-9)
    return np.max((d - best.mean) ** 2 * w * w.sum() / (w.sum() - w)) / (1.8 * math.log(len(d)) + 2.6)


@given(RESULTS)
def test_normalised_residuals_end_at_their_limit_in_any_order(results):
    d, s = results
    best = normalised_residuals(d, s)
    largest = largest_residual(d, s, best)
    assert largest == approx(1, abs=1e-6) if best.enlarged else largest <= 1
    assert normalised_residuals(d[::-1], s[::-1]).mean == approx(best.mean, abs=1e-9)


def test_normalised_residuals_of_a_thousand_discrepant_results():
    rng = np.random.default_rng(2)
    d, s = rng.normal(0, 100, 1000), rng.lognormal(0, 1, 1000)
    assert largest_residual(d, s, normalised_residuals(d, s)) == approx(1, abs=1e-8)


def test_of_two_results_normalised_residuals_reweight_the_less_precise_and_report_the_tie():
    best = normalised_residuals(np.array([0.0, 20.0]), np.array([2.0, 1.0]))
    assert best.tied and best.enlarged == {0: approx(math.sqrt(400 / (1.8 * math.log(2) + 2.6) - 1))}
