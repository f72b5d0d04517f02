"""The posterior of mu with a dark uncertainty: d_i ~ Normal(mu, sigma_i² + tau²), as in models/dark.py.

Far from the results tau is about |mu|. Its prior falls as tau^-2 and the likelihood as tau^-n, over a range of tau
that grows as |mu|, so f falls as |mu|^-(n + 1), with or without degrees of freedom. The mean of mu therefore needs
two results, and its sd three.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.families.dark.likelihoods import Gaussians, Product
from sceptical_cli.engines.families.dark.prior import Scales, prior_scales, usable_dof
from sceptical_cli.numerics.logs import log_sum
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


class Dark(Density):
    """f = Σ over the nodes of tau of its prior times the likelihood, in which each sigma_i is integrated out."""

    def __init__(self, problem: Problem, prior: Prior | None = None, *, scales: Scales | None = None) -> None:
        super().__init__(problem)
        self.scales, self.dof = scales or prior_scales(problem), usable_dof(problem)
        self.power = problem.n + 1.0
        self.reach = max(1.0, self.scales.tau / problem.s.max())
        self.likelihood: Gaussians | Product
        if self.dof is None and not problem.asymmetric:
            self.likelihood = Gaussians(problem, self.scales)
        elif problem.correlation is None:
            dof = np.full(problem.n, np.inf) if self.dof is None else self.dof
            self.likelihood = Product(problem, dof, self.scales)
        else:
            raise ValueError("Correlated results must have symmetric errors.")

    def _in_batches(self, f: Callable[..., np.ndarray], first: np.ndarray, second: np.ndarray) -> np.ndarray:
        first, second = np.broadcast_arrays(first, second)
        a, b, size = first.ravel(), second.ravel(), self.likelihood.batch
        answer = np.empty(a.size)
        for k in range(0, a.size, size):
            answer[k : k + size] = f(a[k : k + size], b[k : k + size])
        return answer.reshape(first.shape)

    def log_f(self, anchor: np.ndarray, offset: np.ndarray) -> np.ndarray:
        log_f = self._in_batches(lambda a, b: log_sum(self.likelihood.at(a, b)), anchor, offset)
        mean, sd = self.problem.mu_prior or (0.0, np.inf)
        return log_f - ((anchor - mean + offset) / sd) ** 2 / 2

    def log_bound(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        bound = self._in_batches(lambda a, b: log_sum(self.likelihood.most(a, b)), lo, hi)
        mean, sd = self.problem.mu_prior or (0.0, np.inf)
        return bound - (np.clip(0.0, lo - mean, hi - mean) / sd) ** 2 / 2

    def detail(self, lo: np.ndarray, hi: np.ndarray) -> np.ndarray:
        return self._in_batches(self.likelihood.detail, lo, hi)
