"""What must not matter to the dark model, or to any method's degrees of equivalence."""

from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from pytest import approx
from support import exact

from sceptical_cli import equivalence
from sceptical_cli.jobs.equivalence.references import REFERENCES


class Lab(NamedTuple):
    value: Decimal
    u: Decimal
    dof: int | None


LAB = st.builds(Lab, st.decimals(-20, 20, places=2), st.decimals("0.5", 5, places=2), st.none())
LABS = st.lists(LAB, min_size=3, max_size=6, unique_by=lambda lab: lab.value)
# Degrees of freedom make the integrals slow, so they get one example.
WITH_DOF = [Lab(Decimal(value), Decimal(u), dof) for value, u, dof in [(0, 1, 60), (2, 3, 40), (9, 2, 30), (3, 1, 99)]]
every_method = pytest.mark.parametrize("method", REFERENCES)
few = settings(max_examples=8, phases=[Phase.explicit, Phase.generate])  # shrinking would take minutes


def table(rows):
    frame = pd.DataFrame([[str(cell) for cell in row] for row in rows], columns=Lab._fields)
    return frame if rows[0].dof else frame.drop(columns="dof")


@cache
def fitted(rows, method):
    return equivalence(table(rows), method=method, cores=1)


def degrees(rows, method):
    """For each result D, U and En_left_out (0 if there is none); and the matrix of the pairs' U."""
    found = fitted(tuple(rows), method)
    pairs = np.zeros((len(rows), len(rows)))
    for pair in found.bilateral:
        pairs[pair.row - 1, pair.other_row - 1] = pair.U
    return np.array([(degree.D, degree.U, degree.En_left_out or 0) for degree in found.unilateral]), pairs + pairs.T


def dark(rows, origin=0, unit=1, **options):
    """The quantiles of mu, and the median of tau."""
    found = exact(table(rows), model="dark", **options) if options else fitted(tuple(rows), "dark").result
    mu = [float((found.mu.quantile(p).decimal - origin) / unit) for p in (0.025, 0.5, 0.975)]
    return np.array([*mu, found.variables["tau"].quantiles[0.5] / float(unit)])


def with_shared(s, size):
    return {"uncertainties": np.hypot(s, size), "covariance": np.diag(s**2) + size**2}


def same(numbers):
    return approx(numbers, rel=1e-4, abs=1e-4)


@every_method
@few
@given(
    LABS,
    st.permutations(range(6)),
    st.sampled_from(["1", "1e-34", "0.37", "3e20"]),
    st.sampled_from(["0", "-77.7", "1e15"]),
)
@example(WITH_DOF, [2, 0, 3, 1], "1e-34", "1e15")
def test_the_order_of_the_rows_the_unit_and_the_origin_change_nothing(method, rows, places, unit, shift):
    """A new origin is a shift that is common to all values."""
    order = [k for k in places if k < len(rows)]
    unit, origin = Decimal(unit), Decimal(shift) * Decimal(unit)
    moved = [Lab(origin + unit * rows[k].value, unit * rows[k].u, rows[k].dof) for k in order]
    (each, pairs), (new_each, new_pairs) = degrees(rows, method), degrees(moved, method)
    assert new_each / [float(unit), float(unit), 1] == same(each[order])
    assert new_pairs / float(unit) == same(pairs[np.ix_(order, order)])
    if method == "dark":
        assert dark(moved, origin, unit) == same(dark(rows))


@pytest.mark.parametrize("method", ["dark", "weighted", "sceptical"])
@few
@given(LABS, st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=4, unique=True))
@example(WITH_DOF, [500_000])
def test_results_with_a_huge_error_change_little(method, rows, values):
    """The power-moderated mean is not among these: by its definition it counts the results."""
    more, n = [*rows, *(Lab(Decimal(value), Decimal(10**6), rows[0].dof) for value in values)], len(rows)
    (each, pairs), (new_each, new_pairs) = degrees(rows, method), degrees(more, method)
    assert new_each[:n] == approx(each, rel=0.01, abs=0.01) and new_pairs[:n, :n] == approx(pairs, rel=0.01)
    if method == "dark":
        assert dark(more) == approx(dark(rows), rel=0.01, abs=0.01)


@few
@given(LABS, st.sampled_from([0.3, 5.0, 200.0]))
def test_an_error_that_shifts_all_results_alike_changes_no_difference_and_no_tau(rows, shared):
    d, s = np.array([row[:2] for row in rows], float).T
    alone, shifted = (equivalence(d, **with_shared(s, size), method="weighted") for size in (0, shared))
    for old, new in zip(alone.unilateral + alone.bilateral, shifted.unilateral + shifted.bilateral, strict=True):
        assert same((old.D, old.U)) == (new.D, new.U)
    old, new = (exact(d, **with_shared(s, size), model="dark") for size in (0, shared))
    assert (new.mu.mean, new.mu.sd**2 - shared**2) == approx((old.mu.mean, old.mu.sd**2), rel=1e-3, abs=1e-3)
    assert new.variables["tau"].quantiles == approx(old.variables["tau"].quantiles, rel=1e-3)


@few
@given(LABS)
def test_a_tiny_correlation_changes_little_in_the_dark_model(rows):
    correlation = np.eye(len(rows))
    correlation[0, 1] = correlation[1, 0] = 1e-6
    assert dark(rows, correlation=correlation) == same(dark(rows))
