"""One correlation as people write it, and the correlations of each source of a budget."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.source_names import Name, find_source
from sceptical_cli.reading.cells.appearance import BLANKS
from sceptical_cli.reading.cells.notation import try_cell
from sceptical_cli.reading.plan import Budget, Error, Pairs
from sceptical_cli.reading.table import Row, Table, listing, quote

_TOLERANCE = 1e-6  # what single precision leaves


def parse_rho(text: str, place: str, *, per_cent: bool = False) -> float:
    """
    >>> parse_rho("50%", ""), parse_rho("-0,25", ""), parse_rho("100", "", per_cent=True)
    (0.5, -0.25, 1.0)
    """
    cell = try_cell(text)
    if cell is None or cell.errors or cell.unit not in (None, "%"):
        raise UserError(f"{place}: {quote(text)} is not a correlation. Give a number from -1 to 1.")
    rho = float(cell.value) / (100 if per_cent or cell.unit else 1)
    if abs(rho) > 1 + _TOLERANCE:
        hint = f" For per cent write {text}%." if 2 < abs(rho) <= 100 and not (per_cent or cell.unit) else ""
        raise UserError(f"{place}: the correlation is {text}. It must be between -1 and 1.{hint}")
    return max(-1.0, min(rho, 1.0))


def differ(first: float | np.ndarray, second: float) -> np.ndarray:
    """False where the first is NaN."""
    return np.abs(first - second) > _TOLERANCE


class Correlations:
    """Those of one source among the included results. Each pair may be stated many times, but not differently."""

    def __init__(self, source: str, labels: Sequence[str]) -> None:
        self.source, self.labels = source, labels
        self.rho = np.full((len(labels), len(labels)), np.nan)
        self.option = ""  # the --shared that names it, and overrides a row of correlations
        self._places: list[str] = []
        self._stated_by = np.zeros(self.rho.shape, np.int32)

    def state(self, pairs: tuple[np.ndarray, ...], rho: float, place: str) -> None:
        """`pairs` are the first and the second results of each pair, as np.nonzero gives them."""
        i, j = pairs
        for k in np.flatnonzero(differ(self.rho[i, j], rho))[:1]:
            pair = i[k], j[k]
            raise UserError(
                f"{place}: {quote(self.source)} has rho {rho:g} between {self.labels[i[k]]} and {self.labels[j[k]]}, "
                f"but {self._places[self._stated_by[pair]]} gives {self.rho[pair]:g}. Keep one of the two."
            )
        self.rho[i, j] = self.rho[j, i] = rho
        self._stated_by[i, j] = self._stated_by[j, i] = len(self._places)
        self._places.append(place)

    @property
    def is_stated(self) -> bool:
        return bool(self._places)

    def matrix(self) -> np.ndarray:
        """A pair of which nothing is said is uncorrelated."""
        matrix = np.nan_to_num(self.rho)
        np.fill_diagonal(matrix, 1)
        return matrix


def state_pairs(pairs: Pairs, names: Sequence[Name], sources: Sequence[Correlations], known: Sequence[str]) -> None:
    """`known` are the labels of all rows. A pair with one that is left out is checked, and then not used."""
    places: dict[str, list[int]] = {label: [] for label in known}
    for i, label in enumerate(sources[0].labels):
        places[label].append(i)
    for source, first, second, rho, place in pairs.rows:
        correlations = sources[find_source(source, names, place)]
        for label in (first, second):
            if label not in places:
                raise UserError(
                    f"{place}: the label {quote(label)} is unknown. Use the table's: {listing(places, 30)}; "
                    "or name its column of labels with --label."
                )
            if len(places[label]) > 1:
                raise UserError(
                    f"{place}: the label {quote(label)} is repeated in the table of results. "
                    "Give each result its own label, or name another column with --label."
                )
        if first == second and differ(1, rho):
            raise UserError(f"{place}: {quote(first)} has rho {rho:g} with itself, not 1. Correct one of the labels.")
        if first != second and places[first] and places[second]:
            correlations.state((np.array(places[first]), np.array(places[second])), rho, place)


def state_rows(
    table: Table, budget: Budget, results: Sequence[Row], errors: Sequence[Error], sources: Sequence[Correlations],
    shifts: np.ndarray,
) -> list[str]:  # fmt: skip
    """Give the sources, one for each error, the correlations in the table's own rows, and return notes.

    This comes last, because an empty cell is refused only if nothing else speaks for its source.
    """
    every, same, notes = ~np.eye(len(results), dtype=bool), same_team(table, budget, results), []
    spoken_for = [source.is_stated for source in sources]
    for row, name, within, per_cent in budget.rows:
        pairs = every if within is None else every & (same == within)
        for error, source, shift, stated in zip(errors, sources, shifts, spoken_for, strict=True):
            filled = [i for i in error.columns if row.cell(i) not in BLANKS]
            for i in filled:
                rho = parse_rho(row.cells[i], table.place(row, i), per_cent=per_cent)
                if not source.option:
                    source.state(np.nonzero(pairs), rho, table.place(row, i))
                elif differ(source.rho[pairs], rho).any():
                    notes.append(f"{source.option} overrides the file's {rho:g} in {quote(name)}.")
            if not (filled or stated or error.statistical) and (pairs & np.outer(shift != 0, shift != 0)).any():
                raise UserError(
                    f"{table.place(row, error.plus)}: the correlation is missing. "
                    "Fill it in: 0 if the source is uncorrelated."
                )
    return notes


def same_team(table: Table, budget: Budget, results: Sequence[Row]) -> np.ndarray:
    """For each pair of results. Without a column of teams, all are of one."""
    teams = np.array(["all" if budget.teams is None else row.cell(budget.teams) for row in results])
    for row, team in zip(results, teams, strict=True):
        if team in BLANKS:
            raise UserError(f"{table.place(row, budget.teams)}: the row names no group. Fill it in.")
    return teams[:, None] == teams
