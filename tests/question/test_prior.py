import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from support import run, run_json

from sceptical_cli import Prior
from sceptical_cli.numerics import gamma


def test_the_default():
    prior = run_json("prior", "--no-files")
    assert (prior["r"]["mean"], prior["r"]["sd"]) == approx((1.004833, 0.995143), abs=6e-7)
    omega = stats.gamma(1.3, scale=1 / 0.6)
    assert (prior["omega"]["mean"], prior["omega"]["sd"]) == approx((omega.mean(), omega.std()))
    assert prior["r"]["quantiles"]["0.025"] == approx(omega.ppf(0.975) ** -0.5)


@pytest.mark.parametrize(("sigma_r", "delta", "lam"), [(0.5, 2.08756, 1.35945), (1.5, 1.13560, 0.44071)])
def test_sigma_r(sigma_r, delta, lam):
    prior = Prior.from_sigma_r(sigma_r)
    assert (prior.delta, prior.lam) == approx((delta, lam), abs=6e-6)


@pytest.mark.parametrize("sigma_r", [1e-3, 0.05, 1, 100])
def test_sigma_r_by_scipy(sigma_r):
    prior = Prior.from_sigma_r(sigma_r)
    assert math.sqrt(prior.lam) * special.poch(prior.delta, -0.5) == approx(1, rel=1e-10)
    assert math.sqrt(prior.lam / (prior.delta - 1) - 1) == approx(sigma_r, rel=1e-6)


@pytest.mark.parametrize(("delta", "has_mean"), [(1e-5, False), (0.5, False), (1, True)])
def test_missing_moments(delta, has_mean):
    r = run_json("prior", "--delta", delta)["r"]
    assert r["sd"] is None and (r["mean"] is not None) == has_mean
    assert "does not exist" in run("prior", "--delta", delta, "--no-files").stdout


@pytest.mark.parametrize(("chi2", "dof"), [(0.01, 1), (3, 2), (46.7, 8), (900, 5), (10100, 9999), (10, 400)])
def test_p_value(chi2, dof):
    assert gamma.chi2_p_value(chi2, dof) == approx(stats.chi2.sf(chi2, dof), rel=1e-9, abs=0)


@pytest.mark.parametrize("a", [0.51, 1.8, 300, 1e7])
def test_gamma_table(a):
    p = np.array([0.001, 0.3, 0.9, 0.9999])
    assert gamma.log_gamma(a).cdf_and_pdf(np.log(stats.gamma.ppf(p, a) / a))[0] == approx(p, abs=1e-8)
