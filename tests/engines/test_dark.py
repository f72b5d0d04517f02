import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from arrays import PCB28, PCB28_DOF, problem
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from support import exact

from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.dark.density import Dark
from sceptical_cli.engines.families.dark.equivalence import of_dark
from sceptical_cli.engines.families.dark.prior import Scales, prior_scales
from sceptical_cli.engines.families.dark.spreads import Spreads
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

D, S = np.array([0.0, 2.5, -1.0, 6.0]), np.array([1.0, 1.5, 2.0, 1.2])
RHO = np.array([[1, 0.9, 0.3, 0], [0.9, 1, 0.2, 0], [0.3, 0.2, 1, 0], [0, 0, 0, 1]])


def posterior(*data, **options):
    return ExactDistribution(Dark, problem(*data, **options))


def spreads(found):
    return Spreads(found.panels, found.density)


@cache
def pcb28():
    return posterior(*PCB28, dof=PCB28_DOF)


def over_tau(d, V, g, mu_prior=(0, math.inf), top=40):
    """E[g(tau, mean, variance)] by quad, where mu given tau is Normal(mean, variance)."""
    scale = stats.median_abs_deviation(d) * 1.4826

    def f(t):
        tau = math.exp(t)
        P, w_0 = np.linalg.inv(V + tau**2 * np.eye(len(d))), mu_prior[1] ** -2
        total = P.sum() + w_0
        mean = (P.sum(0) @ d + w_0 * mu_prior[0]) / total
        chi2 = (d - mean) @ P @ (d - mean) + w_0 * (mean - mu_prior[0]) ** 2
        weight = math.sqrt(np.linalg.det(P) / total) * math.exp(-chi2 / 2) * tau / (1 + (tau / scale) ** 2)
        return weight * np.array([1, *g(tau, mean, 1 / total)])

    sums = integrate.quad_vec(f, -30, top, epsrel=1e-10, points=[0, 2])[0]
    return sums[1:] / sums[0]


@pytest.mark.parametrize(
    ("n", "options"), [(3, {}), (4, {}), (4, {"correlation": RHO}), (2, {"mu_prior": (30.0, 4.0)})]
)
def test_mu_and_tau_against_quad(n, options):
    d, V = D[:n], options.get("correlation", np.eye(n)) * np.outer(S[:n], S[:n])
    found = posterior(d, S[:n], **options)
    upper, tau = found.quantile(np.array([0.975]))[0], spreads(found).tau()

    def g(t, mean, variance):
        return mean, mean**2 + variance, t, t * t, t * mean, stats.norm.cdf(upper, mean, variance**0.5)

    mu1, mu2, tau1, tau2, both, below = over_tau(d, V, g, options.get("mu_prior", (0, math.inf)))
    assert (found.mean, found.sd, below) == approx((mu1, (mu2 - mu1**2) ** 0.5, 0.975), abs=1e-7)
    assert (tau.mean, tau.sd) == approx((tau1, (tau2 - tau1**2) ** 0.5), rel=1e-5)
    assert spreads(found).correlation()[0, 1] == approx((both - mu1 * tau1) / found.sd / tau.sd, abs=1e-5)


@pytest.mark.parametrize(
    ("n", "shared", "options"), [(2, 0, {}), (4, 0, {}), (4, 300, {}), (4, 10, {}), (3, 0, {"mu_prior": (9.0, 2.0)})]
)
def test_the_prediction_against_quad(n, shared, options):
    """Beside a large shared error, tau is far below the spacing of the nodes of mu."""
    V = np.diag(S[:n] ** 2) + shared**2
    new = exact(D[:n], np.diag(V) ** 0.5, covariance=V, model="dark", **options).prediction

    def g(tau, mean, variance):
        return stats.norm.cdf([*new.interval, new.median], mean, math.sqrt(variance + tau**2))

    assert over_tau(D[:n], V, g, options.get("mu_prior", (0, math.inf))) == approx([0.025, 0.975, 0.5], abs=1e-5)


