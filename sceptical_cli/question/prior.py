"""The prior on the rescaling of an uncertainty: r = omega^(-1/2), omega ~ Gamma(shape delta, rate lambda)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.numerics.gamma import log_gamma, log_moment_ratio, mean_factor
from sceptical_cli.numerics.roots import solve
from sceptical_cli.numerics.summary import QUANTILES, Summary

PARAMETER_RANGE = (1e-6, 1e9)
SIGMA_R_RANGE = (1e-4, 1e3)


@dataclass(frozen=True)
class Prior:
    delta: float
    lam: float
    name: str | None = None

    def __post_init__(self) -> None:
        low, high = PARAMETER_RANGE
        for option, value in ("--delta", self.delta), ("--lambda", self.lam):
            if not low <= value <= high:
                raise UserError(f"{option} is {value:g}. It must be positive, between {low:g} and {high:g}.")

    @classmethod
    def from_sigma_r(cls, sigma_r: float) -> Prior:
        """The prior with E[r] = 1 and sd(r) = sigma_r.

        >>> round(Prior.from_sigma_r(0.5).delta, 5)
        2.08756
        """
        low, high = SIGMA_R_RANGE
        if not low <= sigma_r <= high:
            raise UserError(f"--sigma-r is {sigma_r:g}. It must be positive, between {low:g} and {high:g}.")

        def excess(log_x: np.ndarray) -> tuple[np.ndarray, None]:
            return np.log(math.log1p(sigma_r**2) / log_moment_ratio(1 + math.exp(log_x))), None

        delta = 1 + math.exp(solve(excess, -20.0, 20.0, tolerance=1e-13))
        return cls(delta, mean_factor(delta) ** -2)

    @property
    def mean_r(self) -> float | None:
        return math.sqrt(self.lam) * mean_factor(self.delta) if self.delta > 0.5 else None

    @property
    def typical_r(self) -> float:
        """About its median, without the wait for SciPy."""
        return (self.delta / self.lam * math.exp(log_gamma(self.delta).rough_quantile(np.array(0.5)))) ** -0.5

    @property
    def sd_r(self) -> float | None:
        if self.delta <= 1:
            return None
        return math.sqrt(-math.expm1(-log_moment_ratio(self.delta)) * self.lam / (self.delta - 1))

    @property
    def omega(self) -> Summary:
        quantiles = {p: self._omega_quantile(p) for p in QUANTILES}
        return Summary(self.delta / self.lam, math.sqrt(self.delta) / self.lam, quantiles)

    @property
    def r(self) -> Summary:
        """A quantile beyond the range of floats, as for delta near 0, is infinite."""
        omegas = {p: self._omega_quantile(1 - p) for p in QUANTILES}
        return Summary(self.mean_r, self.sd_r, {p: w**-0.5 if w > 0 else math.inf for p, w in omegas.items()})

    @property
    def remarks(self) -> tuple[str, ...]:
        if self.mean_r is None:
            return ("The mean and the sd of r do not exist: they need delta > 1/2 and delta > 1.",)
        return ("The sd of r does not exist: it needs delta > 1.",) if self.sd_r is None else ()

    def _omega_quantile(self, p: float) -> float:
        from scipy.special import gammaincinv

        return float(gammaincinv(self.delta, p)) / self.lam

    def __str__(self) -> str:
        numbers = f"delta {self.delta:.6g}, lambda {self.lam:.6g}"
        return f"{self.name}: {numbers}" if self.name else numbers


PAPER = Prior(1.3, 0.6, "paper")
CALIBRATED = Prior(5.0, 8.0, "calibrated")  # docs/calibration.md says how this and the next were chosen
CAUTIOUS = Prior(0.75, 2.0, "cautious")
NAMED = {"paper": PAPER, "calibrated": CALIBRATED, "cautious": CAUTIOUS}


def choose_prior(
    *,
    prior: str | Prior | None = None,
    delta: float | None = None,
    lambda_: float | None = None,
    sigma_r: float | None = None,
) -> Prior:
    """The prior that the options name; the paper's fills in whatever they leave open."""
    ways = {"--prior": prior, "--delta": delta, "--lambda": lambda_ if delta is None else None, "--sigma-r": sigma_r}
    given = [option for option, value in ways.items() if value is not None]
    if len(given) > 1:
        raise UserError(f"{' and '.join(given)} contradict each other: each sets the prior. Give one of them.")
    if sigma_r is not None:
        return Prior.from_sigma_r(float(sigma_r))
    if delta is not None or lambda_ is not None:
        return Prior(PAPER.delta if delta is None else float(delta), PAPER.lam if lambda_ is None else float(lambda_))
    if isinstance(prior, Prior):
        return prior
    if prior is not None and prior not in NAMED:
        raise UserError(f'--prior is "{prior}". It must be one of {", ".join(NAMED)}.')
    return NAMED[prior or "paper"]
