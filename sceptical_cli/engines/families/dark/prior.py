"""What the two engines must agree on for the dark-uncertainty model: the scales of its priors, and its inputs."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_MAD_TO_SD = 1.4826
LEAST_TAU_SCALE = 0.1  # in units of the median uncertainty
_FEW = 4  # results
_VAGUE, _USELESS = 15.0, 60.0  # times the second least uncertainty: between them a result fades out of the priors
_MOST_CUTS = 32


class Scales(NamedTuple):
    """Of the half-Cauchy priors."""

    tau: float
    sigma: float
    floored: bool  # the values scatter too little to give tau's scale


def _unshared(problem: Problem) -> np.ndarray:
    """The uncertainties less the variance common to all results, which shifts them alike and cannot make a scatter."""
    if problem.correlation is None:
        return problem.s
    covariance = problem.correlation * np.outer(problem.s, problem.s)
    return np.sqrt(covariance.diagonal() - max(covariance.min(), 0.0))


def _vagueness(problem: Problem) -> np.ndarray:
    """0 up to 15 times the second least uncertainty, and 1 from 60 times on; between them, linear in the logarithm."""
    s = _unshared(problem)
    return np.log(np.clip(s / np.sort(s)[:2].max(), _VAGUE, _USELESS) / _VAGUE) / math.log(_USELESS / _VAGUE)


def informative(problem: Problem) -> np.ndarray:
    """Which results count for at least a half in the priors."""
    return _vagueness(problem) <= 0.5


def prior_scales(problem: Problem) -> Scales:
    """The scales that the results give, without the vague ones: those may lie anywhere, whatever the size of tau.

    One cut in the uncertainty would make the answer jump as a result crosses it. So the scales are the geometric means
    over all cuts from 15 to 60 times the second least uncertainty.
    """
    vagueness = _vagueness(problem)
    if not vagueness.any():
        return _scales_of(problem)
    edges = np.unique(np.append(vagueness, 1.0))  # cuts between two neighbours keep the same results
    if len(edges) > _MOST_CUTS:  # among so many results, one more hardly moves a median
        edges = np.quantile(edges, np.linspace(0, 1, _MOST_CUTS))
    shares = np.diff(edges)
    tau, sigma, floored = np.array([_scales_of(problem.select(vagueness <= cut)) for cut in edges[:-1]]).T
    return Scales(float(np.prod(tau**shares)), float(np.prod(sigma**shares)), bool(floored @ shares > 0.5))


def _scales_of(problem: Problem) -> Scales:
    """As in the NIST Consensus Builder: 1.4826 MAD of the values for tau, the median uncertainty for the sigma_i.

    The MAD is 0 for one result, or when most values are equal, and a scale of 0 would forbid any dark uncertainty
    however far off the others lie. So tau's scale is at least a tenth of the median uncertainty. A floor, unlike
    a special case for 0, keeps the answer continuous in the values.
    """
    d = (problem.d - np.median(problem.d)) + problem.d_low
    scatter = _MAD_TO_SD * float(np.median(np.abs(d - np.median(d))))
    median_s = float(np.median(_unshared(problem)))
    floor = LEAST_TAU_SCALE * median_s
    return Scales(max(scatter, floor), median_s, scatter < floor)


def usable_dof(problem: Problem) -> np.ndarray | None:
    """The degrees of freedom, if any is finite. Those of correlated results are ignored."""
    if problem.dof is None or problem.correlation is not None or not np.isfinite(problem.dof).any():
        return None
    return problem.dof


def cautions(problem: Problem, prior: Prior) -> list[str]:
    """Where the model departs from the Consensus Builder's, or rests on its prior."""
    said, n = [], int(informative(problem).sum())
    if vague := int((_vagueness(problem) > 1e-9).sum()):
        said.append(
            f"Results over {_VAGUE:.0f} times vaguer than the second most precise count less for the prior of tau, "
            f"and from {_USELESS:.0f} times not at all: here {vague} of the {problem.n}."
        )
    if n == 1:
        said.append("One result says nothing of tau, whose prior was given a tenth of the uncertainty as its scale.")
    elif prior_scales(problem).floored:
        said.append(
            "Most values are equal, or nearly, so they give no scale for the prior of tau. "
            "It was set to a tenth of the median uncertainty."
        )
    if 1 < n <= _FEW:
        said.append(
            f"With only {n} results tau rests on its prior, whose scale comes from the same few values. "
            "If they agree by chance, the interval is too narrow."
        )
    if problem.dof is not None and problem.correlation is not None:
        said.append("The stated degrees of freedom are ignored, as the results are correlated.")
    return said


def legend(problem: Problem) -> list[str]:
    tau = "tau is the dark uncertainty, added in quadrature to every result's own"
    if usable_dof(problem) is None:
        return [f"{tau}."]
    return [f"{tau}; sigma[i] is result i's own, given its degrees of freedom."]
