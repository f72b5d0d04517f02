"""What the combination would be if the correlations were not as stated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.engines import gibbs
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.parts import Parts
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.combination import bare
from sceptical_cli.methods.relative import with_relative_sources
from sceptical_cli.numerics.precise import difference
from sceptical_cli.process.progress import Advance
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.measurements import ErrorSource, Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.read_options import ALL

_FACTORS = (0.0, 0.5, 1.0, 1.25)  # on the off-diagonal part of a bare matrix
_SINGULAR = 1e-10  # an eigenvalue of the correlation matrix, below which the reader refuses it too
_ROUGH_DRAWS = 300  # for a step of the Gibbs engine, as there are many


@dataclass(frozen=True)
class Step:
    """The combination with other correlations. None follows from a moment that does not exist, or a skipped step."""

    source: str  # or "all"
    rho: float  # between every two results; for a bare matrix, the factor on its off-diagonal part
    mean: float | None = None
    sd: float | None = None
    shift: float | None = None  # mean - the mean with the stated correlations
    skipped: str | None = None  # why


Plan = tuple[Step, Measurements]


def planned(data: Measurements) -> list[Plan]:
    """Each source at rho = 0 and 1, and then all together; or the scaled matrix. Each with its results, as stated."""
    data, n = data.as_stated or data, len(data.included)
    if n > 1 and data.budget:
        chosen = [(source.name, [source]) for source in data.budget]
        chosen += [(ALL, list(data.budget))] if len(chosen) > 1 else []
        return [(Step(name, rho), _with_rho(data, sources, rho)) for name, sources in chosen for rho in (0.0, 1.0)]
    if data.correlation is None or not np.triu(data.correlation, 1).any():
        return []
    return [(Step(ALL, x), replace(data, correlation=x * data.correlation + (1 - x) * np.eye(n))) for x in _FACTORS]


def _with_rho(data: Measurements, sources: list[ErrorSource], rho: float) -> Measurements:
    def changed(source: ErrorSource) -> ErrorSource:
        shifts = source.signs * np.sqrt(source.part.diagonal())
        return replace(source, part=rho * np.outer(shifts, shifts) + (1 - rho) * np.diag(shifts**2))

    budget = tuple(changed(source) if source in sources else source for source in data.budget)
    correlation = np.sum([source.part for source in budget], axis=0)
    np.fill_diagonal(correlation, 1)
    shared = any(np.triu(source.part, 1).any() for source in budget)
    return replace(data, budget=budget, correlation=correlation if shared else None)


def scan(result: Result, plans: list[Plan], advance: Advance = lambda steps: None) -> tuple[Step, ...]:
    def run(plan: Plan, advance: Advance) -> Step:
        step, data = plan
        try:
            mu = _combined(data, result)
        except UserError as error:
            return replace(step, skipped=str(error).removeprefix(f"{data.source.name}: "))
        finally:
            advance(1)
        shift = None if mu.mean is None or result.mu.mean is None else difference(mu.mean, result.mu.mean)
        return replace(step, mean=mu.mean, sd=mu.sd, shift=shift)

    # Only Gibbs runs gain by workers: an exact one is too short, and NUTS has workers of its own.
    sampled = result.model.only_factors and result.model.factors and result.settings.engine != "nuts"
    cores = result.settings.cores if sampled else 1
    return tuple(parallel_map(run, plans, cores=cores, advance=advance))


def _combined(data: Measurements, result: Result) -> Posterior:
    """The run on these results. It raises a UserError, with the reason, where there can be none."""
    stated, settings = result.data.as_stated or result.data, result.settings
    if np.allclose(_matrix(data), _matrix(stated), rtol=0, atol=1e-14):
        return result.mu
    if np.linalg.eigvalsh(_matrix(data))[0] < _SINGULAR:
        raise UserError("The covariance would not be positive definite.")
    if data.asymmetric and data.correlation is not None:
        raise UserError("Asymmetric errors cannot be correlated without --symmetrise.")
    data = with_relative_sources(data, settings)
    problem, family = Problem.build(data, settings), result.model
    if settings.engine != "nuts" and family.suits_gibbs(problem) and not family.is_exact_for(problem):
        model = LinearModel.of(problem, Parts.of(problem, level=family.scales_blocks), settings.prior, family.factors)
        rough = gibbs.sample(model, replace(settings, draws=_ROUGH_DRAWS), rough=True)
        if rough.convergence.roughly_passes:
            return Posterior(rough.distribution(0, problem), problem, settings.level)
    if not (found := bare(data, settings)).ok:
        raise UserError("The sampler failed its checks.")
    return found.mu


def _matrix(data: Measurements) -> np.ndarray:
    return np.eye(len(data.included)) if data.correlation is None else data.correlation
