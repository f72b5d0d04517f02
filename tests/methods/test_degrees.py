from decimal import Decimal

import numpy as np
from arrays import PCB28, RA223, problem
from pytest import approx
from scipy import stats

from sceptical_cli.methods.equivalence import of_power_moderated, of_weighted, with_left_out
from sceptical_cli.numerics.normal import cdf_and_pdf, half_width
from sceptical_cli.question.measurements import Measurement


def degrees(method, included, d=(), s=()):
    rows = [Measurement("", Decimal(x), Decimal(u), Decimal(u)) for x, u in zip(d, s, strict=True)]
    return method(included, with_left_out(included, rows))


def test_weighted_on_a_key_comparison():
    found = degrees(of_weighted, problem(*PCB28))
    assert approx([0.494, -0.300, 0.760, -1.961, -1.970, 3.760], abs=5e-4) == found.D / found.U


def test_weighted_with_correlations_and_a_result_left_out_by_propagating_the_covariance():
    d, s = np.array([1.0, 2.0, 4.0, 9.0]), np.array([1.0, 2.0, 1.5, 3.0])
    rho = np.array([[1, 0.7, 0.2, 0], [0.7, 1, -0.1, 0], [0.2, -0.1, 1, 0], [0, 0, 0, 1]])
    V = rho * np.outer(s, s)
    w = np.append(np.linalg.inv(V[:3, :3]).sum(0), 0)
    to_D = np.eye(4) - w / w.sum()
    found = degrees(of_weighted, problem(d[:3], s[:3], correlation=rho[:3, :3]), d[3:], s[3:])
    assert np.array([found.D, found.U]) == approx(np.array([to_D @ d, 2 * np.diag(to_D @ V @ to_D.T) ** 0.5]))
    assert found.bilateral() == approx(2 * np.sqrt(s**2 + s[:, None] ** 2 - 2 * V))


def test_two_results_have_opposite_En_however_unequal_their_weights():
    found = degrees(of_weighted, problem([0, 3e9], [1, 1e9]))
    assert approx([-1.5, 1.5]) == found.D / found.U


def test_one_result_is_its_own_reference():
    for method in of_weighted, of_power_moderated:
        found = degrees(method, problem([5], [3]), [15], [4])
        assert found.U.tolist() == approx([0, 10]) and found.D.tolist() == approx([0, 10])


def test_power_moderated_against_the_bipms_table():
    found = degrees(of_power_moderated, problem(*RA223))
    assert found.D.round(-1).tolist() == [-270, 70, 390, -80]
    assert found.U.tolist() == approx([321.301, 556.586, 417.023, 346.659], abs=1e-3)
    assert found.bilateral()[0, 1] == approx(2 * np.hypot(120, 300))


def test_the_normal_distribution_against_scipy():
    z = np.linspace(-12, 12, 5001)
    cdf, pdf = cdf_and_pdf(z)
    assert cdf == approx(stats.norm.cdf(z), abs=1e-11) and pdf == approx(stats.norm.pdf(z), abs=1e-8)
    weights, sds, means = np.array([0.9, 0.1]), np.array([1.0, 50.0]), np.array([0.5, -20.0])
    U = half_width(weights, sds, 0.95, means)
    assert weights @ (stats.norm.cdf(U, means, sds) - stats.norm.cdf(-U, means, sds)) == approx(0.95, abs=1e-9)
