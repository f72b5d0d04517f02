"""The significance of a difference: from a prediction, or between any two independent posteriors."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import Quote
from sceptical_cli.answers.tension import Against, JointAgainst, Significance
from sceptical_cli.engines.convolution import smoothed
from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.exact.tails import log_lesser_tail
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.precise import Frame, as_decimal, difference
from sceptical_cli.question.presentation import Theory
from sceptical_cli.question.problem import Problem

POINT = 1e-6  # a Gaussian this much narrower than the other side stands in for an exact number
_LEAST_COUNTED = 0.005  # the least tail that plain draws give to a tenth of a sigma
_MOST_APART = 1e12  # in sigma, or as a ratio of widths


def sigma_of(log_tail: float) -> float:
    """From the log of a one-sided probability."""
    from scipy.special import ndtri_exp

    return max(0.0, -float(ndtri_exp(log_tail)))


def as_stated(gap: float, u: float) -> Significance:
    return Significance(gap, u, abs(gap) / u)


def significance(first: Posterior, second: Posterior) -> Significance:
    """Of first - second, which are independent and have no bounds."""
    tail = log_lesser_tail(_integrable(first), _integrable(second))
    least = max(_least_tail(first), _least_tail(second))
    more_than = least > 0 and tail < math.log(least)
    sigma = sigma_of(math.log(least) if more_than else tail)
    if first.sd and second.sd and first.mean is not None and second.mean is not None:
        gap, u = difference(first.mean, second.mean), math.hypot(first.sd, second.sd)
    else:
        gap, u = difference(first.median, second.median), None
    return Significance(gap, u, sigma, least > 0, more_than, (first, second))


def _integrable(mu: Posterior) -> ExactDistribution:
    return mu.scaled if isinstance(mu.scaled, ExactDistribution) else smoothed(mu.scaled, mu.problem)


def _least_tail(mu: Posterior) -> float:
    """The least that draws can resolve; 0 for an integral."""
    if not isinstance(mu.scaled, ExactDistribution):
        return max(mu.scaled.resolution, _LEAST_COUNTED)
    return mu.scaled.resolution if mu.scaled.resolution > Density.resolution else 0.0


def one_value(value: Decimal, width: float) -> Problem:
    return Problem(Frame(value, as_decimal(width)), np.zeros(1), np.zeros(1), np.ones(1), np.ones(1))


def gaussian(value: Decimal, sd: float, level: float) -> Posterior:
    problem = one_value(value, sd)
    return Posterior(ExactDistribution(Weighted, problem), problem, level)


def against(theory: Theory, quote: Quote, mean: float, sides: tuple[float, float], external: float = 0.0) -> Against:
    """`mean` is the weighted average, and `sides` its errors up and down: the one that faces the prediction counts."""
    value, u = quote.settings.as_mu(theory.value), theory.u / theory.value if quote.data.log else theory.u
    gap, rest = difference(mean, value), math.hypot(u, external)
    weighted = as_stated(gap, math.hypot(sides[gap > 0], rest))
    if not max(weighted.sigma, rest / min(sides)) < _MOST_APART:
        raise UserError(
            f"--against {' '.join(theory.words)} is farther from the results, in its value or its uncertainty, than "
            "the arithmetic can hold. Check the exponents and the unit."
        )
    predicted = gaussian(value, max(rest, POINT * min(*sides, quote.mu.width)), quote.mu.level)
    with_bias = significance(quote.safe, predicted) if quote.safe else None
    return Against(weighted, significance(quote.mu, predicted), with_bias, value, u, quote)


def check_quantities(theories: tuple[Theory, ...], names: tuple[str, ...]) -> None:
    for theory in theories:
        if theory.quantity is None:
            raise UserError("In a joint fit, against= names its quantities: {name: (value, u)}.")
        if theory.quantity not in names:
            raise UserError(f'--against names "{theory.quantity}", which is no quantity. They are: {", ".join(names)}.')


def of_joint(answer: Joint) -> JointAgainst:
    """The predictions are independent of each other."""
    fit, theories = answer.weighted, answer.settings.against
    places = [answer.design.names.index(str(theory.quantity)) for theory in theories]
    each = {
        str(theory.quantity): against(theory, answer.quotes[str(theory.quantity)], fit.means[k], (fit.sds[k],) * 2)
        for theory, k in zip(theories, places, strict=True)
    }
    gaps, u = np.array([(x.weighted.difference, x.weighted.u) for x in each.values()]).T
    shares = np.array(fit.sds)[places] / u
    correlation = fit.correlation[np.ix_(places, places)] * np.outer(shares, shares)
    np.fill_diagonal(correlation, 1)
    if np.linalg.eigvalsh(correlation)[0] < 1 / _MOST_APART:
        raise UserError("--against names quantities that are almost fully correlated. Give one of them at a time.")
    chi2 = float(gaps / u @ np.linalg.solve(correlation, gaps / u))
    log_p = _log_chi2_p(chi2, len(each))
    return JointAgainst(each, chi2, len(each), math.exp(log_p), sigma_of(log_p - math.log(2)))


def _log_chi2_p(chi2: float, dof: int) -> float:
    """The sum of `chi2_p_value`, in logs: p itself underflows at 38 sigma."""
    from scipy.special import gammaln, log_ndtr, xlogy

    powers = dof / 2 - np.arange(1, dof // 2 + 1)
    odd = math.log(2) + log_ndtr(-math.sqrt(chi2)) if dof % 2 else -math.inf
    return min(0.0, float(np.logaddexp.reduce([odd, *(xlogy(powers, chi2 / 2) - chi2 / 2 - gammaln(powers + 1))])))
