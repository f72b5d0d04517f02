"""The jump for correlated results, whose omega_i must move together.

Strong correlations confine the omega_i to a thin ridge that turns with mu, and can put a mode on each side of the
data. Given mu there is one peak only: with t_i = sqrt(omega_i), log p = k Σ log t_i - t·A·t / 2 is concave, where
k = 2 delta + 1 and A_ij = z_i (rho^-1)_ij z_j + 2 lambda 1_ij. The jump maps the Gaussian that fits the peak at mu
onto the one at mu'.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...prior import Prior
from ...problem import Problem
from .jump import Jump

_TRIES = 3
_CHEAP = 40  # results; the cost grows as n³, so with more the jump is tried less often
_MAX_STEPS = 200


class Transport:
    def __init__(self, jump: Jump, problem: Problem, prior: Prior) -> None:
        assert problem.correlation is not None
        self.jump, self.problem, self.prior = jump, problem, prior
        self.place = jump.target.omega
        self.inverse = np.linalg.inv(problem.correlation)
        self.rate = min(1.0, (_CHEAP / problem.n) ** 3)
        self.restart()

    def restart(self) -> None:
        """Follow the jump's new mixture."""
        self.proposals = self._proposals()

    def _peaks(self, mu: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each mu: the peak in log omega, a root R of its precision RᵀR, and log det R. By damped Newton steps."""
        z, k, eye = self.problem.pulls(mu), 2 * self.prior.delta + 1, np.eye(self.problem.n)
        a = z[:, :, None] * self.inverse * z[:, None] + 2 * self.prior.lam * eye
        t = np.sqrt(k / np.diagonal(a, axis1=1, axis2=2))
        for _ in range(_MAX_STEPS):
            tat = t[:, :, None] * a * t[:, None]
            gradient = k - tat.sum(2)
            step = np.linalg.solve(tat + k * eye, gradient[..., None])[..., 0]
            decrement = np.sqrt(np.abs(np.vecdot(step, gradient)) / k)[:, None]
            t = t * (1 + step / (1 + decrement))
            if decrement.max() < 1e-6:
                break
        root = np.linalg.cholesky(tat + k * eye, upper=True)
        return 2 * np.log(t), root, np.log(np.diagonal(root, axis1=1, axis2=2)).sum(1)

    def _proposals(self) -> Iterator[tuple[float, np.ndarray, np.ndarray, float, float]]:
        while True:
            mu, x, log_q, luck = self.jump.batch(max(1, min(256, 2**18 // self.problem.n**2)))
            peak, root, log_det = self._peaks(mu)
            yield from zip(x, peak, np.linalg.inv(root), log_q + log_det, luck, strict=True)

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        jump = self.jump
        if jump.rng.random() >= self.rate:
            return q, logp
        [peak], [root], [log_det] = self._peaks(jump.bounds.to_mu(q[:1]))
        residual, score = root @ (q[self.place] - peak), logp - jump.log_proposal(q[0]) - log_det
        for _ in range(_TRIES):
            x, peak, inverse_root, log_q, luck = next(self.proposals)
            trial = q.copy()
            trial[0], trial[self.place] = x, peak + inverse_root @ residual
            if (trial_logp := jump.logp_if_above(trial, score + log_q - luck)) is not None:
                q, logp, score = trial, trial_logp, trial_logp - log_q
        return q, logp
