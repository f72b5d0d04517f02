"""The numbers that geochronology, meta-analysis and CODATA report, and the interval of each method."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx
from scipy import optimize, stats
from support import INPUTS, exact, example

from sceptical_cli import UserError, compare, render
from sceptical_cli.commands.cli import cli
from sceptical_cli.methods.random_effects import reml

SAMPLES = INPUTS / "quoting/two_samples.csv"
# Colditz and others, JAMA 271, 698: the risk ratios of 13 trials of the BCG vaccine, with their 95% intervals.
BCG = pd.DataFrame(
    [
        (0.411, 0.134, 1.257),
        (0.205, 0.086, 0.486),
        (0.26, 0.073, 0.919),
        (0.237, 0.179, 0.312),
        (0.804, 0.516, 1.254),
        (0.456, 0.387, 0.536),
        (0.198, 0.078, 0.499),
        (1.012, 0.895, 1.145),
        (0.625, 0.393, 0.996),
        (0.254, 0.149, 0.431),
        (0.712, 0.573, 0.886),
        (1.562, 0.374, 6.528),
        (0.983, 0.582, 1.659),
    ],
    columns=["RR", "lower", "upper"],
)
AS_RATIOS = {"value": "RR", "interval": ("lower", "upper"), "coverage_factor": 1.96, "log": True}
FORMULAS = ["weighted", "birge", "pdg", "mswd", "reml", "expansion", "schmelling", "mean", "linear-pool"]


def as_json(answer):
    return json.loads(render(answer, "json"))


def test_reml_agrees_with_metafor():
    found = as_json(compare(BCG, method=["reml", "weighted"], **AS_RATIOS))["methods"]
    best, new = found["reml"], found["reml"]["prediction"]
    assert (best["mean"], best["sd"], best["tau"] ** 2) == approx((-0.71367, 0.17957, 0.31214), abs=2e-5)
    assert (best["interval"]["lower"], best["interval"]["upper"]) == approx((-1.10712, -0.32021), abs=2e-5)
    assert (new["lower"], new["upper"], found["weighted"]["i2"]) == approx((-2.0053, 0.5780, 0.9209), abs=1e-4)
    assert best["ratio"]["interval"]["upper"] == approx(np.exp(-0.32021), abs=2e-5)
    assert new["ratio"]["interval"]["upper"] == approx(np.exp(0.5780), abs=2e-4)


@pytest.mark.parametrize(
    ("d", "s"),
    [([0, 0.1, -0.1], [1, 1, 1]), ([0, 3], [1e-9, 1]), ([0, 0, 0, 0, 40], [1, 1, 1, 1, 9]), ([0, 0, 90], [1, 1, 15])],
)
def test_reml_finds_the_highest_maximum(d, s):
    d, s = np.array(d, float), np.array(s, float)

    def log_likelihood(tau):
        w = 1 / (s**2 + tau**2)
        return (np.log(w).sum() - np.log(w.sum()) - w @ (d - w @ d / w.sum()) ** 2) / 2

    assert log_likelihood(reml(d, s)[1]) >= max(map(log_likelihood, np.geomspace(1e-4, 1e3, 3000))) - 1e-9


def test_the_mswd_widens_only_a_sample_that_scatters():
    groups = compare(SAMPLES, by="sample", method="mswd")
    a, b = (one["methods"]["mswd"] for one in as_json(groups))
    assert (a["mswd"], a["sd"], b["mswd"], b["sd"]) == approx((1.873, 0.02551, 0.0577, 0.02423), rel=1e-3)
    assert (a["i2"], b["i2"]) == approx((1 - 1 / 1.873, 0), abs=2e-4) and list(groups) == ["A", "B"]


def test_combine_gives_the_mswd_and_i2():
    weighted = as_json(exact([0, 4], [1, 1]))["weighted"]
    assert (weighted["mswd"], weighted["i2"]) == approx((8, 7 / 8))


def test_the_expansion_factor_is_codatas():
    best = compare(example("newton_g"), correlation=example("newton_g_correlation"), method="expansion")
    best = best.methods["expansion"]
    assert (best.details["scale"], best.sd) == approx((3.874, 0.000147), rel=3e-3)
    assert best.mean == approx(6.67430, abs=5e-6) and not best.ignores


def test_schmellings_average_by_hand():
    """The weights are 0.8 and 0.2, and chi² is 5."""
    best = compare([0, 5], [1, 2], correlation=[[1, 0.9], [0.9, 1]], method="schmelling").methods["schmelling"]
    assert (best.mean, best.sd**2) == approx((1, 5 * (0.64 + 0.16 + 2 * 0.9 * 0.8 * 0.4)))


def test_each_kind_of_interval():
    d, s = np.array([1.0, 2, 4, 9]), np.array([1.0, 2, 1, 3])
    found = compare(d, s, level=0.9).methods
    assert all(method.interval for method in found.values())
    assert found["weighted"].interval == approx(stats.norm.interval(0.9, found["weighted"].mean, found["weighted"].sd))
    assert found["mean"].interval == approx(stats.ttest_1samp(d, 0).confidence_interval(0.9))
    assert found["birge"].interval == approx(stats.t.interval(0.9, 3, found["birge"].mean, found["birge"].sd))
    pool = [optimize.brentq(lambda x, p=p: stats.norm.cdf(x, d, s).mean() - p, -20, 30) for p in (0.05, 0.95)]
    assert found["linear-pool"].interval == approx(pool)


def test_an_interval_keeps_the_digits_of_a_clock():
    found = compare(["429228004229873.01(10)", "429228004229873.21(10)"], method="weighted").methods["weighted"]
    assert f"{found.interval[1].decimal:.3f}" == "429228004229873.249"


@pytest.mark.parametrize("values", [[2], [2, 2], [2, 5], [2, 2, 2]])
@pytest.mark.parametrize("log", [False, True])
def test_few_or_equal_results(values, log):
    found = compare(values, [0.1] * len(values), method=FORMULAS, log=log, uncertainty_as="absolute")
    best = found.methods["reml"]
    assert (best.prediction is not None) == (len(values) > 2) and best.interval[0] < best.mean < best.interval[1]
    assert all(render(found, format) for format in ("text", "json", "csv", "latex"))
    assert ("MSWD =" in render(found)) == (len(values) > 1)


def test_a_bad_group_spoils_only_itself(tmp_path):
    table = "lot,value,u\nA,1,1\nA,2,1\nB,1,0\nC,5,1\n"
    words = ["compare", "-", "--by", "lot", "--method", "mswd", "--method", "reml", "--out", "out"]
    for _ in range(2):  # the second run must know the files as its own
        done = CliRunner().invoke(cli, words, input=table)
        assert done.exit_code == 3 and 'Group "B"' in done.stderr
    a, b, c = json.loads((tmp_path / "out/compare.json").read_text())
    assert (a["methods"]["mswd"]["mean"], "error" in b, c["group"]) == (1.5, True, "C")
    rows = pd.read_csv(tmp_path / "out/compare.csv")
    assert rows["group"].tolist() == list("AABCC") and rows["mean"].dropna().tolist() == [1.5, 1.5, 5, 5]


@pytest.mark.parametrize("options", [{"group": "grain"}, {"correlation": np.eye(12)}, {"method": "none"}])
def test_by_refuses(options):
    with pytest.raises(UserError, match=f"--{next(iter(options))}"):
        compare(SAMPLES, by="sample", **options)
