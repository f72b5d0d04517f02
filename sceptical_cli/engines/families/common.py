"""The Bayesian scale factor, models/common.py: all errors have the same factor."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.families.rescaling import Rescalings
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.engines.family import Family
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


class Common(Weighted):
    """f = b^(-a), with b = lambda + chi² / 2 and a = delta + n / 2. Given mu, the one omega ~ Gamma(a, b)."""

    def __init__(self, problem: Problem, prior: Prior) -> None:
        super().__init__(problem)
        self.shape = prior.delta + problem.n / 2
        self.power = 2 * self.shape
        self.least_rate = prior.lam
        self.reference_rate = prior.lam + self.reference_chi2 / 2
        self.core = min(1.0, math.sqrt(2 * prior.lam))
        self.reach = max(1.0, math.sqrt(2 * self.reference_rate))
        self.log_offset = -self.shape * math.log(self.reference_rate)

    def link(self, total: np.ndarray) -> np.ndarray:
        least = max(self.least_rate / self.reference_rate, 1e-15) - 1
        return -self.shape * np.log1p(np.maximum(total / (2 * self.reference_rate), least))

    def rates(self, anchor: np.ndarray, offset: np.ndarray) -> list[np.ndarray]:
        return [(self.reference_rate + self._total(anchor, offset) / 2).reshape(-1, 1)]

    def names(self, numbers: tuple[int, ...]) -> list[str]:
        return ["r"]


FAMILY = Family(
    "common",
    "The combination, with one common rescaling of the uncertainties ({prior}),",
    factors="common",
    only_factors=True,
    uses_prior=True,
    density=Common,
    nuisance=Rescalings,
)
