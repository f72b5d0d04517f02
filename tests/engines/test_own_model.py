import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import ROOT, arrays, example, run, strict_json

from sceptical_cli import UserError, combine, render, save


def test_the_worked_example_against_quad():
    d, s = np.array(arrays("kaon"))
    mu, nu = np.linspace(493.5, 493.85, 701)[:, None], np.geomspace(0.01, 300, 200)
    densities = stats.t.logpdf(d[:, None, None], nu, mu, s[:, None, None])
    joint = np.exp(densities.sum(0)) * stats.gamma.pdf(nu, 2, scale=10) * nu
    joint /= joint.sum()

    result = combine(example("kaon"), model=ROOT / "docs/examples/student.py")
    mean, errors = (joint * mu).sum(), result.sampler.diagnostics
    assert result.ok and result.engine == "nuts"
    assert result.mu.mean == approx(mean, rel=0, abs=5 * result.sampler.mcse)
    sd_error = errors["mu"]["mcse_sd"] * float(result.mu.frame.scale)
    assert result.mu.sd == approx((joint * (mu - mean) ** 2).sum() ** 0.5, abs=5 * sd_error)
    assert result.variables["nu"].mean == approx((joint * nu).sum(), abs=5 * errors["nu"]["mcse_mean"])
    assert "nu " in render(result) and "nu," in (save(result, "out") / "summary.csv").read_text()

    mu, nu = (result.idata.posterior[name].values[..., None] for name in ("mu", "nu"))
    assert result.idata.observed_data["d"].values == approx(d, rel=1e-14)
    assert np.allclose(result.idata.log_likelihood["d"], stats.t.logpdf(d, nu, mu, s))
    levels = stats.t.cdf(result.idata.posterior_predictive["d"], nu, mu, s)
    assert stats.kstest(levels.ravel(), "uniform").pvalue > 1e-4


POSITIONS = """
import pymc as pm
def build(mu, data):
    pm.modelcontext(None).add_coord("site", ["north", "south"])
    eta = pm.Normal("eta", dims="site")
    data.position(pm.Deterministic("theta", mu + data.median_s * eta, dims="site"))
    free = data.position(pm.Normal("free", mu, 5 * data.median_s))
    pm.Normal("loose", free, 5 * data.median_s)
    pm.Deterministic("twin", mu + data.median_s * eta[0])
    pm.Deterministic("whole", mu + data.origin)
    pm.Deterministic("gap", free - mu)
    data.observe(mu, extra=data.median_s * 1.0)
"""


def test_positions_get_their_origin_and_unmarked_ones_a_word():
    Path("mine.py").write_text(POSITIONS)
    result = combine(["429228004229873.001", "429228004229873.003"], ["0.001", "0.001"], model="mine.py", draws=600)
    middle, errors = Decimal("429228004229873.002"), result.sampler.diagnostics
    found = {row["name"]: row for row in strict_json(render(result, "json"), digits=True)["variables"]}
    folder = save(result, "out")
    for name in "theta[0]", "theta[1]", "free":
        assert abs(found[name]["mean"] - middle) < 5 * errors[name]["mcse_mean"]
        assert found[name]["quantiles"]["0.25"] < middle < found[name]["quantiles"]["0.75"]
        for file in "summary.csv", "arviz_summary.csv":
            assert f"{name},429228004229873.00" in (folder / file).read_text()
    assert re.search(r"theta\[0\] +429228004229873.00", render(result))
    assert result.draws.unmarked == ("loose", "twin") and "In loose, twin, mu and" in render(result)
    assert result.labels["twin"].endswith("from 429228004229873.001") and not result.labels["gap"]

    posterior = result.idata.posterior
    assert np.allclose(posterior["theta"], float(middle), rtol=0, atol=0.1)
    assert np.allclose(posterior["theta_offset"].sel(site="north"), posterior["twin"], rtol=1e-12, atol=0)
    expected = stats.norm.logpdf([0, 0.002], posterior["mu_offset"].values[..., None], 0.001 * 2**0.5)
    assert np.allclose(result.idata.log_likelihood["d"], expected)


def test_a_copy_of_the_built_in_model_finds_both_modes():
    Path("mine.py").write_text((ROOT / "models/sceptical.py").read_text())
    result = combine(ROOT / "tests/inputs/two_clusters.csv", model="mine.py")
    assert result.ok and len(result.mu.modes) == 2
    assert result.mu.mean == approx(5.593809746, abs=5 * result.sampler.mcse)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def build(mu, data):\n    pass\n    1 / 0\n", "mine.py, line 3: ZeroDivisionError"),
        ("\ndef build(mu data):\n", "mine.py, line 2: SyntaxError"),
        ("import no_such_module\n", "mine.py, line 1: ModuleNotFoundError"),
        ("x = 1\n", "no function build"),
        ("def build(mu, data):\n    pass\n", "no likelihood"),
        ("def build(mu, data):\n    data.observe(mu)\n    data.observe(mu)\n", "line 3.*twice"),
        ("def build(mu, data):\n    data.position(mu + 1)\n", "line 2: .*named variable"),
        (
            "import pymc as pm\ndef build(mu, data):\n    data.observe(mu)\n"
            "    data.position(pm.Deterministic('x', mu + data.origin))\n",
            "x is marked",
        ),
        ("import sys\nsys.exit(0)\n", "line 2: SystemExit"),
    ],
)
def test_errors_name_the_file_and_the_line(source, words):
    Path("mine.py").write_text(source)
    with pytest.raises(UserError, match=words):
        combine([1, 2], [1, 1], model="mine.py")


def test_an_error_ends_the_command_with_2():
    Path("mine.py").write_text("print('chatter')\nundefined\n")
    done = run("combine", example("kaon"), "--model", "mine.py", status=2)
    assert "mine.py, line 2" in done.stderr and not done.stdout and not Path("kaon-results").exists()
