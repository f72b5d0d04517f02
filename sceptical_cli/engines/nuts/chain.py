"""One chain: PyMC's NUTS step, then the jump, over and over.

The loop is ours, not pm.sample's: that returns a partial trace on Ctrl-C as if it were done, and chooses its
sampler and its workers by what is installed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pymc as pm
from pymc.blocking import RaveledVars
from pymc.step_methods.hmc.quadpotential import QuadPotentialDiag

from ...methods.weighted import weighted
from ...process.progress import Advance
from ...question.problem import Problem
from ...question.settings import Settings
from ..correlated.patterns import Patterns
from .bounds import Bounds
from .jump import Jump, Mixture
from .pattern_jump import PatternJump
from .shifts import Guide, fitted_guide, omega_guide, still
from .target import Target
from .zones import Zones

# Our names for the statistics of a step, which are ArviZ's, and PyMC's.
_STATS = {"diverging": "diverging", "energy": "energy", "n_steps": "tree_size", "acceptance_rate": "mean_tree_accept"}
# With many shared errors a gradient costs a large factorisation, and paths of 15 steps gain little over those of 7.
_MANY_SHARED = 50
_SHORT_PATHS = {"max_treedepth": 3, "early_max_treedepth": 4}


@dataclass(frozen=True, eq=False)
class Chain:
    values: dict[str, np.ndarray]
    stats: dict[str, np.ndarray]


class LocalMass(QuadPotentialDiag):
    """A mass matrix from the gradients' mean square, which measures the width of each mode.

    The usual one, from the draws' variance, would measure the distance between the modes.
    """

    def __init__(self, variances: np.ndarray, tune: int, rng: np.random.Generator) -> None:
        super().__init__(variances, dtype="float64", rng=rng)
        self.variances, self.factors = variances, np.ones(len(variances))
        self.gradients: list[np.ndarray] = []
        self.last_update = 0.7 * tune  # the step size needs the rest of the tuning to settle

    def stretch_mu(self, factor: float) -> None:
        if factor != self.factors[0]:
            self.factors[0] = factor
            self._apply()

    def update(self, sample: np.ndarray, grad: np.ndarray, tune: bool) -> None:
        if not tune or len(self.gradients) >= self.last_update:
            return
        self.gradients.append(grad * self.factors)
        count = len(self.gradients)
        if count % 10 == 0:
            variances = 1 / np.mean(np.square(self.gradients[count // 3 :]), axis=0)
            self.variances = np.where(np.isfinite(variances) & (variances > 0), variances, self.variances)
            self._apply()

    def _apply(self) -> None:
        self.v = self.variances * self.factors**2
        self.s = np.sqrt(self.v)
        self.inv_s = 1 / self.s


class Sampler:
    def __init__(self, target: Target, problem: Problem, settings: Settings, patterns: Patterns | None) -> None:
        self.target, self.problem, self.settings, self.patterns = target, problem, settings, patterns
        self.bounds = Bounds.between(problem.lower, problem.upper)
        self.at_data = Mixture.at_data(problem)
        omega = omega_guide(target, problem, settings.prior)
        self.guides: list[Guide] = [omega or still(target)]
        self.zones = Zones.of(problem, settings.prior) if len(target.omega) == problem.n else Zones()
        self.costly = bool(patterns and not settings.own_model and len(patterns.factors.parts.owner) > _MANY_SHARED)
        if settings.own_model:
            self.guides = [fitted_guide(target, problem, self.bounds), *self.guides]

    def _start(self, index: int) -> np.ndarray:
        """The chains start from below the lowest result to above the highest, so that R-hat sees a missed mode."""
        problem = self.problem
        share = index / max(self.settings.chains - 1, 1)
        mu = np.quantile(problem.d + (2 * share - 1) * problem.s, share, method="nearest")
        margin = min(0.1, (problem.upper - problem.lower) / 4)
        mu = np.asarray(np.clip(mu, problem.lower + margin, problem.upper - margin))
        q = self.guides[0](mu)
        q[0] = self.bounds.to_x(mu)
        return q if np.isfinite(self.target.logp(q)) else self.target.start.data.copy()

    def run(self, index: int, advance: Advance) -> Chain:
        target, settings = self.target, self.settings
        tree_rng, momentum_rng, jump_rng = np.random.default_rng([settings.seed, index]).spawn(3)
        q = self._start(index)
        variances = np.append(weighted(self.problem).sd ** 2, np.ones(len(q) - 1))
        mass, logp = LocalMass(variances, settings.tune, momentum_rng), target.logp(q)
        nuts = pm.NUTS(
            model=target.model,
            logp_dlogp_func=target,
            initial_point=target.point,
            potential=mass,
            target_accept=settings.target_accept,
            rng=tree_rng,
            **(_SHORT_PATHS if self.costly else {}),
        )
        by_pattern = None
        if settings.jump and self.patterns:
            by_pattern = PatternJump(target, self.bounds, self.patterns, jump_rng)
        by_mu = settings.jump and (settings.own_model or not by_pattern)
        jump = Jump(target, self.bounds, self.guides if by_mu else [], self.at_data, jump_rng)
        draws = np.empty((settings.tune + settings.draws, len(q)))
        stats = np.empty((len(draws), len(_STATS) + 1))
        for k in range(len(draws)):
            if k >= 50 and k in (settings.tune // 3, settings.tune):
                jump.propose_from(self.at_data.joined_with(self.bounds.to_mu(draws[k // 5 : k, 0])))
            if k == settings.tune:
                nuts.stop_tuning()
            mass.stretch_mu(stretch := self.zones.stretch(self.bounds.to_mu(q[0])))
            moved, [stat] = nuts.astep(RaveledVars(q, target.start.point_map_info))
            if self.zones.stretch(self.bounds.to_mu(moved.data[0])) == stretch:
                q, logp = moved.data, float(stat["model_logp"])
            q, logp = jump.step(*(by_pattern.step(q, logp) if by_pattern else (q, logp)))
            draws[k], stats[k] = q, (logp, *(stat[name] for name in _STATS.values()))
            advance(1)
        return Chain(
            self._values(draws[settings.tune :]), dict(zip(("lp", *_STATS), stats[settings.tune :].T, strict=True))
        )

    def _values(self, draws: np.ndarray) -> dict[str, np.ndarray]:
        columns = [np.empty((len(draws), *np.shape(value))) for value in self.target.values(draws[0])]
        for k, q in enumerate(draws):
            for column, value in zip(columns, self.target.values(q), strict=True):
                column[k] = value
        return dict(zip(self.target.names, columns, strict=True))
