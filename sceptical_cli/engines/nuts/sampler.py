"""The chains for one quantity mu: where each starts, and which moves follow its NUTS steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from sceptical_cli.engines.family import Family
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.chain import Chain, Move, run_chain
from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.engines.nuts.jumps.between_modes import ModeJump
from sceptical_cli.engines.nuts.jumps.in_mu import Jump
from sceptical_cli.engines.nuts.jumps.shifts import Centre, LogGamma, constant_centre, fitted_centre, omega_centre
from sceptical_cli.engines.nuts.step_sizes import StepSizes
from sceptical_cli.engines.parts import Parts
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.process.progress import Advance
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

MoveMaker = Callable[[np.random.Generator], Move]  # each chain has its own moves


class Sampler:
    def __init__(self, family: Family, target: Target, problem: Problem, parts: Parts, settings: Settings) -> None:
        self.target, self.problem, self.settings = target, problem, settings
        self.bounds = Bounds.between(problem.lower, problem.upper)
        self.moves, self.steps, self.centre = self._choose_moves(family, parts)

    def _choose_moves(self, family: Family, parts: Parts) -> tuple[list[MoveMaker], StepSizes, Centre]:
        """The moves, the step size in each mode, and the centre on which the chains start."""
        target, problem, prior = self.target, self.problem, self.settings.prior
        fitted, omega_place = not family.only_factors, target.log_places.get("omega", ())

        centres, omega = [constant_centre(target)], None
        if family.factors:
            omega = LogGamma(np.array(omega_place), shape=prior.delta + problem.n / len(omega_place) / 2)
            centres = [omega_centre(target, problem, omega, prior.lam)]
        if fitted:
            centres.insert(0, fitted_centre(target, problem, self.bounds))
        if not self.settings.jump:
            return [], StepSizes(), centres[0]

        # The jump in mu needs no list of modes, so it can find one that the Gibbs engine's search has missed.
        redrawn = omega if problem.independent and not fitted else None
        tune = self.settings.tune
        moves: list[MoveMaker] = [partial(Jump, target, problem, centre, tune, redrawn=redrawn) for centre in centres]
        if not problem.independent and (family.factors or problem.doubted):
            modes = Centres(LinearModel.of(problem, parts, prior, family.factors))
            if len(modes.log_omega) > 1:  # else there is nowhere to jump to
                moves.append(partial(ModeJump, target, self.bounds, modes))
        steps = StepSizes.of(problem, prior) if family.factors in ("each", "own") else StepSizes()
        return moves, steps, centres[0]

    def run(self, index: int, advance: Advance) -> Chain:
        nuts_rng, move_rng = np.random.default_rng([self.settings.seed, index]).spawn(2)
        q = self._start(index)
        variances = np.append(weighted(self.problem).sd ** 2, np.ones(len(q) - 1))
        moves = [make(move_rng) for make in self.moves]
        return run_chain(self.target, q, variances, moves, self.settings, nuts_rng, advance, self._stretch_at)

    def _start(self, index: int) -> np.ndarray:
        """The chains start from below the lowest result to above the highest, so that R-hat sees a missed mode."""
        problem = self.problem
        share = index / max(self.settings.chains - 1, 1)
        mu = np.quantile(problem.d + (2 * share - 1) * problem.s, share, method="nearest")
        margin = min(0.1, (problem.upper - problem.lower) / 4)
        mu = np.asarray(np.clip(mu, problem.lower + margin, problem.upper - margin))
        q = self.centre(mu)
        q[0] = self.bounds.to_x(mu)
        return q if np.isfinite(self.target.logp(q)) else self.target.start.copy()

    def _stretch_at(self, q: np.ndarray) -> tuple[float]:
        return (self.steps.stretch(self.bounds.to_mu(q[0])),)
