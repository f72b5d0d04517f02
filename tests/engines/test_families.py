"""Add the model "sceptical plus a global tau" to a copy of the package, as docs/architecture.md says to."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy import stats
from support import ROOT, strict_json

MODEL = """
import pymc as pm

def build(mu, data):
    omega = pm.Gamma("omega", alpha=data.delta, beta=data.lam, dims="result")
    r = pm.Deterministic("r", 1 / pm.math.sqrt(omega), dims="result")
    data.observe(mu, r=r, extra=pm.HalfNormal("tau", sigma=3 * data.median_s))
"""
FAMILY = """
from sceptical_cli.engines.family import Family
from sceptical_cli.engines.pointwise.mixtures import GammaFactors

FAMILY = Family("both", "The sceptical combination with a tau", factors="own", own_factors=GammaFactors, {})
"""
D = np.array([0.0, 1.0, 5.0, 7.0])
OMEGA = stats.gamma.ppf((np.arange(400) + 0.5) / 400, 1.3, scale=1 / 0.6)


def likelihood(gap, tau):
    """Of one result with s = 1, averaged over its omega."""
    return stats.norm.pdf(gap[..., None], scale=np.sqrt(1 / OMEGA + tau[..., None] ** 2)).mean(-1)


@pytest.fixture
def run_added():
    for folder in "sceptical_cli", "models":
        shutil.copytree(ROOT / folder, Path("copy", folder))
    Path("copy/models/both.py").write_text(MODEL)
    Path("in.csv").write_text("d,s\n" + "".join(f"{d},1\n" for d in D))

    def run_with(declarations, *words):
        Path("copy/sceptical_cli/engines/families/both.py").write_text(FAMILY.format(declarations))
        command = [sys.executable, "-m", "sceptical_cli", "combine", "in.csv", "--model", "both", *words]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": "copy"}, capture_output=True, text=True)

    return run_with


def test_the_added_model_has_the_right_posterior_and_likelihood(run_added):
    done = run_added("", "--format", "json")
    assert done.returncode == 0, done.stderr
    found, mu, tau = strict_json(done.stdout), np.linspace(-12, 18, 121)[:, None], np.arange(0.05, 14, 0.1)
    joint = np.prod([likelihood(mu - d, tau) for d in D], axis=0) * stats.halfnorm.pdf(tau, scale=3)
    assert found["mu"]["mean"] == approx((joint * mu).sum() / joint.sum(), abs=5 * found["sampler"]["mcse"])
    assert [variable["name"] for variable in found["variables"]] == ["tau"] and found["measurements"][0]["r"]

    with xr.open_datatree("in-results/posterior.nc", engine="h5netcdf") as stored:
        mu, tau = (stored["posterior"][name].values[0, :200, None] for name in ("mu", "tau"))
        assert np.exp(stored["log_likelihood"]["d"].values[0, :200]) == approx(likelihood(D - mu, tau), abs=3e-4)


def test_an_engine_that_cannot_run_it_and_a_wrong_declaration_are_refused(run_added):
    refused, wrong = run_added("", "--engine", "exact"), run_added("only_factors=True")
    assert refused.returncode == 2 and "only NUTS" in refused.stderr and "correlat" not in refused.stderr
    assert wrong.returncode == 2 and "only_factors" in wrong.stderr and not wrong.stdout