def test_the_prediction_of_a_ratio_is_shown_as_one():
    found = exact(np.exp(D / 10), S / 10, model="dark", log=True, uncertainty_as="log")
    low, high = np.exp(np.array(exact(D / 10, S / 10, model="dark").prediction.interval))
    assert found.prediction.ratio.interval == approx((low, high)) and f"[{low:.2f}, {high:.2f}]" in str(found)
    assert exact(D, S).prediction is None


def test_the_quantiles_of_tau_for_one_result_are_the_priors():
    tau = spreads(posterior([0], [5])).tau()
    assert list(tau.quantiles.values()) == approx(stats.halfcauchy.ppf(list(tau.quantiles), scale=0.5), rel=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"dof": [0.5, 3, math.inf, 200]},
        {"minus": [0.3, 1.5, 3, 1]},
        {"minus": [0.3, 1.5, 3, 1], "dof": [2, math.inf, 9, 1]},
    ],
)
def test_the_density_with_degrees_of_freedom_or_asymmetric_errors_against_simpsons_rule(options):
    data = problem([0, 0.5, -0.2, 60], S, **options)
    tau, r = np.exp(np.linspace(-22, 18, 801))[:, None], np.exp(np.linspace(-5, 17, 1101))

    def f(mu):
        product = tau * stats.halfcauchy.pdf(tau, scale=1.4826 * 0.35)
        for d, s, e, nu in zip(
            data.d, data.s, data.error_at(mu - data.d), options.get("dof", [math.inf] * 4), strict=True
        ):
            ratio = r if nu < math.inf else np.ones(1)
            terms = np.exp(-((mu - d) ** 2) / 2 / ((ratio * e) ** 2 + tau**2)) / np.hypot(ratio * s, tau)
            if nu < math.inf:
                weight = stats.chi2.pdf(nu / r**2, nu) / r * stats.halfcauchy.pdf(r * s, scale=np.median(data.s))
                terms = integrate.simpson(terms * weight)[:, None]
            product = product * terms
        return math.log(integrate.simpson(product[:, 0]))

    mu = np.array([0.1, -2.0, 55.0, -3000.0])
    assert np.diff(Dark(data).log_f(mu, np.zeros(()))) == approx(np.diff([f(x) for x in mu]), abs=1e-7)


def test_a_key_comparison_against_the_nist_consensus_builders_model():
    found, tau = pcb28(), spreads(pcb28()).tau()
    ours = found.mean, found.sd, *found.quantile(np.array([0.025, 0.975])), tau.mean, tau.quantiles[0.5]
    assert ours == approx((33.612, 0.794, 32.041, 35.207, 1.684, 1.540), abs=6e-4)


def test_endless_degrees_of_freedom_are_none_and_correlated_results_use_none():
    plain, many = posterior(D, S), posterior(D, S, dof=[1e12, 1e9, math.inf, 1e30])
    assert (many.mean, many.sd) == approx((plain.mean, plain.sd), abs=1e-7)
    assert [sigma.mean for sigma in spreads(many).summaries()[1:]] == approx(S)
    assert posterior(D, S, correlation=RHO, dof=[2] * 4).sd == posterior(D, S, correlation=RHO).sd


def test_without_room_for_tau_it_is_the_weighted_average():
    found = ExactDistribution(partial(Dark, scales=Scales(1e-12, 1.0, False)), problem(D, S))
    assert (found.mean, found.sd) == approx((np.average(D, weights=S**-2), np.sum(S**-2) ** -0.5), abs=1e-7)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("dof", [None, 3])
def test_the_mean_needs_two_results_and_the_sd_three(n, dof):
    found = posterior(D[:n], S[:n], dof=dof and [dof] * n)
    near, far = found.density.log_f(np.array([1e8, 1e9]), np.zeros(()))
    assert (near - far) / math.log(10) == approx(n + 1)
    for summary in found, spreads(found).tau():
        assert (summary.mean is not None, summary.sd is not None) == (n > 1, n > 2)


