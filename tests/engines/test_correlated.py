"""Correlated results: the split of the covariance, and the posterior against quadrature and importance sampling."""

from pathlib import Path

import numpy as np
import pytest
from correlated_coverage import equal
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, linalg, stats
from support import INPUTS, exact, example, strict_json

from sceptical_cli import combine, render, save
from sceptical_cli.engines import gibbs
from sceptical_cli.engines.gibbs import moments
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.splitting import own_shares
from sceptical_cli.jobs.loading import load
from sceptical_cli.question.problem import Problem

SHARED = INPUTS / "shared_errors"
NOISE = 4 * gibbs.TARGET  # in units of the sd
RARE_MODE = {"correlation": linalg.block_diag(equal(2, 0.8), np.eye(2))}


def factors_of(*data, **options):
    data, chosen = load(*data, **options)
    problem = Problem.build(data, chosen)
    return LinearModel.of(problem, Parts.of(problem), chosen.prior, "each")


def without_nuts(*data, **options):
    result = combine(*data, engine="gibbs", **options)
    assert result.ok and result.engine == "gibbs"
    return result.mu


def shared_file(name):
    return [SHARED / f"{name}.csv"], {"correlation": SHARED / f"{name}_R.csv"}


@settings(max_examples=25)
@given(st.integers(2, 8), st.integers(0, 1000))
def test_the_split_is_exact_and_no_own_share_could_grow(n, seed):
    rng = np.random.default_rng(seed)
    correlation = np.corrcoef(rng.normal(size=(n, n + 2)))
    problem = factors_of(rng.normal(size=n), rng.uniform(0.5, 2, n), correlation=correlation).problem
    parts, s = Parts.of(problem, level=False), problem.s
    assert np.diag(parts.own) + parts.loadings @ parts.loadings.T == approx(correlation * np.outer(s, s), abs=1e-5)
    shares = parts.own_shares
    for change in rng.normal(size=(20, n)):  # any other split, made as large as it can be, has a smaller product
        other = shares * np.exp(0.05 * change)
        other *= linalg.eigvalsh(correlation, np.diag(other))[0]
        assert np.log(other).sum() <= np.log(shares).sum() + 1e-6


@pytest.mark.parametrize("rho", [1e-4, 0.3, 0.999, 0.999999])
def test_equal_correlations_leave_one_minus_rho(rho):
    assert own_shares(equal(7, rho)) == approx(1 - rho, rel=1e-6)


def test_with_every_r_at_1_it_is_blue():
    data, options = [example("d_lifetime")], {"covariance": example("d_lifetime_covariance")}
    factors, blue = factors_of(*data, **options), exact(*data, model="weighted", **options).mu
    fit = factors.fit(np.zeros((1, 5)))
    mean, sd = fit.mean.item(), fit.sd.item()
    assert (factors.problem.frame.position(mean), factors.problem.frame.width(sd)) == approx((blue.mean, blue.sd))
    assert factors.parts.own_shares == approx([0.533, 0.341, 0.676, 0.417], abs=6e-4)


def convolved(name, rho):
    """With S = g² 11ᵀ, mu is that of the own errors alone plus a Student t: its mean, sd and P(mu > x)."""
    rows = exact(SHARED / f"{name}.csv").data.rows
    d, s = [row.value for row in rows], float(rows[0].plus)
    own, shift = exact(d, [s * (1 - rho) ** 0.5] * len(d)).mu, stats.t(2.6, scale=s * (rho * 0.6 / 1.3) ** 0.5)

    def above(x):
        return integrate.quad(lambda y: own.pdf(y) * shift.sf(x - y), -20, 40, points=sorted(map(float, d)), limit=200)[
            0
        ]

    return own.mean, (own.sd**2 + shift.var()) ** 0.5, above


@pytest.mark.parametrize(("name", "rho"), [("out5", 0.8), ("two99", 0.99), ("tri", 0.3)])
def test_a_shared_error_adds_a_student_t(name, rho):
    data, options = shared_file(name)
    mu, (mean, sd, above) = without_nuts(*data, **options), convolved(name, rho)
    assert (mu.mean, mu.sd) == approx((mean, sd), abs=NOISE * sd)
    assert mu.above(14) == approx(above(14), rel=0.1) and above(mu.interval[1]) == approx(0.025, rel=0.06)


