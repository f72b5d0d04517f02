"""The sentences beside a combination: what mean ± sd alone would hide."""

from __future__ import annotations

from collections.abc import Iterator

from ... import defaults
from ...posterior import Posterior
from ...precise import difference
from ...prior import PAPER
from ...result import Result
from ..numbers import Style, percent
from .shared import assumptions

_SKEWED = 1.5  # one side of the central 95% is this many times the other
_MOST_MODES = 5


def remarks(result: Result, style: Style) -> list[str]:
    return [*result.cautions, *shape(result.mu, style), *_methods(result), *_limits(result)]


def shape(mu: Posterior, style: Style) -> Iterator[str]:
    def shortest() -> str:
        parts = [str(style.interval(*ends, mu.width)) for ends in mu.shortest]
        return f"The shortest {percent(mu.level)} region is {' and '.join(parts)}."

    up, down = difference(mu.quantiles[0.975], mu.median), difference(mu.median, mu.quantiles[0.025])
    if len(mu.modes) > 1:
        width = min(mu.width, *(difference(high, low) for low, high in mu.shortest)) or mu.width
        listed = [f"{style.value(value, width)} ({_share(mass)})" for value, mass in mu.modes[:_MOST_MODES]]
        more = ", ..." if len(mu.modes) > _MOST_MODES else ""
        yield f"The posterior has {len(mu.modes)} modes, which mean ± sd does not show: {', '.join(listed)}{more}."
        if len(mu.shortest) <= _MOST_MODES:
            yield shortest()
    elif max(up, down) > _SKEWED * min(up, down):
        mode, median = style.value(mu.modes[0].value, mu.width), style.quote(mu.median, *mu.sides)
        yield f"The posterior is skewed: mode {mode}, median and central 68% {median}. {shortest()}"


def _share(mass: float) -> str:
    return f"{mass:.0%}" if 0.015 < mass < 0.985 else f"{mass:.2%}"


def _methods(result: Result) -> Iterator[str]:
    settings, problem, weighted = result.settings, result.mu.problem, result.weighted
    narrower = result.mu.sd is not None and result.mu.sd < 0.995 * weighted.sd
    if narrower and settings.model == "sceptical" and not settings.constrains_mu:
        advice = "; --prior calibrated is more cautious" if settings.prior.name != "calibrated" else ""
        yield f"The sceptical result is narrower than the weighted average{advice}."
    if settings.prior != PAPER and settings.model != "weighted":
        yield f"Prior {settings.prior}."
    if problem.asymmetric:
        yield "Asymmetric errors are interpolated as the PDG does, in the weighted average too."
    if problem.correlation is not None:
        yield "The PDG average does not use the correlations."
        if min(weighted.weights) < 0:
            yield (
                "BLUE has negative weights: strong correlations make it extrapolate away from those results, "
                "so it is very sensitive to the correlations being right."
            )
    if settings.constrains_mu:
        yield f"The result assumes {assumptions(settings)}. The weighted and the PDG average do not."


def _limits(result: Result) -> Iterator[str]:
    if len(result.data.included) > defaults.MAX_RESULTS_MATRIX and result.settings.model == "sceptical":
        yield f"With over {defaults.MAX_RESULTS_MATRIX} results there is no correlation matrix."
