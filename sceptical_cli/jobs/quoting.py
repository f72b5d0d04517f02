"""Decide what a combination quotes. No other code chooses between lines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sceptical_cli.answers.bias import WithBias, default_scale
from sceptical_cli.answers.budget import InParts, Part
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, NAMED, SCEPTICAL, SCHMELLING, External, Quote, Tau
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.convolution import Gaussian, convolve
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.errors import UserError
from sceptical_cli.methods.schmelling import schmelling
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.problem import MAX_RANGE, Problem
from sceptical_cli.question.settings import Settings

Fit = Callable[[Measurements, Settings], Result]

_NAMED = "This model was chosen with --model."
_EXTRAPOLATES = (
    "Shared errors would put the sceptical result beyond every input, so Schmelling's average is quoted, which cannot "
    "extrapolate."
)
_SCATTERS = (
    "The results scatter as a group, not through one or two outliers. The sceptical uncertainty does not grow with "
    "such a scatter, so the model with a dark uncertainty is quoted."
)
_DARK_IS_NO_WIDER = (
    "The results scatter as a group, but a dark uncertainty would not widen the answer, so the sceptical one is quoted."
)
_NO_DARK = (
    "The results scatter as a group, and the sceptical uncertainty does not grow with such a scatter. A dark "
    "uncertainty needs three results for a quantity alone, and no sums, so Schmelling's average is quoted: least "
    "squares, widened by the scatter."
)
_NEITHER_IS_WIDER = (
    "The results scatter as a group, but widening least squares by that scatter would not widen the answer, so the "
    "sceptical one is quoted. A dark uncertainty needs three results for a quantity alone, and no sums."
)
_USUAL = "The results neither scatter as a group nor put the answer beyond them all, so the sceptical model is quoted."


def quote(result: Result, fit: Fit) -> Quote:
    """`fit` runs another model on the same results."""
    found, parts = replace(_first_that_applies(result, fit), flags=tuple(result.flags)), result.parts
    if not parts:
        return found
    if size := result.blue_external:
        parts += (Part("external", (), size),)
    return replace(found, in_parts=InParts(result.weighted.mean, parts, result.is_blue))


def choose(
    mu: Posterior,
    settings: Settings,
    extrapolates: bool,
    scatters: bool,
    fit_dark: Callable[[], Result | None],
    schmelling: Posterior | None = None,
) -> tuple[str, str, Result | None]:
    """The first line that applies, the reason, and the dark fit if that is the line. `mu` is of the run's model.

    In a joint fit there may be no dark fit. Then `schmelling` stands in for it, since it too grows with a scatter.
    """
    if settings.model_named:
        return NAMED, _NAMED, None
    if extrapolates:
        return SCHMELLING, _EXTRAPOLATES, None
    if not scatters:
        return SCEPTICAL, _USUAL, None
    if (dark := fit_dark()) is None:
        wider = schmelling and schmelling.width > mu.width
        return (SCHMELLING, _NO_DARK, None) if wider else (SCEPTICAL, _NEITHER_IS_WIDER, None)
    return (DARK, _SCATTERS, dark) if dark.mu.width > mu.width else (SCEPTICAL, _DARK_IS_NO_WIDER, None)


def _first_that_applies(result: Result, fit: Fit) -> Quote:
    settings, problem = result.settings, result.mu.problem
    fit_dark = partial(fit, result.data, replace(settings, model=DARK, engine="exact", doubt=(), bias=None))
    line, reason, dark = choose(result.mu, settings, result.extrapolates, result.scatters, fit_dark)
    if line == SCHMELLING:
        mu = _schmelling(problem, settings)
        free = _schmelling(problem.unconstrained, settings) if settings.constrains_mu else mu
        return _of_line(line, reason, result, mu, free)
    return of_dark(dark, settings) if dark else _of_model(line, reason, result)


def of_dark(dark: Result, settings: Settings) -> Quote:
    """`settings` are those of the run that quotes it."""
    return replace(_of_model(DARK, _SCATTERS, replace(dark, settings=settings)), cautions=dark.cautions)


def _of_model(line: str, reason: str, result: Result) -> Quote:
    free = result.unconstrained
    found = _of_line(line, reason, result, result.mu, free.mu if free else None)
    if found.model != DARK:
        return found
    from sceptical_cli.engines.families.dark.prior import prior_scales  # most runs never load that model

    scale = result.mu.frame.width(prior_scales(result.mu.problem).tau)
    return replace(found, tau=Tau(result.variables["tau"], scale))


def _of_line(line: str, reason: str, result: Result, mu: Posterior, free: Posterior | None) -> Quote:
    """`free` is `mu` without bounds or a prior of mu; None where that would take a second NUTS run."""
    settings, external = result.settings, None
    if mu is result.mu and result.with_bias and not settings.external:
        return Quote(line, reason, mu, result.with_bias, result.data, settings, result.data.unit)
    scale = settings.bias if settings.bias is not None or free is None else default_scale(free)
    if settings.external:
        if free is None:
            raise UserError(
                "--external starts from the result without --lower, --upper and --mu-prior, which here would take a "
                "second NUTS run. Leave those out."
            )
        external = External(settings.external.size(mu.median if mu.mean is None else mu.mean, mu.problem.log), mu)
        mu = _with_external(free, mu.problem, external.size)
        free = _with_external(free, free.problem, external.size) if settings.constrains_mu else mu
    safe = WithBias.of(free, scale, mu.problem) if free and scale else None
    return Quote(line, reason, mu, safe, result.data, settings, result.data.unit, external=external)


def _with_external(free: Posterior, problem: Problem, size: float) -> Posterior:
    scaled = size / float(free.frame.scale)
    if not 1 / MAX_RANGE < scaled < MAX_RANGE:
        raise UserError(
            f"--external comes to {size:g}, beside the least uncertainty {free.frame.scale}. Check its exponent and "
            "its unit; a percentage needs an answer that is not 0."
        )
    return Posterior(convolve(free.scaled, problem, Gaussian(scaled)), problem, free.level)


def _schmelling(problem: Problem, settings: Settings) -> Posterior:
    """As a Gaussian, within the bounds and under the prior of mu that the problem has."""
    average, _ = schmelling(problem.d, problem.s, problem.correlation)
    mean, sd = np.array([average.mean]), np.array([average.sd])
    alone = Problem(
        problem.frame, mean, np.zeros(1), sd, sd, None, problem.lower, problem.upper, problem.mu_prior, log=problem.log
    )
    return Posterior(ExactDistribution(Weighted, alone), problem, settings.level)
