"""The exact engine against quad and closed forms, to the promised 1e-6 sd."""

import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from quadrature import Quadrature
from scipy import special, stats
from support import INPUTS, arrays, exact

from sceptical_cli import UserError, render

rng = np.random.default_rng(5)
CASES = {
    "one result": ([10], [2], {}),
    "peaks 1e6 widths apart": ([0, 0.5, 1e6, 1e6 + 1], [1, 1, 1, 1], {}),
    "widths 1e6 apart": ([0, 3e5, -2e6], [1, 1e6, 1e6], {}),
    "a narrow outlier": ([0, 1, -1, 500], [1, 1, 1, 1e-6], {}),
    "thousands": (rng.standard_t(3, 3000), rng.uniform(0.5, 2, 3000), {}),
    "a peak far from every datum": ([0, 100], [1, 1.5], {"delta": 1e4, "lambda_": 1e4}),
    "a variance that barely exists": ([0, 4], [1, 2], {"delta": 0.4}),
    "small lambda": ([0, 1, 7], [1, 1, 2], {"lambda_": 1e-4}),
    "asymmetric": ([1, 3, 9], None, {"plus": [2, 0.3, 1], "minus": [0.5, 1.5, 4]}),
    "asymmetric, weighted": ([1, 3, 9], None, {"plus": [2, 0.3, 1], "minus": [0.5, 1.5, 4], "model": "weighted"}),
    "asymmetric, common": ([1, 3, 9], None, {"plus": [2, 0.3, 1], "minus": [0.5, 0.3, 4], "model": "common"}),
    "a lower bound": ([-0.5, 0.2, -1], [0.4, 0.5, 1], {"lower": 0}),
    "a bound 40 widths out": ([-40], [1], {"lower": 0, "model": "weighted"}),
    "two bounds": ([0, 5], [1, 1], {"lower": 1, "upper": 4.5}),
    "a prior on mu": ([0, 5], [1, 1], {"mu_prior": (30, 2)}),
    "a prior on mu, common": ([0, 5], [1, 1], {"mu_prior": (3, 0.5), "model": "common", "upper": 3.1}),
}


def reference(d, s, options):
    names = {"lambda_": "lam", "mu_prior": "prior"}
    return Quadrature(d, **({"plus": s} | {names.get(name, name): value for name, value in options.items()}))


@pytest.mark.parametrize("name", CASES)
def test_against_quad(name):
    d, s, options = CASES[name]
    mu, quad = exact(d, s, **options).mu, reference(d, s, options)
    mean, sd = quad.moments()
    assert (mu.mean, mu.sd) == approx((mean, sd), rel=0, abs=1e-6 * sd)
    assert list(mu.quantiles.values()) == approx([quad.quantile(p) for p in mu.quantiles], rel=0, abs=1e-6 * sd)
    assert sum(quad.cdf(high) - quad.cdf(low) for low, high in mu.shortest) == approx(0.95, abs=1e-6)
    assert sum(mode.mass for mode in mu.modes) == approx(1, abs=1e-3)
    assert mu.mode_count == len(mu.modes)


@pytest.mark.parametrize("name", ["a narrow outlier", "asymmetric", "a lower bound", "thousands"])
def test_rescaling_against_quad(name):
    d, s, options = CASES[name]
    r, quad, a = exact(d, s, **options).rescalings[1], reference(d, s, options), 1.8

    def b(mu):
        return 0.6 + quad.z(mu)[1] ** 2 / 2

    mean = quad.expect(lambda mu: math.sqrt(b(mu))) * special.gamma(a - 0.5) / special.gamma(a)
    assert (r.mean, r.sd) == approx((mean, math.sqrt(quad.expect(b) / (a - 1) - mean**2)), rel=1e-6)
    for p in (0.025, 0.5, 0.975):
        assert quad.expect(lambda mu, p=p: special.gammaincc(a, b(mu) / r.quantiles[p] ** 2)) == approx(p, abs=1e-6)


