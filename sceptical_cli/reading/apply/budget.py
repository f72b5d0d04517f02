"""Add up a budget: source k gives C_k = rho_k ∘ g_k g_kᵀ, from its shifts g_k and its correlations rho_k."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.doubts import least_eigenvalue
from sceptical_cli.question.measurements import ErrorSource, Measurements
from sceptical_cli.question.source_names import Name, find_source, split_option
from sceptical_cli.reading.apply.arithmetic import ROUNDED, Sides, in_quadrature, mean_side
from sceptical_cli.reading.apply.results import Collector, Found
from sceptical_cli.reading.apply.rho import Correlations, parse_rho, same_team, state_pairs, state_rows
from sceptical_cli.reading.apply.shifts import read_shifts
from sceptical_cli.reading.limits import MAX_BUDGET, MAX_COLUMNS, SMALLEST_EIGENVALUE
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.plan import Budget
from sceptical_cli.reading.table import count, listing

_INDEFINITE = -1e-4  # an eigenvalue of rho_k that rounding to six digits cannot explain


@dataclass(frozen=True, eq=False)
class StatedSource(ErrorSource):
    """With what it takes to write the source down again."""

    sides: tuple[Sides, ...] = ()  # of each included result
    within: float | None = None  # its rho for the pairs in one team; None if they differ
    between: float | None = None


def with_budget(data: Measurements, collector: Collector, entries: list[Found], stated: Budget) -> Measurements:
    """`entries` are the included rows."""
    name, labels = data.source.name, [entry.result.label for entry in entries]
    collector.reader.forms.clear()
    names, sides = read_shifts(collector.reader, [entry.row for entry in entries])
    if len(entries) > MAX_COLUMNS or len(names) * len(entries) ** 2 > MAX_BUDGET:
        raise UserError(
            f"{name}: the limit for a budget is {MAX_COLUMNS:,} results, and {MAX_BUDGET:,} for sources × results². "
            "Combine fewer."
        )
    shifts = [list(map(mean_side, source)) for source in sides]
    totals = [in_quadrature([(x, x) for x in own])[0].copy_abs() for own in zip(*shifts, strict=True)]
    g = np.array([[float(ROUNDED.divide(x, s)) for x, s in zip(source, totals, strict=True)] for source in shifts])
    rhos, notes = _correlations(collector, entries, stated, names, g)
    _check_doubted(name, collector.options.doubt, names, g, stated)
    same = same_team(collector.table, stated, [entry.row for entry in entries])
    errors = collector.plan.wholes[0] if collector.plan.wholes else ()
    errors = (collector.plan.inline,) * (len(names) - len(errors)) + errors
    budget = []
    for one, rho, x, error, own in zip(names, rhos, g, errors, sides, strict=True):
        written = tuple((mean_side(pair),) * 2 if collector.options.symmetrise else pair for pair in own)
        relative, by_team = collector.reader.is_relative(error), (_one_rho(rho, x, pairs) for pairs in (same, ~same))
        budget.append(
            StatedSource(
                one.text, rho * np.outer(x, x), one.aliases, relative, np.where(x < 0, -1.0, 1.0), written, *by_team
            )
        )
    correlation = np.sum([source.part for source in budget], axis=0)
    np.fill_diagonal(correlation, 1)
    shared = {one.name: rho for one, rho in zip(budget, rhos, strict=True) if np.triu(one.part, 1).any()}

    uneven = [
        f"{one.text} of {label}"
        for one, source in zip(names, sides, strict=True)
        for label, (plus, minus) in zip(labels, source, strict=True)
        if plus != minus
    ]
    if not uneven or collector.options.symmetrise:  # a total in the value's cell may be rounded
        total = iter(totals)
        rows = (replace(row, plus=(s := next(total)), minus=s) if row.included else row for row in data.rows)
        data = replace(data, rows=tuple(rows))
        if uneven:
            notes.append(f"Symmetrised by the mean of the two errors, with the value unchanged: {listing(uneven)}.")
    elif shared:
        raise Refusal(
            f"{name}: asymmetric errors ({listing(uneven)}) cannot be combined with correlations. "
            "Give --symmetrise to take the mean of each upward and downward error.",
            {"symmetrise": True},
        )

    indefinite = [one.name for one in budget if one.name in shared and least_eigenvalue(one.part) < _INDEFINITE]
    if shared:
        _check_total(name, correlation, labels, indefinite)
    notes.append(_describe(len(budget), shared))
    if indefinite:
        notes.append(
            f"Taken alone, the correlations of {listing(indefinite, 3)} are not possible (indefinite); their total is."
        )
    source = replace(data.source, notes=(*data.source.notes, *notes))
    if stated.pairs is not None:
        source = replace(source, matrix_name=stated.pairs.name, matrix_sha256=stated.pairs.sha256)
    return replace(data, source=source, correlation=correlation if shared else None, budget=tuple(budget))


def _one_rho(rho: np.ndarray, shifts: np.ndarray, pairs: np.ndarray) -> float | None:
    """That of all these pairs of results, if it is the same wherever the source shifts both."""
    found = rho[np.triu(pairs & np.outer(shifts != 0, shifts != 0), 1)]
    return None if (found != found[:1]).any() else float(found[0]) if len(found) else 0.0


def _correlations(
    collector: Collector, entries: list[Found], stated: Budget, names: list[Name], g: np.ndarray
) -> tuple[list[np.ndarray], list[str]]:
    """Each source's rho_k, from --shared, the file of pairs and the rows of correlations; and notes."""
    labels = [entry.result.label for entry in entries]
    sources = [Correlations(name.text, labels) for name in names]
    for option in collector.options.shared:
        wanted, rho = split_option(option, names)
        place = f"--shared {option}"
        source = sources[find_source(wanted, names, place, _advice(stated))]
        source.state(np.triu_indices(len(labels), 1), 1.0 if rho is None else parse_rho(rho, place), place)
        source.option = place
    if stated.pairs is not None:
        state_pairs(stated.pairs, names, sources, [entry.label for entry in collector.entries + collector.passed_over])
    notes = []
    if stated.rows:
        errors, results = collector.plan.errors, [entry.row for entry in entries]
        start = len(names) - len(errors)
        notes = state_rows(collector.table, stated, results, errors, sources[start:], g[start:])
    return [source.matrix() for source in sources], notes