def test_the_sigma_of_one_result_against_quad():
    def moment(power, top=np.inf):
        return integrate.quad(lambda x: x ** (power - 1.5) * math.exp(-0.75 / x**2) / (1 + x * x), 0, top)[0]

    sigma = spreads(posterior([0], [1], dof=[1.5])).summaries()[1]
    mean = moment(1) / moment(0)
    assert (sigma.mean, sigma.sd) == approx((mean, (moment(2) / moment(0) - mean**2) ** 0.5), rel=1e-3)
    assert moment(0, sigma.quantiles[0.75]) / moment(0) == approx(0.75, abs=1e-4)


def test_a_sigma_and_its_correlations_against_a_plain_grid():
    d, s = np.array([0.0, 0.5, -0.4, 0.2, 5.0]), np.ones(5)
    mu, tau, sigma = np.ix_(np.sinh(np.linspace(-6, 6, 161)), *(np.exp(np.linspace(a, 6, 90)) for a in (-12, -3)))
    f = np.cosh(np.arcsinh(mu)) * tau * stats.halfcauchy.pdf(tau, scale=1.4826 * 0.3)
    for x in d[:4]:
        f = f * stats.norm.pdf(x, mu, np.hypot(1, tau))
    f = f * stats.norm.pdf(5, mu, np.hypot(sigma, tau)) * stats.chi2.pdf(3 / sigma**2, 3) / (sigma + sigma**3)
    points = np.reshape(np.broadcast_arrays(mu, tau, sigma), (3, -1))
    V = np.cov(points, aweights=f.ravel(), ddof=0)
    sd, found = np.diag(V) ** 0.5, spreads(posterior(d, s, dof=[math.inf] * 4 + [3]))
    last = found.summaries()[-1]
    assert (last.mean, last.sd) == approx((np.average(points[2], weights=f.ravel()), sd[2]), rel=1e-4)
    assert found.correlation()[np.ix_([0, 1, 6], [0, 1, 6])] == approx(V / np.outer(sd, sd), abs=1e-4)


def test_values_that_are_mostly_equal_still_allow_a_dark_uncertainty():
    s = [0.1] * 4
    assert prior_scales(problem([5, 5, 5, 9], s)) == (approx(0.01), 0.1, True)
    equal, nearly = posterior([5, 5, 5, 9], s), posterior([5, 5 + 1e-9, 5 - 1e-9, 9], s)
    assert equal.sd > 0.5 and (equal.mean, equal.sd) == approx((nearly.mean, nearly.sd))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(-50, 50), st.floats(0.1, 9), st.floats(0.1, 9)), min_size=1, max_size=4),
    st.sampled_from(["plain", "asymmetric", "dof"]),
    st.floats(-80, 80),
    st.floats(0.01, 100),
)
def test_the_bound_holds(rows, kind, lo, width):
    d, s, other = np.array(rows).T
    density = Dark(problem(d, s, **{"plain": {}, "asymmetric": {"minus": other}, "dof": {"dof": other}}[kind]))
    inside = density.log_f(np.array(lo), np.linspace(0, width, 20))
    assert inside.max() <= density.log_bound(np.array([lo]), np.array([lo + width]))[0] + 1e-8


def test_bounds_cut_the_posterior():
    whole, cut = posterior(D, S), posterior(D, S, lower=3.0, upper=8.0)
    mass = whole.probability(3, 8)
    assert cut.mean == approx(integrate.quad(lambda x: x * whole.pdf(np.array(x)), 3, 8)[0] / mass)


def test_where_tau_is_drawn_from_its_prior_the_truth_is_at_a_uniform_quantile():
    rng, levels = np.random.default_rng(3), []
    for _ in range(300):
        s = rng.lognormal(0, 0.5, 5)
        data = problem(rng.normal(0, np.hypot(s, 2 * rng.standard_cauchy())), s)
        levels.append(ExactDistribution(partial(Dark, scales=Scales(2.0, 1.0, False)), data).cdf(np.zeros(1))[0])
    assert stats.kstest(np.abs(2 * np.array(levels) - 1), "uniform").pvalue > 0.01