def test_common_is_a_student_t():
    result = exact(*arrays("kaon_nine"), model="common", below=493.0)
    best, nu = result.weighted, 2 * 1.3 + 9 - 1
    t = stats.t(nu, best.mean, best.sd * math.sqrt((1.2 + best.chi2) / nu))
    assert (result.mu.mean, result.mu.sd, *result.mu.interval) == approx(
        (t.mean(), t.std(), *t.interval(0.95)), abs=1e-9
    )
    assert result.probabilities[0][2] == approx(t.cdf(493.0), rel=1e-6)
    omega = stats.gamma(nu / 2, scale=1 / (0.6 + best.chi2 / 2))
    assert result.variables["r"].quantiles[0.25] == approx(omega.ppf(0.75) ** -0.5, rel=1e-6)


def test_a_far_gaussian_tail_keeps_its_digits():
    assert exact([0], [1], model="weighted").mu.above(20) == approx(stats.norm.sf(20), rel=1e-8, abs=0)


def test_one_sided_limit_of_a_half_normal():
    mu = exact([0], [2], model="weighted", lower=0, level=0.9).mu
    assert mu.upper_limit == approx(stats.halfnorm.ppf(0.9, scale=2))
    assert mu.shortest == [approx((0, mu.upper_limit), abs=1e-6)]
    assert mu.lower_limit is None


def test_two_clusters_have_two_modes():
    result = exact(INPUTS / "two_clusters.csv")
    assert (result.mu.mean, result.mu.sd) == approx((5.593809746, 8.839512), abs=1e-6)
    (near, share), (far, _) = result.mu.modes
    assert near * (1 - share) < 1 < far
    assert result.mu.below((near + far) / 2) == approx(share, abs=1e-4)
    assert "2 separated modes" in render(result)


@pytest.mark.parametrize(
    ("delta", "has_mean", "has_sd"), [(0.3, 0, 0), (0.5, 0, 0), (0.8, 1, 0), (1, 1, 0), (1.01, 1, 1)]
)
def test_moments_that_do_not_exist_are_none_and_explained(delta, has_mean, has_sd):
    result, t = exact([10], [2], delta=delta), stats.t(2 * delta, 10, 2 * math.sqrt(0.6 / delta))
    assert result.mu.mean == (approx(10) if has_mean else None)
    assert result.mu.sd == (approx(t.std(), rel=1e-6) if has_sd else None)
    assert result.mu.interval == approx(t.interval(0.95), rel=1e-6)
    assert ("not exist" in render(result)) != has_sd


def test_it_says_when_a_quantile_is_ill_defined():
    result = exact([0, 0, 0, 1e6, 1e6, 1e6], [1] * 6)
    assert "50.0% quantile" in " ".join(result.cautions)
    assert result.mu.mean == approx(5e5, abs=0.5)


def test_an_impossible_range_is_refused():
    with pytest.raises(UserError, match="exponents"):
        exact([0, 1e100], [1e-100, 1])


tables = st.lists(st.tuples(st.integers(-300, 300), st.integers(1, 200), st.integers(1, 200)), min_size=1, max_size=7)


@settings(max_examples=60)
@given(
    tables,
    st.sampled_from(["sceptical", "weighted", "common"]),
    st.sampled_from([0, 429228004229873, -7]),
    st.sampled_from([-34, -3, 0, 20]),
    st.sampled_from([1, -1]),
    st.randoms(use_true_random=False),
)
def test_shift_scale_sign_and_order(rows, model, shift, power, sign, random):
    def combined(rows):
        d, plus, minus = zip(*rows, strict=True)
        return exact(d, plus=plus, minus=minus, model=model).mu

    unit = Decimal(10) ** power
    moved = [((sign * d + shift) * unit, *(side * unit for side in (p, m)[::sign])) for d, p, m in rows]
    random.shuffle(moved)
    before, after = combined(rows), combined(moved)
    back = [float(sign * (x.decimal / unit - shift)) for x in (after.mean, *after.interval[::sign])]
    assert back == approx([before.mean, *before.interval], rel=0, abs=1e-6 * before.sd)
    assert after.sd / float(unit) == approx(before.sd, rel=1e-6)