def _check_doubted(name: str, doubts: tuple[str, ...], names: list[Name], g: np.ndarray, stated: Budget) -> None:
    for option in doubts:
        place = f"{name}: --doubt {option}"
        if not g[find_source(split_option(option, names)[0], names, place, _advice(stated))].any():
            raise UserError(f"{place}: this source is 0 for every result, so it has nothing to scale. Leave it out.")


def _advice(stated: Budget) -> str:
    return "" if stated.of_all_columns else " To take every column of numbers after the value, give --budget."


def _check_total(name: str, correlation: np.ndarray, labels: list[str], indefinite: list[str]) -> None:
    eigenvalues, vectors = np.linalg.eigh(correlation)
    if eigenvalues[0] >= SMALLEST_EIGENVALUE:
        return
    involved = [label for label, x in zip(labels, np.abs(vectors[:, 0]), strict=True) if x * x * len(labels) > 0.1]
    remedy = (
        f"The correlations of {listing(indefinite, 30)} are not possible: check for wrong signs and missing pairs."
        if indefinite
        else "These results have no uncertainty of their own: check that the statistical one is not shared, or leave "
        "out a result that only repeats others."
    )
    raise UserError(
        f"{name}: the total covariance is not positive definite (a correlation eigenvalue is {eigenvalues[0]:.2g}, "
        f"mainly among {listing(involved)}). {remedy}"
    )


def _describe(sources: int, shared: dict[str, np.ndarray]) -> str:
    if not shared:
        return f"A budget of {count(sources, 'source')}, of which none is correlated; --shared SOURCE would make it so."

    def size(rho: np.ndarray) -> str:
        pairs = rho[np.triu_indices(len(rho), 1)]
        return f"{pairs[0]:g}" if pairs.min() == pairs.max() else f"{pairs.min():g} to {pairs.max():g}"

    each = listing((f"{name} (rho {size(rho)})" for name, rho in shared.items()), 5 if len(shared) <= 5 else 2)
    return f"A budget of {count(sources, 'source')}, {len(shared)} of them correlated: {each}."
