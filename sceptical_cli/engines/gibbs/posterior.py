"""The posterior that the Gibbs chains give: of each quantity, and of the factors r."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sceptical_cli.engines.exact.density import moments_of
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.gibbs import mixture, moments
from sceptical_cli.engines.gibbs.chains import Sweeps
from sceptical_cli.engines.gibbs.checks import Convergence
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.numerics.gamma import mean_factor
from sceptical_cli.numerics.summary import QUANTILES, Summary
from sceptical_cli.question.problem import Problem

_STEADY = 0.012  # a Monte Carlo error, in units of the sd, with which two seeds can differ by 0.03


@dataclass(frozen=True, eq=False)
class GibbsPosterior:
    centres: Centres
    sweeps: Sweeps
    convergence: Convergence
    tails: np.ndarray  # as in moments.py

    @cached_property
    def weights(self) -> np.ndarray:
        return self.sweeps.weight.ravel() / self.sweeps.weight.sum()

    def some_draws(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The log omega of at most so many, and their weights."""
        chosen = np.random.default_rng(0).permutation(len(self.weights))[:count]
        return self.sweeps.log_omega.reshape(len(self.weights), -1)[chosen].astype(float), self.weights[chosen]

    def distribution(self, quantity: int, problem: Problem) -> ExactDistribution:
        """The sum of the Gaussians. `problem` gives its frame and its bounds."""
        mean, sd = self.sweeps.mean[..., quantity].ravel(), self.sweeps.sd[..., quantity].ravel()
        return mixture.distribution(self.weights, mean, sd, problem, moments_of(problem, self.tails[quantity]))

    def cautions(self, quantity: int) -> list[str]:
        if 3 < self.tails[quantity] < moments.HEAVY:
            return ["Rare far values set the sd, which is uncertain by a few percent or more. Quote the interval."]
        if (error := self.convergence.error[quantity]) > _STEADY:
            return [f"The Monte Carlo error is {error:.2g} sd; a higher --draws makes it smaller."]
        return []

    def names(self, numbers: tuple[int, ...]) -> list[str]:
        """Of each factor's r, as the PyMC model's tables have them."""
        model = self.centres.model
        common = model.sizes.get("omega") == 1 and np.count_nonzero(model.owner == 0) > 1
        own = ["r"] if common else [f"r[{k}]" for k in numbers]
        names = own if "omega" in model.sizes else []
        names += [f"r_shared[{k + 1}]" for k in range(model.sizes.get("omega_shared", 0))]
        return names + [f"r_source[{k + 1}]" for k in range(model.sizes.get("omega_source", 0))]

    @cached_property
    def _r(self) -> np.ndarray:
        return np.exp(-self.sweeps.log_omega.reshape(len(self.weights), -1).astype(float) / 2)

    def variables(self, numbers: tuple[int, ...]) -> dict[str, Summary]:
        """The moments come from each omega's gamma distribution, which has less noise than its draws."""
        model, total = self.centres.model, self.sweeps.weight.sum()
        root_rates, rates = self.sweeps.root_rate_sum.sum(0) / total, self.sweeps.rate_sum.sum(0) / total
        of_mu = moments_of(model.problem, self.tails.min())  # an r grows with the distance of mu from its results
        found, names = {}, self.names(numbers)
        for k in model.used_factors.tolist():
            exist, shape = min(moments.of_factor(model, k), of_mu), float(model.shape[k])
            mean = float(root_rates[k]) * mean_factor(shape) if exist else None
            sd = math.sqrt(max(rates[k] / (shape - 1) - mean**2, 0)) if mean and exist == 2 else None
            quantiles = np.quantile(self._r[:, k], QUANTILES, weights=self.weights, method="inverted_cdf")
            found[names[k]] = Summary(mean, sd, dict(zip(QUANTILES, quantiles.tolist(), strict=True)))
        return found

    def factors(self, numbers: tuple[int, ...]) -> dict[str, np.ndarray]:
        """The draws of each r."""
        names = self.names(numbers)
        return {names[k]: self._r[:, k] for k in self.centres.model.used_factors}

    def covariance(self) -> np.ndarray:
        """Of the quantities: that within the Gaussians, and that between them."""
        between = np.cov(self.sweeps.mean.reshape(len(self.weights), -1), rowvar=False, aweights=self.weights, ddof=0)
        return between + self.sweeps.covariance_sum.sum(0) / self.sweeps.weight.sum()

    def correlation(self) -> np.ndarray:
        """Of the quantities and then the r."""
        r = self._r[:, self.centres.model.used_factors]
        columns = np.hstack([self.sweeps.mu.reshape(len(self.weights), -1), r])
        covariance = np.cov(columns / np.abs(columns).max(0), rowvar=False, aweights=self.weights)
        sd = np.sqrt(np.diag(covariance))
        return np.clip(covariance / np.outer(sd, sd), -1, 1)
