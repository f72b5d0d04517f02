"""Cells, JSON fragments and sentences that several answers use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.answers.averages import Prediction
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Chance, Result, chances
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.numerics.precise import difference
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.output.numbers import NONE, Style, percent, probability, with_unit
from sceptical_cli.output.page import Cell, Piece, cell_text, pieces
from sceptical_cli.output.views.pieces import ratios
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.settings import Settings


def mean_and_sd(mu: Posterior, style: Style) -> Cell:
    """Or what stands for them: with a bias the median ± u; for a ratio, or without an sd, the median and its 68%."""
    if mu.problem.log:
        return ratios.quote(mu.median, *mu.sides, style)
    if isinstance(mu, WithBias):
        return style.quote(mu.median, mu.u)
    if mu.sd is not None:
        return style.quote(mu.mean, mu.sd)
    return ("median ", style.quote(mu.median, *mu.sides))


def in_unit(cell: Cell, unit: str | None) -> Cell:
    text = cell_text(cell)
    before, _, after = with_unit(text, unit).partition(text)
    return (before, *pieces(cell), after)


def interval(mu: Posterior, style: Style) -> tuple[Piece, ...]:
    doubt = () if mu.resolves_level else (" (unresolved)",)
    return (f"{percent(mu.level)} in ", ratios.between(mu, *mu.interval, style), *doubt)


def ends(interval: tuple[float, float], data: Measurements, style: Style, sd: float | None = None) -> Piece:
    """An interval that is not a posterior's own, as ratios where it is of logarithms."""
    width = sd or difference(interval[1], interval[0]) / 4
    return ratios.interval(*interval, width, style) if data.log else style.interval(*interval, width)


def summary_cells(summary: Summary | None, style: Style) -> list[Cell]:
    if summary is None:
        return [NONE, NONE]
    low, middle, high = (summary.quantiles[p] for p in (0.025, 0.5, 0.975))
    width = summary.sd or (high - low) / 4 or abs(middle) or 1.0
    centre: Cell = style.quote(summary.mean, summary.sd) if summary.sd else ("median ", style.value(middle, width))
    return [centre, (style.value(low, min(width, abs(low) or width)), " to ", style.value(high, width))]


def mass(share: float) -> str:
    """Of a mode."""
    return f"{share:.0%}" if 0.015 < share < 0.985 else f"{min(share, 0.9999):.2%}"


def expansion(style: Style) -> list[str]:
    return [f"Each ± is {style.expand} standard uncertainties ({style.coverage})."] if style.coverage else []


def limits_and_chances(mu: Posterior, result: Result, style: Style) -> dict[str, Cell]:
    """What --lower, --upper, --above and --below ask for, by title."""
    cells: dict[str, Cell] = {}
    name = ratios.each(result.data) if mu.problem.log else "mu"
    for side, sign, limit in ("upper", "<", mu.upper_limit), ("lower", ">", mu.lower_limit):
        if limit is not None:
            cells[f"{side} limit"] = (f"{name} {sign} ", ratios.place(mu, limit, mu.width, style))
    for side, x, p, rest in chances(mu, result.settings):
        cells[f"P({name} {'>' if side == 'above' else '<'} {x})"] = probability(p, rest, mu.scaled.resolution)
    return cells


def premises(settings: Settings, *, uses_prior: bool) -> list[str]:
    """The prior, and what is known of mu."""
    known = [f"The result assumes {assumptions(settings)}."] if settings.constrains_mu else []
    return [f"Prior {settings.prior}.", *known] if uses_prior else known


def assumptions(settings: Settings) -> str:
    bounded, mu = ("value", "ln(value)") if settings.reading.log else ("mu", "mu")
    known = [f"{bounded} {sign} {x}" for sign, x in ((">", settings.lower), ("<", settings.upper)) if x is not None]
    known += [f"{mu} ~ Normal({settings.mu_prior[0]}, {settings.mu_prior[1]})"] if settings.mu_prior else []
    return " and ".join(known)


def most_telling(scores: Sequence[float], count: int = defaults.MAX_RESULTS_SHOWN) -> list[int]:
    """The places of as many of the highest scores as a table or a plot can show, in their own order."""
    return sorted(sorted(range(len(scores)), key=lambda k: -scores[k])[:count])


def prior_json(prior: Prior) -> dict[str, Any]:
    return {"delta": prior.delta, "lambda": prior.lam, "name": prior.name}


def used_prior_json(result: Result) -> dict[str, Any]:
    """A model file that reads neither delta nor lambda has no such prior."""
    prior = prior_json(result.settings.prior)
    return dict.fromkeys(prior) if not (result.model.built_in or result.uses_prior) else prior


def measurement_json(row: Measurement) -> dict[str, Any]:
    return {name: getattr(row, name) for name in ("label", "value", "plus", "minus", "included", "left_out")}


def summary_json(summary: Summary | None) -> dict[str, Any] | None:
    if summary is None:
        return None
    return {"mean": summary.mean, "sd": summary.sd, "quantiles": {str(p): x for p, x in summary.quantiles.items()}}


def chances_json(found: list[Chance]) -> list[dict[str, Any]]:
    return [{side: x, "p": p, "complement": rest} for side, x, p, rest in found]


def interval_json(level: float, ends: tuple[float, float]) -> dict[str, float]:
    return {"level": level, "lower": ends[0], "upper": ends[1]}


def prediction_json(new: Prediction | None) -> dict[str, Any] | None:
    if new is None:
        return None
    return interval_json(new.level, new.interval) | {"median": new.median, "ratio": ratios.document(new.ratio)}


def posterior_columns(mu: Posterior) -> dict[str, float | None]:
    """The first numbers of a CSV row."""
    return {"mean": mu.mean, "sd": mu.sd, "median": mu.median, **interval_json(mu.level, mu.interval)}


def posterior_json(mu: Posterior, *, brief: bool = False) -> dict[str, Any]:
    ends = interval_json(mu.level, mu.interval)
    if brief:
        return {"mean": mu.mean, "sd": mu.sd, "median": mu.median, "interval": ends}
    return {
        "mean": mu.mean,
        "sd": mu.sd,
        "median": mu.median,
        "quantiles": {str(p): x for p, x in mu.quantiles.items()},
        "modes": [mode._asdict() for mode in mu.modes],
        "interval": ends,
        "shortest": mu.shortest,
        "upper_limit": mu.upper_limit,
        "lower_limit": mu.lower_limit,
    }


def sampler_json(report: SamplerReport | None) -> dict[str, Any] | None:
    names = ("mean", "sd", "mcse", "ess", "r_hat", "divergences", "ok", "deviation", "failures")
    return {name: getattr(report, name) for name in (*names, "quoted_mcse", "name")} if report else None


def sampler_failures(reports: dict[str, SamplerReport | None]) -> list[str]:
    """By the name of the run, which is "" where there is only one."""
    return [
        f"The sampler failed its checks{name and f' for {name}'}: {'; '.join(report.failures)}."
        for name, report in reports.items()
        if report and not report.ok
    ]
