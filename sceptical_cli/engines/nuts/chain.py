"""One chain: PyMC's NUTS step, then the jump, over and over.

The loop is ours, not pm.sample's: that returns a partial trace on Ctrl-C as if it were done, and chooses its
sampler and its workers by what is installed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.engines.correlated.patterns import Patterns
from sceptical_cli.engines.models import Model
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.jump import Jump, Mixture
from sceptical_cli.engines.nuts.pattern_jump import PatternJump
from sceptical_cli.engines.nuts.pymc_step import LocalMass, Step
from sceptical_cli.engines.nuts.shifts import Guide, fitted_guide, omega_guide, omega_shape, still
from sceptical_cli.engines.nuts.target import Target
from sceptical_cli.engines.nuts.zones import Zones
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.process.progress import Advance
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

# Our names for the statistics of a step, which are ArviZ's, and PyMC's.
_STATS = {
    "diverging": "diverging",
    "n_steps": "tree_size",
    "acceptance_rate": "mean_tree_accept",
    "step_size": "step_size_bar",  # the one in use once the tuning is over
    "tree_depth": "depth",
}
# In the built-in models the jumps make the long moves, and longer paths only cost time.
_PATHS_OF_3 = {"max_treedepth": 2, "early_max_treedepth": 3}
_PATHS_OF_7 = {"max_treedepth": 3, "early_max_treedepth": 3}


@dataclass(frozen=True, eq=False)
class Chain:
    values: dict[str, np.ndarray]
    stats: dict[str, np.ndarray]


class Sampler:
    def __init__(
        self, model: Model, target: Target, problem: Problem, settings: Settings, patterns: Patterns | None
    ) -> None:
        self.target, self.problem, self.settings, self.patterns = target, problem, settings, patterns
        self.bounds = Bounds.between(problem.lower, problem.upper)
        self.at_data = Mixture.at_data(problem)
        omega = omega_guide(target, problem, settings.prior)
        self.guides: list[Guide] = [omega or still(target)]
        self.zones = Zones.of(problem, settings.prior) if len(target.omega) == problem.n else Zones()
        self.fitted = model.jump == "fitted"
        self.shape = omega_shape(target, problem, settings.prior) if omega and not (self.fitted or patterns) else None
        self.paths: dict[str, int] = {}
        if settings.jump and not self.fitted and settings.target_accept <= defaults.TARGET_ACCEPT:
            self.paths = _PATHS_OF_3 if self.shape else _PATHS_OF_7
        if self.fitted:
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
        nuts = Step(target, mass, target_accept=settings.target_accept, rng=tree_rng, **self.paths)
        by_pattern = None
        if settings.jump and self.patterns:
            by_pattern = PatternJump(target, self.bounds, self.patterns, jump_rng)
        by_mu = settings.jump and (self.fitted or not by_pattern)
        jump = Jump(target, self.bounds, self.guides if by_mu else [], self.at_data, jump_rng, self.shape)
        draws = np.empty((settings.tune + settings.draws, len(q)))
        stats = np.empty((len(draws), len(_STATS) + 2))
        for k in range(len(draws)):
            if k >= 50 and k in (settings.tune // 3, settings.tune):
                jump.propose_from(self.at_data.joined_with(self.bounds.to_mu(draws[k // 5 : k, 0])))
            if k == settings.tune:
                nuts.stop_tuning()
            mass.stretch_mu(stretch := self.zones.stretch(self.bounds.to_mu(q[0])))
            moved, stat = nuts(q)
            if self.zones.stretch(self.bounds.to_mu(moved[0])) == stretch:
                q, logp, energy = moved, float(stat["model_logp"]), stat["energy"]
            else:
                energy = stat["energy"] - stat["energy_error"]  # at the start of the path
            kinetic = max(energy + logp, 0.0)  # a jump moves q, and leaves the momentum as it is
            q, logp = jump.step(*(by_pattern.step(q, logp) if by_pattern else (q, logp)))
            draws[k], stats[k] = q, (logp, kinetic - logp, *(stat[name] for name in _STATS.values()))
            advance(1)
        kept = dict(zip(("lp", "energy", *_STATS), stats[settings.tune :].T, strict=True))
        return Chain(self._values(draws[settings.tune :]), kept)

    def _values(self, draws: np.ndarray) -> dict[str, np.ndarray]:
        columns = [np.empty((len(draws), *np.shape(value))) for value in self.target.values(draws[0])]
        for k, q in enumerate(draws):
            for column, value in zip(columns, self.target.values(q), strict=True):
                column[k] = value
        return dict(zip(self.target.names, columns, strict=True))
