"""The exact engine: every number is a one-dimensional integral over mu."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sceptical_cli.engines.exact.density import Density
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

TARGET = 1e-6  # the promised accuracy, in units of the sd; a run that misses it says so
_USELESS = 1e-3


def posterior(
    density: Callable[[Problem, Prior], Density], data: Measurements, settings: Settings, problem: Problem | None = None
) -> ExactDistribution:
    """Integrate. The answer's own `problem` holds its frame, which may have moved to where the mass is."""

    def run(problem: Problem) -> ExactDistribution:
        return ExactDistribution(partial(density, prior=settings.prior), problem)  # type: ignore[call-arg]

    answer = run(problem or Problem.build(data, settings))
    if answer.rounding > TARGET / 1000:
        origin = answer.problem.frame.position(answer.centre, answer.width).decimal
        answer = run(Problem.build(data, settings, origin=origin))
    if not answer.error < _USELESS:
        raise UserError(
            f"{data.source.name}: the posterior cannot be integrated accurately (error about {answer.error:.1g} sd). "
            "The results or the limits on mu lie too many uncertainties apart; check the exponents and units."
        )
    return answer
