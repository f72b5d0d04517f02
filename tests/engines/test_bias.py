"""The posterior with a shared bias, against quad and closed forms."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from quadrature import Quadrature
from scipy import integrate, stats
from support import INPUTS, exact, example

from sceptical_cli import combine
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines.sampled import SampledDistribution

CASES = {
    "one result": ([10], [1], {}, 1),
    "two modes": ([0, 0.5, 40, 41], [1, 1, 1, 1], {}, 1),
    "peaks 1e6 widths apart": ([0, 0.5, 1e6, 1e6 + 1], [1, 1, 1, 1], {}, 1),
    "a tiny bias": ([0, 3, 4], [1, 2, 1], {}, 1e-5),
    "a huge bias": ([0, 3, 4], [1, 2, 1], {}, 1e5),
    "tails heavier than the bias's": ([0], [1], {"delta": 0.4}, 1),
    "Gaussian tails": ([0, 3], [1, 2], {"model": "weighted"}, 0.3),
    "asymmetric": ([1, 3, 9], [2, 0.3, 1], {"minus": [0.5, 1.5, 4]}, 0.9),
}


def t2_cdf(t):
    return 0.5 + t / (2 * math.sqrt(2 + t * t))


@pytest.mark.parametrize("name", CASES)
def test_against_quad(name):
    d, s, options, scale = CASES[name]
    free = exact(d, plus=s, **({"minus": s} | options)).mu
    ours, theirs = WithBias.of(free, scale), Quadrature(d, s, **options)
    for p in (0.025, 0.3, 0.975):
        x = ours.quantile(p)
        theirs.cuts = np.union1d(theirs.cuts, x + scale * np.outer([-1, 1], 4.0 ** np.arange(-1, 12)))
        assert theirs.expect(lambda m, x=x: t2_cdf((x - m) / scale)) == approx(p, abs=1e-7)
    density = theirs.expect(lambda m: (2 + ((x - m) / scale) ** 2) ** -1.5 / scale)
    assert ours.pdf(x) == approx(density, rel=1e-6)
    assert ours.mean is None and ours.sd is None


@pytest.mark.parametrize(
    "known", [{"lower": 1}, {"lower": 60}, {"lower": -1, "upper": 0.5}, {"mu_prior": (8, 2)}, {"mu_prior": (1, 1e-4)}]
)
def test_what_is_known_of_mu_applies_after_the_convolution(known):
    free, bounded = (exact([0], [1], model="weighted", **options).mu for options in ({}, known))
    ours = WithBias.of(free, 2, bounded.problem)
    mean, sd = known.get("mu_prior", (0, math.inf))
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)

    def mass(low, high):
        def g(x):
            return weights @ (2 + ((x - nodes) / 2) ** 2) ** -1.5 * math.exp(-(((x - mean) / sd) ** 2) / 2)

        cuts = np.clip([low, mean - 10 * sd, mean, mean + 10 * sd, high], low, high)
        return sum(integrate.quad(g, a, b, epsabs=0)[0] for a, b in pairwise(cuts) if a < b)

    lower, upper = known.get("lower", -math.inf), known.get("upper", math.inf)
    for p in (0.025, 0.5, 0.975):
        assert mass(lower, ours.quantile(p)) / mass(lower, upper) == approx(p, abs=1e-6)


@pytest.mark.parametrize(
    ("data", "median", "u", "interval", "last"),
    [
        ([example("kaon")], 493.667177, 0.020815, (493.627024, 493.708959), 1e-6),
        ([example("newton_g")], 6.6742392, 0.0001135, (6.6739007, 6.6745787), 1e-7),
        ([[10], [1]], 10, 1.7515, (4.9375, 15.0625), 1e-4),
    ],
)
def test_values_found_by_another_program(data, median, u, interval, last):
    result = exact(*data)
    ours = WithBias.of(result.mu, min(row.plus for row in result.data.included))
    assert (ours.median, ours.u, *ours.interval) == approx((median, u, *interval), abs=last)


def test_a_gibbs_mixture_and_draws_give_the_exact_answer():
    d, s = [0, 3, 4], [1, 2, 1]
    free = exact(d, s).mu
    draws = free.scaled.quantile((np.arange(4000) + 0.5) / 4000)
    counted = Posterior(SampledDistribution(draws, free.problem, moments=2, ess=4000), free.problem, 0.95)
    right = WithBias.of(free)
    for other, error in (combine(d, s, engine="gibbs").mu, 0.03), (counted, 0.005):
        ours = WithBias.of(other)
        assert (ours.median, ours.u, *ours.interval) == approx((right.median, right.u, *right.interval), abs=error)


def test_a_precise_posterior_leaves_the_t_itself():
    ours = WithBias.of(exact([5], [1e-9], model="weighted").mu, 3)
    assert ours.interval == approx(stats.t(2, 5, 3).interval(0.95), rel=1e-7)


def test_twenty_results_with_one_systematic():
    ours = WithBias.of(combine(INPUTS / "shared_errors/sys20.csv", shared="syst", engine="gibbs").mu)
    assert (ours.median, ours.u, *ours.interval) == approx((9.92, 1.80, 4.69, 15.15), abs=0.05)
