"""What must not matter, for every built-in model and every kind of input: seeded property tests."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from sceptical_cli import UserError, bundled, check, combine
from sceptical_cli.engines import gibbs

MODELS = list(bundled.models())
KINDS = ["independent", "matrix", "budget"]
NOISE = 4 * 2**0.5 * gibbs.TARGET  # between two runs, in units of the sd
SEEDS = st.integers(0, 10_000)
few = settings(max_examples=3, suppress_health_check=[HealthCheck.function_scoped_fixture])


@dataclass(frozen=True)
class Budget:
    """Results with their own errors, and a systematic for each of two teams."""

    d: np.ndarray
    stat: np.ndarray
    shifts: np.ndarray  # a fully correlated source in each column

    @classmethod
    def draw(cls, seed, kind):
        rng = np.random.default_rng(seed)
        stat, teams = rng.uniform(0.5, 1.5, 6), np.kron(np.eye(2), np.ones((3, 1)))
        shifts = teams * rng.uniform(0.8, 1.5, (6, 1)) * (kind != "independent")
        return cls(1.5 * stat * rng.normal(size=6) + shifts @ rng.normal(size=2), stat, shifts)

    def as_input(self, kind, link=0.0):
        if kind == "budget":
            table = np.column_stack([self.d, self.stat, self.shifts])
            names = [f"s{k}" for k in range(self.shifts.shape[1])]
            np.savetxt("budget.csv", table, "%.15g", ",", header=",".join(["value", "stat", *names]), comments="")
            return [Path("budget.csv")], {"budget": True, "shared": names}
        covariance = np.diag(self.stat**2) + self.shifts @ self.shifts.T
        s = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(s, s)
        correlation[0, -1] = correlation[-1, 0] = correlation[0, -1] + link
        return [self.d, s], {"correlation": correlation}


def answer(results, kind, model, link=0.0):
    """The median and the 95% interval, and how far they may move."""
    data, options = results.as_input(kind, link)
    try:
        result = combine(*data, model=model, engine="exact", **options)
    except UserError:
        result = combine(*data, model=model, engine="gibbs", **options)
    tolerance = 1e-5 if result.engine == "exact" else 2 * NOISE  # an end of the interval has twice the mean's noise
    return np.array([result.mu.median, *result.mu.interval]), tolerance * result.mu.width


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", MODELS)
@few
@given(seed=SEEDS)
def test_the_order_the_unit_and_the_origin_change_nothing(model, kind, seed):
    results, rng = Budget.draw(seed, kind), np.random.default_rng(seed)
    order, unit, origin = rng.permutation(6), 10 ** rng.uniform(-9, 9), rng.uniform(-1e4, 1e4)
    other = Budget((results.d[order] + origin) * unit, results.stat[order] * unit, results.shifts[order] * unit)
    right, tolerance = answer(results, kind, model)
    assert answer(other, kind, model)[0] / unit - origin == approx(right, abs=tolerance)


@pytest.mark.parametrize("kind", ["independent", "matrix"])
@pytest.mark.parametrize("model", MODELS)
@few
@given(seed=SEEDS)
def test_a_tiny_correlation_changes_little(model, kind, seed):
    results = Budget.draw(seed, kind)
    linked, tolerance = answer(results, kind, model, link=1e-6)
    assert linked == approx(answer(results, kind, model)[0], abs=max(tolerance, 1e-4))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", MODELS)
@few
@given(seed=SEEDS)
def test_a_result_with_a_huge_error_changes_little(model, kind, seed):
    results = Budget.draw(seed, kind)
    more = Budget(np.append(results.d, 1e4), np.append(results.stat, 1e4), np.vstack([results.shifts, [0, 0]]))
    right, tolerance = answer(results, kind, model)
    if model == "common":  # its one r learns from every result, however vague
        tolerance = 0.1 * (right[2] - right[1])
    assert answer(more, kind, model)[0] == approx(right, abs=max(tolerance, 1e-3))


@pytest.mark.parametrize("model", MODELS)
@settings(few, max_examples=2)
@given(seed=SEEDS)
def test_a_common_shift_changes_no_difference_between_results(model, seed):
    results = Budget.draw(seed, "independent")
    results = replace(results, d=results.d[:4], stat=results.stat[:4], shifts=results.shifts[:4])
    alone = check(results.d, results.stat, model=model)
    data, options = replace(results, shifts=np.full((4, 1), 3.0)).as_input("budget")
    shifted = check(*data, model=model, **options)
    for first, second in zip(alone.leave_one_out, shifted.leave_one_out, strict=True):
        assert second.difference_sd == approx(first.difference_sd, rel=0.03)
        assert second.difference == approx(first.difference, abs=NOISE * second.sd)
    assert shifted.result.flags == alone.result.flags
