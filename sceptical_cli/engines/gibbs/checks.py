"""Whether the Gibbs chains have converged, and how large their Monte Carlo error is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.gibbs.chains import GROUPS, Sweeps
from sceptical_cli.engines.report import MAX_R_HAT, MIN_ESS

MAX_ERROR = 0.03  # of the mean and of the sd, in units of the sd


class Convergence(NamedTuple):
    """The first two have an element for each quantity."""

    mean_error: np.ndarray  # in units of the sd
    error: np.ndarray  # the same, or that of the sd if it is larger
    r_hat: np.ndarray  # for each quantity, and then each factor
    draws: float  # what the weighted draws are worth

    def ess(self, quantity: int) -> float:
        return min(float(self.mean_error[quantity] + 1e-9) ** -2, self.draws)

    @property
    def passes(self) -> bool:
        return not self.failures([""] * len(self.r_hat), jump=True)

    @property
    def roughly_passes(self) -> bool:
        """Whether the quantities alone are good to 0.02 sd."""
        settled = self.r_hat[: len(self.error)].max() <= MAX_R_HAT
        return bool(settled and self.error.max() < 0.02 and self.draws >= MIN_ESS)

    def failures(self, names: list[str], jump: bool) -> list[str]:
        """`names` are those of the quantities and the factors."""
        remedy = "raise --draws" if jump else "leave out --no-jump, or raise --draws"
        worst, found = int(np.nan_to_num(self.r_hat, nan=np.inf).argmax()), []
        if not self.r_hat[worst] <= MAX_R_HAT:
            found.append(f"R-hat of {names[worst]} is {self.r_hat[worst]:.3f}, above {MAX_R_HAT} ({remedy})")
        if not self.error.max() <= MAX_ERROR:
            found.append(f"the Monte Carlo error is {self.error.max():.2g} sd, above {MAX_ERROR} ({remedy})")
        if not self.draws >= MIN_ESS:
            found.append(f"the ESS is {self.draws:.0f}, below {MIN_ESS} (raise --draws)")
        return [f"Gibbs sampling: {text}" for text in found]


def assess(sweeps: Sweeps, has_sd: np.ndarray, bounded: bool) -> Convergence:
    weight = sweeps.weight[..., None] / sweeps.weight.sum()
    low, middle, high = np.quantile(sweeps.mu, [0.16, 0.5, 0.84], axis=(0, 1))
    # The Gaussians' own moments have less noise than the draws of mu, but know nothing of the bounds.
    place, sd = (sweeps.mu - middle, 0 * sweeps.sd) if bounded else (sweeps.mean - middle, sweeps.sd)
    reach = np.where(has_sd, np.inf, 3 * (high - low))  # without an sd, judge the bulk
    place, sd = np.clip(place, -reach, reach), np.minimum(sd, reach)
    place = place - (weight * place).sum((0, 1))
    square = place**2 + sd**2
    variance = (weight * square).sum((0, 1))
    mean_error = _standard_error(weight * place) / np.sqrt(variance)
    sd_error = _standard_error(weight * (square - variance)) / (2 * variance)
    r_hat = [_nested_r_hat(x) for x in (np.arcsinh((sweeps.mu - middle) / (high - low)), sweeps.log_omega)]
    return Convergence(mean_error, np.maximum(mean_error, sd_error), np.concatenate(r_hat), 1 / (weight**2).sum())


def _standard_error(terms: np.ndarray) -> np.ndarray:
    """Of a sum of terms with mean 0: from the scatter of the chains, or of their groups if that is larger."""
    chains = terms.sum(0)
    groups = chains.reshape(GROUPS, -1, chains.shape[1]).sum(1)
    return np.sqrt(np.maximum((chains**2).sum(0), (groups**2).sum(0) * GROUPS / (GROUPS - 1)))


def _nested_r_hat(draws: np.ndarray) -> np.ndarray:
    """R-hat for many short chains: the variance between the groups against that within them.

    C. Margossian and others, arXiv:2110.13017.
    """
    groups = draws.reshape(len(draws), GROUPS, -1, draws.shape[2])
    return np.sqrt(1 + groups.mean((0, 2)).var(0, ddof=1) / groups.var((0, 2)).mean(0))
