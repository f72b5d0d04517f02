"""The chain, on posteriors that are known in closed form or by integration."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import exact, example

from sceptical_cli import combine
from sceptical_cli.engines.nuts.libraries import load_pymc
from sceptical_cli.engines.nuts.step_sizes import StepSizes
from sceptical_cli.question.settings import Settings

SD = np.array([3.0, 0.1])


@pytest.fixture(scope="module")
def gaussian():
    """Runs a chain on two independent normal variables, the first with mean 1."""
    load_pymc()
    import pymc as pm

    from sceptical_cli.engines.nuts.chain import run_chain
    from sceptical_cli.engines.nuts.graphs.target import Target

    with pm.Model() as model:
        pm.Normal("x", [1, 0], SD)
    target = Target(model, {})

    def run(*, variances=(1.0, 1.0), moves=(), draws=3000, tune=250, **more):
        settings, rng = Settings(draws=draws, tune=tune), np.random.default_rng(1)
        return run_chain(target, np.array([2, 0.1]), np.array(variances), moves, settings, rng, lambda _: None, **more)

    return run


class Mirror:
    """Reflects x[0] in its mean, which leaves logp as it is."""

    def step(self, q, logp):
        return np.array([2 - q[0], q[1]]), logp


def test_it_tunes_and_then_samples_with_one_step_size(gaussian):
    chain = gaussian()
    x = chain.values["x"]
    assert x.std(axis=0) == approx(SD, rel=5 / (2 * 1000) ** 0.5)
    assert chain.stats["lp"] == approx(stats.norm([1, 0], SD).logpdf(x).sum(-1))
    assert np.ptp(chain.stats["step_size"]) == 0 and not chain.stats["reached_max_treedepth"].any()
    assert chain.stats["n_steps"].mean() < 6  # an untuned mass matrix would need about 30


def test_a_path_that_cannot_turn_runs_to_the_limit_and_says_so(gaussian):
    chain = gaussian(variances=1e-12 * SD**2, draws=4, tune=0)
    longest = chain.stats["n_steps"] == 2**10 - 1
    assert longest.any() and (chain.stats["reached_max_treedepth"] == longest).all()


def test_only_a_move_changes_the_step_size_and_the_posterior_is_kept(gaussian):
    def stretch_at(q):
        return (1.0 if q[0] > 0 else 4.0,)

    assert (gaussian(stretch_at=stretch_at, draws=300).values["x"][:, 0] > 0).all()
    x = gaussian(stretch_at=stretch_at, moves=[Mirror()], draws=6000).values["x"][:, 0]
    assert np.mean(x < 0) == approx(stats.norm(1, SD[0]).cdf(0), abs=5 * 0.5 / 1500**0.5)
    assert x.std() == approx(SD[0], rel=5 / (2 * 1500) ** 0.5)


def steps_of(*data):
    result = exact(*data)
    return StepSizes.of(result.mu.problem, result.settings.prior), result


def test_one_mode_has_one_step_size():
    steps, result = steps_of(example("newton_g"))
    assert len(result.mu.modes) == 1 and set(steps.stretches) == {1}


def test_a_narrow_mode_gets_a_step_to_match():
    steps, result = steps_of([0, 1, -1, 30], [1, 1, 1, 1e-3])
    broad, narrow = result.mu.problem.d[[0, 3]]
    assert 1 / 4 < steps.stretch(broad) / steps.stretch(narrow) / (3**-0.5 / 1e-3) < 4


def test_nuts_alone_samples_one_mode():
    result, right = combine(example("newton_g"), engine="nuts", jump=False), exact(example("newton_g"))
    assert result.ok and result.mu.mean == approx(right.mu.mean, rel=0, abs=5 * result.sampler.mcse)
    found = result.idata.sample_stats
    assert found["reached_max_treedepth"].dtype == bool and not found["reached_max_treedepth"].any()
    assert found["n_steps"].max() > 7
