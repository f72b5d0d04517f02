"""What the two engines must agree on for the dark-uncertainty model: the scales of its priors, and its inputs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_MAD_TO_SD = 1.4826
LEAST_TAU_SCALE = 0.1  # in units of the median uncertainty
_FEW = 4  # results
_VAGUE = 30 * (1 + 1e-12)  # times the second least uncertainty; rounding must not decide for exactly 30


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


def informative(problem: Problem) -> np.ndarray:
    """Which results set the priors. A vague one may lie anywhere, so it says nothing of the size of tau."""
    s = _unshared(problem)
    return s <= _VAGUE * np.sort(s)[:2].max()


def prior_scales(problem: Problem) -> Scales:
    """As in the NIST Consensus Builder: 1.4826 MAD of the values for tau, the median uncertainty for the sigma_i.

    The MAD is 0 for one result, or when most values are equal, and a scale of 0 would forbid any dark uncertainty
    however far off the others lie. So tau's scale is at least a tenth of the median uncertainty. A floor, unlike
    a special case for 0, keeps the answer continuous in the values.
    """
    problem = problem.select(informative(problem))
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
    if n < problem.n:
        said.append(
            f"The prior of tau comes from {n} of the {problem.n} results: "
            f"the rest are over {_VAGUE:.0f} times vaguer than the second most precise."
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
