import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from quadrature import Quadrature
from support import INPUTS, arrays, exact, example, run, run_json

from sceptical_cli import check, combine, render
from sceptical_cli.jobs.sensitivity.correlation_scan import planned, scan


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


@pytest.mark.parametrize("shared", [0, 5])
def test_a_distance_in_the_dark_model_counts_tau(shared):
    d, s = np.array([0.0, 4, -3, 6, 9]), np.full(5, 0.5)
    rest = exact(d[:4], s[:4], model="dark")
    tau = rest.variables["tau"]
    found = check(d, np.hypot(s, shared), covariance=np.diag(s**2) + shared**2, model="dark").leave_one_out[4]
    assert found.difference_sd**2 == approx(0.25 + rest.mu.sd**2 + tau.mean**2 + tau.sd**2, rel=1e-4)


BUDGET = pd.DataFrame(
    {
        "label": list("abc"),
        "value": [10, 12, 9],
        "stat": [0.5, 0.7, 0.9],
        "scale": ["10%", "5%", "8%"],
        "model": [0.4, 0.3, 0.2],
        "only a": [0.3, 0, 0],
    }
)


@pytest.mark.parametrize("model", ["weighted", "dark"])
def test_each_step_of_the_scan_equals_the_run_with_that_correlation(model):
    """The source in per cent is relative only while it is correlated."""
    stated, options = {"scale": 0.5}, {"budget": True, "model": model, "engine": "exact"}
    steps = check(BUDGET, shared=stated, **options).correlations
    sources = list(BUDGET)[2:]
    assert [(step.source, step.rho) for step in steps] == [(name, rho) for name in (*sources, "all") for rho in (0, 1)]
    for step in steps:
        changed = dict.fromkeys(sources if step.source == "all" else [step.source], step.rho)
        mu = combine(BUDGET, shared=stated | changed, bias=0, **options).mu
        assert (step.mean, step.sd) == approx((mu.mean, mu.sd), rel=0, abs=1e-6 * mu.sd)


def test_a_sampled_step_equals_the_run_within_its_monte_carlo_error():
    options = {"budget": True, "engine": "gibbs", "bias": 0}
    stated = combine(BUDGET, **options)
    [step] = scan(stated, planned(stated.data)[3:4])
    mu = combine(BUDGET, shared="scale", **options).mu
    assert (step.source, step.rho) == ("scale", 1)
    assert (step.mean, step.sd) == approx((mu.mean, mu.sd), rel=0, abs=4 * 0.02 * mu.sd)


def test_leaving_a_result_out_redoes_the_relative_sources():
    options = {"budget": True, "shared": "scale", "model": "weighted"}
    rest, mu = check(BUDGET, **options).leave_one_out[1], exact(BUDGET, exclude="b", **options).mu
    assert (rest.mean, rest.sd) == approx((mu.mean, mu.sd))


def test_a_bare_matrix_is_scaled_and_an_impossible_step_is_named():
    found = check([0, 3], [1, 1], correlation=[[1, 0.9], [0.9, 1]], model="weighted")
    document = json.loads(render(found, "json"))
    assert {step["rho"]: step["sd"] for step in document["correlations"]} == approx(
        {x: math.sqrt((1 + 0.9 * x) / 2) for x in (0, 0.5, 1)}
    )
    assert [step["rho"] for step in document["correlations_skipped"]] == [1.25]
    assert "Skipped: the correlations times 1.25" in " ".join(render(found).split())


def test_the_source_that_matters_most_is_named_and_plotted():
    found = check(BUDGET.drop(columns="stat").assign(stat=0.01), budget=True, model="weighted", fixed="all")
    assert "correlation of scale matters most" in render(found) and render(found, "csv").count("correlation,") == 10
    labels = [label.get_text() for label in found.plot("correlation_scan").axes[0].get_yticklabels()]
    assert "scale, ρ = 1" in labels and "scale, ρ = 0" not in labels


def test_asymmetric_errors_are_not_correlated():
    table = BUDGET[["value", "stat"]].assign(syst=["+0.3 -0.2", "0.2", "0.4"])
    steps = check(table, budget=True, model="weighted").correlations
    assert [bool(step.skipped) for step in steps] == [False, True] * 3 and "--symmetrise" in steps[3].skipped


def test_independent_results_have_no_scan():
    assert check([1, 2, 3], [1, 1, 1], model="weighted").correlations == ()


def test_a_step_keeps_the_signs_of_a_sources_shifts():
    table, options = BUDGET.assign(model=[0.4, -0.3, 0.2]), {"budget": True, "model": "weighted"}
    step, mu = check(table, **options).correlations[5], exact(table, shared="model", **options).mu
    assert (step.source, step.rho) == ("model", 1) and (step.mean, step.sd) == approx((mu.mean, mu.sd))