def test_degrees_of_equivalence_against_the_nist_consensus_builder():
    """Its figures are from Monte Carlo."""
    found = of_dark(pcb28(), pcb28().problem)
    assert found.D.tolist() == approx([0.6895, -0.7105, 0.9195, -1.1905, -1.7105, 2.1895], abs=0.01)
    assert found.U.tolist() == approx([4.421, 4.33, 4.327, 4.152, 4.062, 4.057], rel=0.015)
    assert found.bilateral()[3] == approx([5.64, 5.52, 5.53, 0, 5.388, 5.348], rel=0.015)


@pytest.mark.parametrize("dof", [None, [1e12] * 4])
def test_degrees_of_equivalence_hold_95_percent_by_quad(dof):
    found = of_dark(posterior(D, S, dof=dof), problem([*D, 20], [*S, 3]))
    s, pair = np.append(S, 3.0), found.bilateral()[4, 1]

    def g(tau, mean, variance):
        sd, shift = np.sqrt(variance + tau**2 + s**2), mean - found.reference
        held = stats.norm.cdf(found.U, shift, sd) - stats.norm.cdf(-found.U, shift, sd)
        return *held, 2 * stats.norm.cdf(pair / math.sqrt(2 * tau**2 + s[4] ** 2 + s[1] ** 2)) - 1

    assert over_tau(D, np.diag(S**2), g) == approx(0.95, abs=1e-6)
    assert found.D[4] == 20 - found.reference


@pytest.mark.parametrize(("s", "nu"), [(3.0, 1.0), (0.2, 4.0), (20.0, 0.5)])
def test_a_result_left_out_has_the_sigma_that_its_degrees_of_freedom_give_by_quad(s, nu):
    found = of_dark(posterior(D, S), problem([*D, 20], [*S, s], dof=[math.inf] * 4 + [nu]))
    pair, sigma = found.bilateral()[4, 1], s * np.exp(np.linspace(-5, 25, 1500))
    weight = stats.gamma.pdf(s**2, nu / 2, scale=2 * sigma**2 / nu) * stats.halfcauchy.pdf(sigma, scale=1.35) * sigma

    def g(tau, mean, variance):
        sd, shift = np.sqrt(variance + tau**2 + sigma**2), mean - found.reference
        held = stats.norm.cdf(found.U[4], shift, sd) - stats.norm.cdf(-found.U[4], shift, sd)
        held_pair = 2 * stats.norm.cdf(pair / np.sqrt(2 * tau**2 + sigma**2 + S[1] ** 2)) - 1
        return np.average([held, held_pair], axis=1, weights=weight)

    assert over_tau(D, np.diag(S**2), g) == approx(0.95, abs=1e-5)


@pytest.mark.parametrize(("vaguest", "share"), [(29, 1), (30, 1), (60, 0.5), (120, 0), (1e6, 0)])
def test_a_result_fades_out_of_the_priors_from_15_to_60_times_the_second_least_uncertainty(vaguest, share):
    scales = prior_scales(problem([0, 1, 9], [0.01, 2, vaguest]))
    with_it, without = np.array([1.4826, 2]), np.array([1.4826 / 2, 1.005])
    assert scales[:2] == approx(with_it**share * without ** (1 - share))


def test_many_vague_results_give_the_geometric_mean_over_the_cuts():
    s = np.append([1, 1], np.geomspace(2, 100, 500))
    d = np.random.default_rng(1).normal(0, s)
    each = [1.4826 * stats.median_abs_deviation(d[s <= cut]) for cut in np.geomspace(15, 60, 400)]
    assert prior_scales(problem(d, s)).tau == approx(stats.gmean(each), rel=0.02)


def test_degrees_of_freedom_follow_their_results():
    data = exact([1, 2, 3], [1, 1, 1]).data
    assert Problem.build(data, Settings()).dof is None
    rows = replace(data.rows[0], dof=2.0, left_out="flagged"), data.rows[1], replace(data.rows[2], dof=7.0)
    built = Problem.build(replace(data, rows=rows), Settings())
    assert [block.dof.tolist() for block in built.blocks(1)] == [[math.inf], [7]]