@pytest.mark.parametrize(
    ("d", "rho", "mu_prior"),
    [([0, 100], 0.1, (100, 1)), ([0, 1000], 0.8, (500, 1)), ([0, 0.3, 100, 100.4], 0.3, (-100, 5))],
)
def test_a_prior_of_mu_near_one_cluster_between_them_or_far_from_all(d, rho, mu_prior):
    """Half the chains start where these posteriors have nothing. The shared shift is integrated out on a grid."""
    own, shift = (stats.t(2.6, scale=(variance * 0.6 / 1.3) ** 0.5) for variance in (1 - rho, rho))
    x, shifted = mu_prior[0] + mu_prior[1] * np.linspace(-6, 6, 121), np.arange(-400, 1300, 0.1)
    likelihood = shift.pdf(shifted - x[:, None]) @ own.pdf(shifted[:, None] - d).prod(1)
    weights = likelihood * stats.norm.pdf(x, *mu_prior)
    mean, sd = np.average(x, weights=weights), np.cov(x, aweights=weights, ddof=0) ** 0.5
    mu = without_nuts(d, [1] * len(d), correlation=equal(len(d), rho), mu_prior=mu_prior, bias=0)
    assert (mu.mean, mu.sd) == approx((mean, sd), abs=NOISE * sd)


def test_each_mode_has_the_far_tail_of_the_shared_error():
    """With a tail for only one of the two, the sd comes out 1.5% low whatever the seed."""
    d, rho = [10, 10.1, 11, 11.1], 0.99
    sd = (exact(d, [0.1] * 4).mu.sd ** 2 + rho * 0.6 / (1.3 - 1)) ** 0.5
    found = [without_nuts(d, [1] * 4, correlation=equal(4, rho), seed=seed).sd for seed in range(4)]
    assert np.mean(found) == approx(sd, rel=3 * gibbs.TARGET / len(found) ** 0.5)


def test_a_shared_error_does_not_average_away(tmp_path):
    data, options = shared_file("sys20")
    result, (mean, sd, _) = combine(*data, **options), convolved("sys20", 0.917431)
    assert (mean, sd) == approx((9.9189, 1.4153), abs=1e-4)
    assert result.ok and (result.mu.mean, result.mu.sd) == approx((mean, sd), abs=NOISE * sd)
    found = strict_json((save(result, tmp_path / "out") / "result.json").read_text())
    assert found["measurements"][0]["own_share"] == approx(1 - 0.917431) and found["cautious"] is None
    [block] = found["blocks"]  # of which the data say nothing, so that it keeps its prior
    assert block["rows"] == list(range(1, 21)) and (block["r"]["mean"], block["r"]["sd"]) == approx((1, 1), abs=0.05)
    assert all(words in render(result, "latex") for words in ("own share", "error shared by", "safe range"))


def importance_sampled(d, parts, lower=-np.inf, mu_prior=(0, np.inf), count=400_000):
    """Each omega from a flatter gamma and mu from a Student t, weighed by the dense Gaussian likelihood."""
    rng, own, shared = np.random.default_rng(3), np.diag(parts[0]), parts[1]
    flat, wide = stats.gamma(0.6, scale=2), stats.t(2, np.mean(d), 2)
    omega, mu = flat.rvs((count, len(d) + 1), rng), wide.rvs(count, rng)
    covariance, gaps = own / omega[:, None, :-1] + shared / omega[:, -1, None, None], d - mu[:, None]
    log_w = (stats.gamma.logpdf(omega, 1.3, scale=1 / 0.6) - flat.logpdf(omega)).sum(1) - wide.logpdf(mu)
    chi2 = (
        np.vecdot(gaps, np.linalg.solve(covariance, gaps[..., None])[..., 0]) + ((mu - mu_prior[0]) / mu_prior[1]) ** 2
    )
    weights = np.exp(log_w - (np.linalg.slogdet(covariance)[1] + chi2) / 2) * (mu > lower)
    mean = np.average(mu, weights=weights)
    return mean, np.average((mu - mean) ** 2, weights=weights) ** 0.5


