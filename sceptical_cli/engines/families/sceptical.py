"""D'Agostini's sceptical model, models/sceptical.py: each error has its own factor."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sceptical_cli.engines.exact.density import BLOCK, Density
from sceptical_cli.engines.exact.panels import Panels
from sceptical_cli.engines.families.rescaling import Rescalings
from sceptical_cli.engines.family import Family, ignores_dof
from sceptical_cli.engines.pointwise.mixtures import GammaFactors
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_TOLERANCE = 1e-7
_LEAST_TAIL = 30  # with fewer results the tails matter, and integrating afresh is quick anyway


class Sceptical(Density):
    """f = ∏ b_i^(-a), with b_i = lambda + z_i² / 2 and a = delta + 1/2. Given mu, omega_i ~ Gamma(a, b_i)."""

    def __init__(self, problem: Problem, prior: Prior) -> None:
        super().__init__(problem)
        self.lam, self.shape = prior.lam, prior.delta + 0.5
        self.power = 2 * self.shape * problem.n
        self.core = math.sqrt(2 * prior.lam)
        self.reach = max(1.0, self.core)

    def term(self, z: np.ndarray) -> np.ndarray:
        return np.log1p(z * z * (0.5 / self.lam))

    def link(self, total: np.ndarray) -> np.ndarray:
        return -self.shape * total

    def rates(self, anchor: np.ndarray, offset: np.ndarray) -> Iterator[np.ndarray]:
        """The b_i at these points (first axis), for some of the results at a time."""
        for rows in self.rows.blocks(4 * BLOCK // offset.size):
            yield self.lam + rows.pulls(anchor, offset).reshape(offset.size, -1) ** 2 / 2

    def names(self, numbers: tuple[int, ...]) -> list[str]:
        return [f"r[{k}]" for k in numbers]


def without_each(panels: Panels, density: Sceptical) -> list[tuple[float, float] | None]:
    """The mean and sd without each result in turn, by dividing its term out. None where that is not accurate."""
    if density.power - 2 * density.shape < _LEAST_TAIL:
        return [None] * density.problem.n
    centre, _ = panels.moments
    x, weights = panels.x - centre, panels.weights(0)
    answers: list[tuple[float, float] | None] = []
    for rows in density.rows.blocks(4 * BLOCK // len(x)):
        log_gain = density.shape * density.term(rows.pulls(panels.lo[:, None], panels.offsets))
        log_gain -= log_gain.max((0, 1))
        with np.errstate(all="ignore"):  # a mass that underflows fails the test below
            w = weights[:, None] * np.exp(log_gain.reshape(len(x), -1))
            mass = w.sum(0)
            mean = x @ w / mass
            sd = np.sqrt(((x[:, None] - mean) ** 2 * w).sum(0) / mass)
            lever = np.maximum(panels.hi[:, None] - centre - mean, centre + mean - panels.lo[:, None]) / sd
            harm = np.exp((panels.log_error - panels.log_mass)[:, None] + log_gain.max(1)) * (1 + lever) ** 2
            good = (harm.sum(0) < _TOLERANCE * mass) & (mass > 1e-250)
        answers += [(centre + m, s) if ok else None for m, s, ok in zip(mean.tolist(), sd.tolist(), good, strict=True)]
    return answers


def _cautions(problem: Problem, prior: Prior) -> list[str]:
    too_flat = ["The sd of the r_i does not exist: it needs delta > 1/2."] if prior.delta <= 0.5 else []
    return too_flat + ignores_dof(problem, prior)


FAMILY = Family(
    "sceptical",
    "The sceptical combination (G. D'Agostini, arXiv:2001.03466; {prior})",
    factors="each",
    only_factors=True,
    uses_prior=True,
    density=Sceptical,
    exact_if_correlated=False,
    nuisance=Rescalings,
    without_each=without_each,
    own_factors=GammaFactors,
    grows_with_scatter=False,
    cautions=_cautions,
)
