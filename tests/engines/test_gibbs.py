"""The Gibbs engine against the exact one and dense algebra, its own checks, and NUTS as a check on it."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from arrays import problem
from click.testing import CliRunner
from correlated_coverage import chained, equal
from hypothesis import example as also
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import INPUTS, exact, example, run, run_json

from sceptical_cli import SamplerWarning, UserError, check, combine, compare, render, save
from sceptical_cli.commands.cli import cli
from sceptical_cli.engines import gibbs, nuts
from sceptical_cli.engines.gibbs import covariance
from sceptical_cli.engines.parts import Parts

NOISE = 4 * gibbs.TARGET  # in units of the sd
LIFETIMES = example("d_lifetime")
COVARIANCE = {"covariance": example("d_lifetime_covariance")}


@settings(max_examples=20)
@also(81, 0, covariance.ByResults)  # large enough for BLAS
@given(st.integers(2, 7), st.integers(0, 1000), st.sampled_from([covariance.ByResults, covariance.BySharedErrors]))
def test_both_factorisations_are_the_dense_algebra(n, seed, route):
    rng = np.random.default_rng(seed)
    parts = Parts.of(problem(rng.normal(size=n), rng.uniform(0.5, 2, n), correlation=chained(n, 0.6)))
    r = np.exp(np.append(rng.normal(size=n), np.full(len(parts.owner), rng.normal())))[None]
    b, x = np.hstack([np.diag(parts.own**0.5), parts.loadings]) * r, rng.normal(size=(n, 2))
    algebra, inverse = route(parts), np.linalg.inv(b @ b.T)
    root = algebra.root(r)
    assert algebra.log_det(r, root) == approx(-np.linalg.slogdet(inverse)[1])
    assert algebra.errors(r, root, x)[0] == approx(b.T @ inverse @ x)
    assert algebra.measured(r, root)[0] == approx(np.diag(b.T @ inverse @ b))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ([example("kaon")], {}),
        ([example("newton_g")], {"prior": "cautious"}),
        ([INPUTS / "two_clusters.csv"], {}),
        ([[0, 0.5, 1000, 1001], [1, 1, 1, 1]], {}),
        ([[0, 1, -1, 30], [1, 1, 1, 1e-3]], {}),
        ([[0, 0.3, 50, 50.2, 100, 100.4], [1] * 6], {}),
        ([[-0.5, 0.2, -1], [0.4, 0.5, 1]], {"lower": 0}),
        ([[0, 1], [1, 1]], {"mu_prior": (20, 2)}),
        ([[10], [1]], {}),
        ([LIFETIMES], {"model": "common", **COVARIANCE}),
    ],
)
def test_it_agrees_with_integration(data, options):
    found, right = combine(*data, engine="gibbs", **options), exact(*data, **options)
    assert found.ok and found.engine == "gibbs" and found.draws is None
    assert (found.mu.mean, found.mu.sd) == approx((right.mu.mean, right.mu.sd), rel=0, abs=NOISE * right.mu.sd)
    assert right.mu.cdf(found.mu.interval) == approx([0.025, 0.975], abs=0.004)
    assert [mode.mass for mode in found.mu.modes] == approx([mode.mass for mode in right.mu.modes], abs=0.015)
    assert list(found.variables) == list(right.variables)
    for name in list(right.variables)[1:]:
        assert found.variables[name].mean == approx(right.variables[name].mean, abs=0.04 * right.variables[name].sd)


def test_chains_that_stay_in_separate_modes_fail():
    words = "combine", INPUTS / "two_clusters.csv", "--engine", "gibbs", "--no-files"
    done = run(*words, "--no-jump", status=3)
    assert "R-hat" in done.stderr and "leave out --no-jump" in done.stderr and "FAILED" in done.stdout
    assert run_json(*words)["sampler"]["ok"]


def test_too_few_draws_fail_and_so_does_check():
    with pytest.warns(SamplerWarning):
        stuck = check([0, 1, 400, 401], [1] * 4, correlation=np.kron(np.eye(2), equal(2, 0.5)), jump=False, draws=50)
    assert not stuck.ok and "Gibbs sampling" in stuck.result.sampler.failures[0]


def test_it_loads_neither_pymc_nor_scipy():
    script = (
        f"import sys, sceptical_cli as s; print(s.check({LIFETIMES!r}, **{COVARIANCE}).result.engine);"
        "print(*{'pymc', 'pytensor', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split() == ["gibbs"]


def test_nuts_checks_the_numbers_and_changes_none(tmp_path):
    alone, both = combine(LIFETIMES, engine="gibbs", **COVARIANCE), combine(LIFETIMES, **COVARIANCE)
    assert (both.engine, both.mu.mean, both.mu.interval) == ("gibbs", alone.mu.mean, alone.mu.interval)
    assert both.ok and "NUTS with Metropolis jumps" in render(both) and "agrees with Gibbs sampling" in render(both)
    shifted = replace(both.draws, mu=both.draws.mu + 0.3 * both.mu.scaled.sd)
    assert "Gibbs sampling" in nuts.judge(shifted, both.mu.scaled, 2, both.gibbs).failures[0]
    page = (save(both, tmp_path / "out") / "report.html").read_text()
    assert "B matters most" in page and "Not in this table" not in page


def test_compare_and_doubt_need_no_nuts():
    methods = compare(example("budget"), doubt="scale", engine="gibbs").methods
    assert {methods[name].result.engine for name in ("sceptical", "cautious", "common")} == {"gibbs"}
    assert methods["dark"].mean is None and "only NUTS" in methods["dark"].cautions[0]
    with pytest.raises(UserError, match="only NUTS"):
        combine(example("budget"), doubt="scale", model="dark", engine="gibbs")


def test_above_200_results_nuts_is_not_run():
    d = np.random.default_rng(1).normal(size=201).round(3)
    result, own = combine(d, [2**0.5] * 201, correlation=equal(201, 0.5)), exact(d, [1] * 201).mu
    assert result.ok and result.draws is None and "NUTS is not run" in render(result)
    assert (result.mu.mean, result.mu.sd) == approx((own.mean, (own.sd**2 + 2) ** 0.5), abs=NOISE * result.mu.sd)


def test_sets_of_unlike_sizes_are_the_dense_algebra():
    rng, correlation = np.random.default_rng(0), np.eye(7)
    correlation[np.ix_([0, 2, 5], [0, 2, 5])], correlation[np.ix_([1, 6], [1, 6])] = chained(3, 0.6), chained(2, -0.4)
    parts = Parts.of(problem(rng.normal(size=7), rng.uniform(0.5, 2, 7), correlation=correlation))
    r, x = np.exp(rng.normal(size=(1, 7 + len(parts.owner)))), rng.normal(size=(7, 2))
    b = np.hstack([np.diag(parts.own**0.5), parts.loadings]) * r
    algebra, inverse = covariance.BySets(parts, covariance.sets_of(parts)), np.linalg.inv(b @ b.T)
    root = algebra.root(r)
    [y] = algebra.whitened(r, root, x)
    assert y.T @ y == approx(x.T @ inverse @ x)
    assert algebra.log_det(r, root) == approx(-np.linalg.slogdet(inverse)[1])
    assert algebra.errors(r, root, x)[0] == approx(b.T @ inverse @ x)
    assert algebra.measured(r, root)[0] == approx(np.diag(b.T @ inverse @ b))


def test_when_memory_runs_out_the_advice_is_that_of_the_engine(monkeypatch):
    monkeypatch.setattr(covariance, "_cholesky", lambda *_: np.empty(2**58))
    done = CliRunner().invoke(cli, ["combine", LIFETIMES, "--covariance", COVARIANCE["covariance"], "--no-files"])
    assert done.exit_code == 1 and "fewer chains" in done.stderr and "--engine exact" not in done.stderr
