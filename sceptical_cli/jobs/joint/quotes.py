"""What a joint fit quotes for each quantity: the lines that jobs/quoting.py chooses from, and their shared bias."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from sceptical_cli.answers.bias import WithBias, credible_errors, credible_errors_of_draws
from sceptical_cli.answers.budget import InParts
from sceptical_cli.answers.joint import Joint, gaussians
from sceptical_cli.answers.joint_modes import Cloud
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, SCHMELLING, Quote
from sceptical_cli.answers.result import Result
from sceptical_cli.jobs import combination, flags, quoting
from sceptical_cli.methods.least_squares import least_squares
from sceptical_cli.methods.schmelling import schmelling_fit
from sceptical_cli.question.design import Design
from sceptical_cli.question.settings import Settings

_FEWEST_FOR_DARK = 3  # results; with fewer it has no sd


def with_quotes(answer: Joint) -> Joint:
    """Add each quantity's shared bias and its answer to quote, and the quantities that extrapolate."""
    design, settings = answer.design, answer.settings
    beyond, own = _extrapolated(answer), _with_bias(answer, answer.watched, answer.cloud)
    schmelling = []
    if (beyond or answer.scattered) and not settings.model_named:
        schmelling = _with_bias(answer, *gaussians(schmelling_fit(design.problem), design, settings.level))
    quotes = {}
    for k, name in enumerate(design.names):
        flagged, stand_in = (name in beyond, name in answer.scattered), schmelling[k][0] if schmelling else None
        line, reason, dark = quoting.choose(answer.watched[k], settings, *flagged, partial(_dark, answer, k), stand_in)
        mu, safe = (schmelling if line == SCHMELLING else own)[k]
        found = quoting.of_dark(dark, settings) if dark else Quote(line, reason, mu, safe, answer.data, settings, None)
        parts = answer.parts[name]
        in_parts = InParts(answer.weighted.means[k], parts, answer.engine == "exact") if parts else None
        quotes[name] = replace(found, unit=design.units[k], quantity=name, in_parts=in_parts)
    shown = settings.bias or settings.as_in_paper
    with_bias = {name: safe for name, (_, safe) in zip(design.names, own, strict=True) if safe and shown}
    return replace(answer, quotes=quotes, with_bias=with_bias, extrapolated=beyond)


def _with_bias(answer: Joint, watched: list[Posterior], cloud: Cloud) -> list[tuple[Posterior, WithBias | None]]:
    """Each quantity's posterior, and the same with a shared bias."""
    design, given = answer.design, answer.settings.bias
    posteriors = watched[: len(design.names)]
    if given is not None:
        return [(mu, WithBias.of(mu, given) if given else None) for mu in posteriors]
    scales = zip(posteriors, _scales(design, _credible_errors(design, watched, cloud)), strict=True)
    return [(mu, WithBias.of(mu, mu.frame.width(scale))) for mu, scale in scales]


def _credible_errors(design: Design, watched: list[Posterior], cloud: Cloud) -> np.ndarray:
    """Of each result: from the posterior of what it measures if that is watched, and else from the draws."""
    problem = design.problem
    errors, left = problem.s.copy(), np.ones(problem.n, bool)
    for mu, readout in zip(watched, design.readout, strict=True):
        signs = 1.0 * (problem.design == readout).all(1) - (problem.design == -readout).all(1)
        if (rows := signs != 0).any():
            errors[rows], left[rows] = credible_errors(mu.scaled, (signs * problem.d)[rows], problem.s[rows]), False
    from_watched = problem.design @ np.linalg.pinv(design.readout)
    for k in np.flatnonzero(left):
        errors[k] = credible_errors_of_draws(cloud.mu @ from_watched[k], cloud.weights, problem.d[k], problem.s[k])
    return errors


def _scales(design: Design, errors: np.ndarray) -> list[float]:
    """Fit the results as if independent, with these errors. A quantity's scale is its u, over the root of the largest
    share that one result has of its variance. For results of one quantity that is the least error.
    """
    fit = least_squares(replace(design.problem, plus=errors, minus=errors, correlation=None))
    levers = design.readout[: len(design.names)] @ fit.levers
    return ((levers**2).sum(1) / np.abs(levers).max(1)).tolist()


def _extrapolated(answer: Joint) -> tuple[str, ...]:
    design, problem, found = answer.design, answer.problem, []
    if problem.correlation is None:
        return ()
    for k, margin in enumerate(_scales(design, problem.s)):
        mu = answer.watched[k]
        if alone := design.alone(k):  # its results may be correlated with others only
            found.append(flags.extrapolates(replace(mu, problem=replace(alone, correlation=np.eye(alone.n)))))
        else:
            found.append(flags.extrapolates_among_sums(mu, problem, design.readout[k], margin))
    return tuple(compress(design.names, found))


def _dark(answer: Joint, k: int) -> Result | None:
    """The model with a dark uncertainty, on the results of quantity k. It has no meaning where sums take part."""
    data = answer.design.results_of(k, answer.data)
    if data is None or len(data.rows) < _FEWEST_FOR_DARK:
        return None
    return combination.combine(data, Settings(DARK, engine="exact", level=answer.settings.level), brief=True)
