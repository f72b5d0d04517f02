"""What engines/nuts/pymc_step.py assumes of PyMC. Run these before allowing a new version in pyproject.toml."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

SD = np.array([3.0, 0.1])


@pytest.fixture
def parts():
    """A step on a Gaussian that is written by hand. The PyMC model only lends its layout."""
    import pymc as pm
    from pymc.blocking import DictToArrayBijection
    from sceptical_cli.engines.nuts.pymc_step import LocalMass, Step

    with pm.Model() as model:
        pm.Flat("x", shape=2)
    calls, point = [], {"x": np.zeros(2)}

    def logp_and_gradient(q):
        calls.append(q)
        return -np.sum((q / SD) ** 2) / 2, -q / SD**2

    start = DictToArrayBijection.map(point)
    target = SimpleNamespace(model=model, point=point, start=start, logp_and_gradient=logp_and_gradient)
    mass = LocalMass(np.ones(2), 200, np.random.default_rng(1))
    return Step(target, mass, rng=np.random.default_rng(2)), mass, calls


def test_it_calls_our_function_with_one_flat_vector(parts):
    step, _, calls = parts
    q, statistics = step(np.array([1.0, 0.1]))
    assert {call.shape for call in calls} == {(2,)} and len(calls) == statistics["tree_size"] + 1
    assert statistics["model_logp"] == approx(-np.sum((q / SD) ** 2) / 2)
    assert statistics["energy"] + statistics["model_logp"] > 0 and not statistics["diverging"]


def test_it_tunes_our_mass_matrix_until_told_to_stop_and_then_samples(parts):
    (step, mass, _), q = parts, np.array([1.0, 0.1])
    for _ in range(200):
        q, _ = step(q)
    assert np.sqrt(mass.variances) == approx(SD, rel=0.4)
    step.stop_tuning()
    draws, sizes = [], set()
    for _ in range(2000):
        q, statistics = step(q)
        draws.append(q)
        sizes.add(float(statistics["step_size_bar"]))
    assert len(sizes) == 1 and np.std(draws, axis=0) == approx(SD, rel=5 / (2 * 600) ** 0.5)


def test_it_follows_a_mass_matrix_that_changes_between_steps(parts):
    step, mass, calls = parts
    mass.stretch_mu(1e-9)
    step(np.array([1.0, 0.1]))
    assert [call[0] for call in calls] == approx([1.0] * len(calls), abs=1e-6)
