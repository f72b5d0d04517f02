import math

import numpy as np
import pytest
from pytest import approx
from quadrature import Quadrature
from support import INPUTS, arrays, exact, example, run, run_json

from sceptical_cli import check, render


def test_the_command(tmp_path):
    found, (d, s) = run_json("check", example("kaon"), "--out", "out"), arrays("kaon")
    mean, sd = Quadrature(d[:5], s[:5]).moments()
    last = found["leave_one_out"][5]
    assert last["label"] == "Denisov 1991"
    expected = (mean, sd, d[5] - mean, math.hypot(sd, s[5]))
    assert (last["mean"], last["sd"], last["difference"], last["difference_sd"]) == approx(expected, abs=1e-8)
    assert [prior["sigma_r"] for prior in found["priors"][:3]] == [0.5, 1, 1.5]
    assert found["priors"][3]["name"] == "calibrated"
    assert found["priors"][0]["sd"] == approx(Quadrature(d, s, delta=2.08756, lam=1.35945).moments()[1], rel=1e-5)
    assert (tmp_path / "out/leave_one_out.png").exists() and (tmp_path / "out/prior_sensitivity.png").exists()
    assert "Denisov 1991 matters most" in run("check", example("kaon_nine"), "--no-files").stdout


@pytest.mark.parametrize("intruder", [(0.0, 1.0), (0.3, 1e-5), (1e4, 1.0)])
def test_the_short_cut_for_many_rows_equals_a_fresh_run(intruder):
    rng = np.random.default_rng(2)
    d, s = np.append(intruder[0], rng.normal(size=80)), np.append(intruder[1], rng.uniform(0.5, 2, 80))
    rests = check(d, s).leave_one_out
    for k in (0, 1, 80):
        fresh = exact(np.delete(d, k), np.delete(s, k)).mu
        assert (rests[k].mean, rests[k].sd) == approx((fresh.mean, fresh.sd), rel=0, abs=1e-6 * fresh.sd)


def test_a_correlated_difference_has_the_variance_of_a_difference():
    rest = check([0, 3], [1, 2], correlation=[[1, 0.4], [0.4, 1]], model="weighted").leave_one_out[0]
    assert (rest.difference, rest.difference_sd) == approx((-3, math.sqrt(1 + 4 - 2 * 0.4 * 2)))


def test_too_few_results():
    assert check([1], [1]).leave_one_out == ()
    sensitivity = check([1, 2], [1, 1], delta=0.4)
    assert [rest.sd for rest in sensitivity.leave_one_out] == [None, None]
    assert "does not exist" in render(sensitivity)


@pytest.mark.parametrize("options", [{}, {"lower": -20}, {"model": "weighted", "doubt": "syst"}])
def test_a_shared_error_hides_no_outlier(options):
    found = check(INPUTS / "shared_errors" / "outlier.csv", shared="syst", **options).leave_one_out[3]
    rest = exact([10, 10.1, 9.9], [0.1] * 3, model=options.get("model", "sceptical")).mu
    assert found.difference == approx(1, abs=0.02)
    assert found.difference_sd == approx((0.1**2 + rest.sd**2) ** 0.5, rel=0.01)


@pytest.mark.parametrize("doubt", [(), "syst=0.001"])
def test_the_sd_of_a_difference_under_a_prior_of_mu(doubt):
    """The rest fix mu + the shift at 10 ± 0.1 / sqrt(3), and the prior pulls their mean away from there."""
    options = {"shared": "syst", "model": "weighted", "mu_prior": (10.2, 0.5), "doubt": doubt}
    found = check(INPUTS / "shared_errors" / "outlier.csv", **options).leave_one_out[3]
    assert found.difference_sd == approx((0.01 + 0.01 / 3 + (found.mean - 10) ** 2) ** 0.5, rel=0.005)