@pytest.mark.parametrize("known", [{}, {"lower": 12}, {"mu_prior": (9, 1)}])
def test_lifetimes_against_importance_sampling(known):
    data, options = [example("d_lifetime")], {"covariance": example("d_lifetime_covariance")}
    read, _ = load(*data, **options)
    d, s = (np.array([float(getattr(row, name)) for row in read.rows]) for name in ("value", "plus"))
    own = np.array([0.5328, 0.3409, 0.6756, 0.4166]) * s**2
    mean, sd = importance_sampled(d, (own, read.correlation * np.outer(s, s) - np.diag(own)), **known)
    mu = without_nuts(*data, **options, **known)
    assert (mu.mean, mu.sd) == approx((mean, sd), abs=2 * NOISE * sd)


@pytest.mark.parametrize("seed", [1, 2])
def test_two_correlated_results_do_not_outweigh_two_independent_ones(seed):
    """A rare mode near 0 makes much of the variance. The pair's shared error, levelled, is integrated out on a grid."""
    d, s, t = np.array([0, 0.4, 15, 15.3]), np.array([1, 1.1, 1, 1.2]), stats.t(2.6, scale=(0.6 / 1.3) ** 0.5)
    own, shared = np.sqrt(0.2 * s[:2] ** 2 + 0.8 * 0.05**2), 0.8**0.5 * 1.05
    x, shift = np.arange(-15, 30, 0.1)[:, None], np.arange(-60, 60, 0.05)
    pair = t.pdf((d[:2] - (x + shared * shift)[..., None]) / own).prod(2) @ t.pdf(shift)
    weights = pair * t.pdf((d[2:] - x) / s[2:]).prod(1)
    mean, sd = np.average(x[:, 0], weights=weights), np.cov(x[:, 0], aweights=weights, ddof=0) ** 0.5
    mu = without_nuts(d, s, seed=seed, **RARE_MODE)
    assert (mu.mean, mu.sd) == approx((mean, sd), abs=NOISE * sd)
    assert mu.below(7) == approx(weights[x[:, 0] < 7].sum() / weights.sum(), rel=0.15)


def test_clusters_at_0999_pass_the_checks():
    d, s, correlation = [0, 1, 20, 20.4], [1, 1, 1, 1], np.kron(np.eye(2), equal(2, 0.999))
    result, other = combine(d, s, correlation=correlation), without_nuts(d, s, correlation=correlation, seed=2)
    assert result.ok and len(result.mu.modes) == 2
    assert (result.mu.mean, result.mu.sd) == approx((other.mean, other.sd), abs=0.03 * other.sd)


def test_weak_correlations_are_nearly_independence():
    d, s = [0, 0.4, -0.3, 20, 20.5, 19.9], [1, 1, 1, 1, 1.1, 1.2]
    mu, right = without_nuts(d, s, correlation=equal(6, 1e-6)), exact(d, s).mu
    assert (mu.mean, mu.sd) == approx((right.mean, right.sd), abs=NOISE * right.sd)


def test_no_sd_where_the_data_say_nothing_of_a_shared_factor_with_a_heavy_tail():
    data, options = shared_file("tri")
    mu = without_nuts(*data, prior="cautious", **options)
    assert mu.sd is None and mu.median == approx(10.06, abs=0.05)
    assert moments.tails(factors_of([1, 2, 3], [1, 2, 3], correlation=equal(3, 0.5), prior="cautious"), np.eye(1)) > 3


def test_a_model_file_scales_own_and_shared_errors_and_adds_to_them():
    Path("mine.py").write_text(
        "import numpy as np\n"
        "def build(mu, data):\n"
        "    data.observe(mu, r=np.array([1.0, 2.0, 3.0]), r_shared=0.5, extra=0.7)\n"
    )
    data, options = shared_file("tri")
    result = combine(*data, model="mine.py", **options)
    inverse = np.linalg.inv(np.diag(0.7 * np.array([1, 4, 9]) + 0.49) + 0.3 * 0.25)
    assert result.mu.mean == approx(inverse.sum(0) @ [10, 10.5, 9.7] / inverse.sum(), abs=5 * result.sampler.mcse)
    assert result.mu.sd == approx(inverse.sum() ** -0.5, abs=5 * result.sampler.diagnostics["mu"]["mcse_sd"])
