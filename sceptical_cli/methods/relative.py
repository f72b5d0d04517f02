"""Errors that are a share of the true value, by iterated BLUE (Lyons, Martin and Saxon, PRD 41, 982).

A shared error of 1% is smaller for a result that came out low, so least squares would favour the low results, and can
end below them all (Peelle's puzzle). Its sizes g_i become g_i m_i / d_i, where m_i is the fitted value of result i.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.methods.least_squares import least_squares
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.question.measurements import ErrorSource, Measurement, Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.read_options import ALL, ReadOptions
from sceptical_cli.question.settings import Settings
from sceptical_cli.question.source_names import Name, find_source

_MOST_STEPS = 500
_SINGULAR = 1e-12  # an eigenvalue of the correlation matrix
_MOST_NAMED = 6
_WHOLE = "each whole uncertainty"  # the one source of a table that has no budget


def with_relative_sources(
    data: Measurements,
    settings: Settings,
    problem: Problem | None = None,
    measured: Sequence[Hashable] | None = None,
) -> Measurements:
    """The results with their relative sources at the fitted values. `.as_stated` keeps what the file gave.

    For several quantities, `problem` is theirs, and `measured` tells what each included result measures.
    """
    names = _relative_names(data, settings.reading)
    if not names:
        return data
    if data.log:
        asked = settings.reading.relative
        return _noted(data, "--relative has no effect: errors of logarithms are relative already.") if asked else data
    free = _of_one_sign(data.included, measured or [None] * len(data.included))
    stays = "Values that are 0 or differ in sign keep their errors as stated, since a share of them has no meaning."
    if not free.any():
        return _noted(data, stays)

    problem = problem or Problem.build(data, Settings())
    sources = data.budget or (ErrorSource(_WHOLE, np.eye(problem.n) if data.correlation is None else data.correlation),)
    factors = _fixed_point(data, problem, sources, names, free)
    growth, parts = _rescaled(sources, names, factors)
    grown = iter(growth.tolist())
    found = replace(
        data,
        rows=tuple(_grown(row, next(grown)) if row.included else row for row in data.rows),
        correlation=None if data.correlation is None else _correlation(data, parts),
        budget=tuple(replace(source, part=part) for source, part in zip(data.budget, parts, strict=False)),
        as_stated=data,
        relative_sources=tuple(names),
    )
    listed = ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")
    found = _noted(found, f"Taken as a share of the true value, not of each result (see --fixed): {listed}.")
    return found if free.all() else _noted(found, stays)


def _relative_names(data: Measurements, options: ReadOptions) -> list[str]:
    """A source that an option names follows that option; the others follow `all`, or else the file."""
    place = data.source.name
    if ALL in options.relative and ALL in options.fixed:
        raise UserError("--relative all and --fixed all contradict each other. Name the sources for one of them.")
    known = [Name(source.name, source.aliases) for source in data.budget]
    named: dict[str, bool] = {}
    for option, texts in ("--relative", options.relative), ("--fixed", options.fixed):
        for text in (text for text in texts if text != ALL):
            if not known:
                raise UserError(f"{place}: {option} {text} needs a column for each source. Try {option} {ALL}.")
            name = known[find_source(text, known, f"{place}: {option} {text}")].text
            if named.setdefault(name, option == "--relative") != (option == "--relative"):
                raise UserError(f'{place}: --relative and --fixed both name "{name}". Give it to one of them.')
    if not data.budget:
        return [_WHOLE] if ALL in options.relative else []

    def by_default(source: ErrorSource) -> bool:
        if ALL in options.relative + options.fixed:
            return ALL in options.relative
        return source.relative and bool(np.triu(source.part, 1).any())

    return [source.name for source in data.budget if named.get(source.name, by_default(source))]


def _of_one_sign(rows: Sequence[Measurement], measured: Sequence[Hashable]) -> np.ndarray:
    """Which results measure something whose values are all positive, or all negative."""
    signs: dict[Hashable, set[Decimal]] = {}
    for row, what in zip(rows, measured, strict=True):
        signs.setdefault(what, set()).add(row.value.compare(0))
    return np.array([signs[what] in ({1}, {-1}) for what in measured])


def _fixed_point(
    data: Measurements, problem: Problem, sources: Sequence[ErrorSource], names: list[str], free: np.ndarray
) -> np.ndarray:
    """The m_i / d_i that the fit gives back. It starts without correlations, where m lies among the results."""
    rows = zip(data.included, free, strict=True)
    relative_errors = np.array([float((row.plus + row.minus) / 2 / row.value) if moves else 0.0 for row, moves in rows])

    def fitted_over_stated(trial: Problem) -> np.ndarray:
        fitted = weighted(trial).mean if trial.asymmetric else trial.design @ least_squares(trial).mean
        return np.abs(1 + relative_errors * (fitted - problem.d) / problem.s)

    factors = fitted_over_stated(replace(problem, correlation=None))
    for step in range(_MOST_STEPS):
        growth, parts = _rescaled(sources, names, factors)
        correlation = None if problem.correlation is None else _correlation(data, parts)
        trial = replace(problem, plus=problem.plus * growth, minus=problem.minus * growth, correlation=correlation)
        change = fitted_over_stated(trial) - factors
        if np.abs(change / factors).max() < 1e-10:
            return factors + change
        factors = factors + change * (1 if step < 20 else 0.3)  # shorter steps, in case it swings
    raise UserError(
        f"{data.source.name}: with {', '.join(names)} as a share of the true value, BLUE does not settle. "
        f"--fixed {ALL} takes every size as stated."
    )


def _rescaled(
    sources: Sequence[ErrorSource], names: list[str], factors: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The factor by which each total uncertainty grows, and each source's part of the new correlation matrix."""
    parts = [source.part * np.outer(factors, factors) if source.name in names else source.part for source in sources]
    growth = np.sqrt(np.sum([part.diagonal() for part in parts], axis=0))
    return growth, [part / np.outer(growth, growth) for part in parts]


def _correlation(data: Measurements, parts: list[np.ndarray]) -> np.ndarray:
    correlation = np.sum(parts, axis=0)
    np.fill_diagonal(correlation, 1)
    if not np.linalg.eigvalsh(correlation)[0] > _SINGULAR:
        raise UserError(
            f"{data.source.name}: with the relative sources at the true value, some results have no error of their own "
            f"left, so they cannot differ. Check the correlations; --fixed {ALL} takes every size as stated."
        )
    return correlation


def _grown(row: Measurement, growth: float) -> Measurement:
    return replace(row, plus=row.plus * Decimal(repr(growth)), minus=row.minus * Decimal(repr(growth)))


def _noted(data: Measurements, note: str) -> Measurements:
    return replace(data, source=replace(data.source, notes=(*data.source.notes, note)))
