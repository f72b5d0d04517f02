"""The scoring behind docs/calibration.md, against closed forms and quad."""

import numpy as np
import pytest
from hindcast_cases import Lopsided, belief, cases, score
from pytest import approx
from scipy import integrate, stats

import sceptical_cli


@pytest.mark.parametrize("width", [0.01, 1, 30])
def test_two_gaussians_convolve_to_a_gaussian(width):
    both = stats.norm(0.7, np.hypot(width, 0.4))
    assert score(Lopsided(0.7, width, width), Lopsided(0, 0.4, 0.4)) == approx((both.cdf(0), both.logpdf(0)), abs=1e-6)


def test_asymmetric_errors_hold_68_percent():
    lopsided = Lopsided(1, 2, 0.5)
    inside = integrate.quad(lambda x: float(lopsided.pdf(np.array(x))), 0.5, 3)[0]
    assert (inside, *lopsided.cdf(np.array([0.5, 3]))) == approx((0.682689, 0.158655, 0.841345), abs=1e-6)
    assert lopsided.cdf(lopsided.points()) == approx(stats.norm.cdf(np.linspace(-8, 8, 321)))


def test_the_score_of_a_posterior_against_quad():
    d, s, later = np.array([-1.0, 4.0]), np.array([1.2, 1.8]), stats.norm(0, 0.5)

    def integral(weight):
        return integrate.quad(lambda x: weight(x) * np.prod((0.6 + ((x - d) / s) ** 2 / 2) ** -1.8), -np.inf, np.inf)[0]

    below, density = (integral(weight) / integral(lambda x: 1) for weight in (later.sf, later.pdf))
    mu = belief(sceptical_cli.compare(d, s).methods["sceptical"])
    assert score(mu, Lopsided(0, 0.5, 0.5)) == approx((below, np.log(density)), abs=1e-6)


def test_each_later_result_is_twice_as_precise_as_the_earlier_ones_together():
    found = cases(survivors_only=True)
    assert len({case.id for case in found}) == len(found) > 300
    for case in found:
        s = (case.earlier["plus"] + case.earlier["minus"]) / 2
        assert len(s) >= 2 and (case.later.plus + case.later.minus) / 2 <= (s**-2).sum() ** -0.5 / 2 * (1 + 1e-12)
