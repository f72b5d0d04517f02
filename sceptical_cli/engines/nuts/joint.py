"""The chains for several quantities. The model files are the same: their mu has an element for each result."""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.family import Family
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.lines import Lines
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.chain import Chain, Move, run_chain
from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.engines.nuts.jumps.along_lines import LineJump
from sceptical_cli.engines.nuts.jumps.between_modes import ModeJump
from sceptical_cli.engines.nuts.step_sizes import JointStepSizes
from sceptical_cli.engines.parts import Parts
from sceptical_cli.methods.least_squares import least_squares
from sceptical_cli.process.progress import Advance
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings


class JointSampler:
    def __init__(self, family: Family, target: Target, problem: Problem, parts: Parts, settings: Settings) -> None:
        self.target, self.problem, self.settings = target, problem, settings
        self.model, self.fit = LinearModel.of(problem, parts, settings.prior, family.factors), least_squares(problem)
        self.lines = Lines(problem.design, problem.s) if settings.jump and family.factors else None
        self.modes = Centres(self.model) if settings.jump and self.model.sizes else None
        self.steps = JointStepSizes(problem, self.modes) if self.modes and family.factors else None

    def run(self, index: int, advance: Advance) -> Chain:
        nuts_rng, move_rng = np.random.default_rng([self.settings.seed, index]).spawn(2)
        moves: list[Move] = []
        if self.lines:
            moves.append(LineJump(self.target, self.problem, self.lines, self.settings.prior.lam, move_rng))
        if self.modes and (self.model.shared_factors.size or (self.steps and self.steps.several)):
            moves.append(ModeJump(self.target, Bounds.between(-np.inf, np.inf), self.modes, move_rng))
        q, variances = self._start(index, move_rng), np.ones(self.target.start.size)
        variances[: len(self.fit.mean)] = (self.fit.spread**2).sum(1)
        return run_chain(self.target, q, variances, moves, self.settings, nuts_rng, advance, self._stretch_at)

    def _stretch_at(self, q: np.ndarray) -> tuple[float, ...]:
        return self.steps.stretch(q[self.target.log_places["omega"]]) if self.steps else ()

    def _start(self, index: int, rng: np.random.Generator) -> np.ndarray:
        """From the most precise results to beyond least squares, so that R-hat sees a missed mode."""
        fit, q = self.fit, self.target.start.copy()
        share = 2 * index / max(self.settings.chains - 1, 1) if self.model.sizes.get("omega") else 1
        x = share * fit.mean + fit.spread @ rng.standard_normal(len(fit.mean))
        q[: len(x)] = x
        if self.model.sizes:
            q[np.concatenate([self.target.log_places[name] for name in self.model.sizes])] = self.model.trusting(
                x[None]
            )
        return q
