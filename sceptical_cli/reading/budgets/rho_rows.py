"""Rows of correlations in a budget: one for all pairs, or one for within a group and one for between groups."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.reading.budgets.rho import Correlations, are_per_cent, differ, parse_rho
from sceptical_cli.reading.cells.appearance import BLANKS, Kind, kind_of, rough_numbers
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term
from sceptical_cli.reading.columns.titles import words_of
from sceptical_cli.reading.table import Row, Table, listing, quote

_SCOPES = {
    "within": frozenset({"within", "intra", "same", "inside", "internal", "in"}),
    "between": frozenset({"between", "inter", "across", "different", "cross", "btw"}),
}
_GROUP_TITLES = frozenset({"experiment", "exp", "expt", "collaboration", "lab", "laboratory", "institute", "team"})
_BY_PAIRS = "or give each pair in a --correlation file of source,label,label,rho."


class RhoRow(NamedTuple):
    row: Row
    name: str

    @property
    def words(self) -> set[str]:
        """Those of all its text, since the scope may stand in the column of groups."""
        return {word for cell in self.row.cells if kind_of(cell) is Kind.TEXT for word in words_of(cell)}

    def cell(self, column: Column) -> str:
        cell = self.row.cell(column.index)
        return "" if cell in BLANKS else cell

    def correlates(self, column: Column) -> bool:
        return any(rough_numbers([self.cell(column).rstrip("% ")]))


def check_fit(table: Table, rows: Sequence[RhoRow], value: Column, terms: Sequence[Term]) -> None:
    """A row whose cells have shifted would give each rho to the wrong source."""
    for one in rows:
        cells = one.row.cells
        if len(cells) < table.width or any(cells[table.width :]):
            raise UserError(
                f"{table.place(one.row)}: the row of correlations has {len(cells)} cells but the table has "
                f"{table.width} columns. Give it a cell for each, with - under the values."
            )
        has_gap = not all(any(map(one.cell, term.columns)) for term in terms[-1:])
        if one.correlates(value) or (kind_of(one.cell(value)) is Kind.NUMBER and has_gap):
            raise UserError(
                f"{table.place(one.row, value.index)}: the row of correlations has {one.cell(value)} under the values, "
                "so its cells may have shifted. Leave this cell empty, and put each rho under its source; if the row "
                "is a result, give it another label."
            )


def state_rows(
    table: Table, rows: Sequence[RhoRow], results: Sequence[Row], others: Sequence[Column], terms: Sequence[Term],
    sources: Sequence[Correlations], shifts: np.ndarray,
) -> list[str]:  # fmt: skip
    """Give the sources, one for each term, their correlations, and return notes. `others` may name the groups.

    This comes last, because an empty cell is refused only if nothing else speaks for its source.
    """
    scopes, notes = _scopes(table, rows, results, others, terms)
    spoken_for = [source.is_stated for source in sources]
    for one, pairs in zip(rows, scopes, strict=True):
        filled = [one.cell(column) for term in terms for column in term.columns if one.cell(column)]
        per_cent = are_per_cent(one.name, filled, table.place(one.row))
        for term, source, shift, stated in zip(terms, sources, shifts, spoken_for, strict=True):
            for column in filter(one.cell, term.columns):
                place = table.place(one.row, column.index)
                rho = parse_rho(one.cell(column), place, per_cent=per_cent)
                if not source.option:
                    source.state(np.nonzero(pairs), rho, place)
                elif differ(source.rho[pairs], rho).any():
                    notes.append(f"{source.option} overrides the file's {rho:g} in {quote(one.name)}.")
            matters = (pairs & np.outer(shift != 0, shift != 0)).any() and not term.plus.title.has(v.STATISTICAL)
            if matters and not stated and not any(map(one.cell, term.columns)):
                raise UserError(
                    f"{table.place(one.row, term.plus.index)}: the correlation is missing. "
                    "Fill it in: 0 if the source is uncorrelated."
                )
    return notes


def _scopes(
    table: Table, rows: Sequence[RhoRow], results: Sequence[Row], others: Sequence[Column], terms: Sequence[Term]
) -> tuple[list[np.ndarray], list[str]]:
    """For each row, the pairs of results that it is for."""
    every = ~np.eye(len(results), dtype=bool)
    said = [[scope for scope, words in _SCOPES.items() if words & one.words] for one in rows]
    repeating = [column for column in others if 0 < len(set(column.filled)) < len(column.filled)]
    repeating = [column for column in repeating if not column.numeric or column.title.has(v.SERIAL | _GROUP_TITLES)]
    place = table.place(rows[-1].row)
    if len(rows) == 1:
        of_groups = said[0] or any(_names(rows[0], column) for column in repeating)
        if said[0] == ["within"] or (of_groups and any(len(set(column.filled)) > 1 for column in repeating)):
            raise UserError(
                f"{place}: {quote(rows[0].name)} may be for only some of the pairs. Give the two rows "
                '"rho within" and "rho between"; or, if it is for all pairs, call it "rho".'
            )
        return [every], []
    if len(rows) > 2:
        raise UserError(
            f'{place}: there are {len(rows)} rows of correlations. Give "rho", or "rho within" and "rho between"; '
            + _BY_PAIRS
        )
    column = _group_column(place, rows, others, repeating)
    within = _within(place, rows, said, column, terms)
    for row in results:
        if row.cell(column.index) in BLANKS:
            raise UserError(f"{table.place(row, column.index)}: the row names no group. Fill it in.")
    groups = np.array([row.cells[column.index] for row in results])
    same = groups[:, None] == groups
    note = (
        f"{quote(rows[within].name)} holds within each group of the column {column} "
        f"({listing(dict.fromkeys(groups))}), and {quote(rows[1 - within].name)} between them."
    )
    return [every & (same if k == within else ~same) for k in range(2)], [note]


def _names(one: RhoRow, column: Column) -> bool:
    """As rho_exp names the column Experiment."""
    return any(
        len(word) > 2 and title.startswith(word.rstrip("s")) for word in one.words for title in column.title.words
    )


def _group_column(place: str, rows: Sequence[RhoRow], others: Sequence[Column], repeating: list[Column]) -> Column:
    for found in (
        [column for column in others if column.title.words == ("group",)],
        [column for column in repeating if any(_names(one, column) for one in rows)],
        repeating,
        [column for column in repeating if column.title.has(_GROUP_TITLES)],
    ):
        if len(found) == 1:
            return found[0]
    doubt = f"any of {listing(repeating)} may" if repeating else "no column seems to"
    raise UserError(
        f'{place}: two rows of correlations need groups, and {doubt} name them. Title that column "group"; {_BY_PAIRS}'
    )


def _within(place: str, rows: Sequence[RhoRow], said: list[list[str]], column: Column, terms: Sequence[Term]) -> int:
    """Which of the two rows is for pairs in one group."""
    of_one_group = any(set(words_of(group)) <= one.words for one in rows for group in column.filled if len(group) > 1)
    for k in (0, 1) if not (of_one_group and [] in said) else ():
        if (said[k], said[1 - k]) in ((["within"], ["between"]), (["within"], []), ([], ["between"])):
            return k
        if not any(said) and _names(rows[k], column) and not _names(rows[1 - k], column):  # rho_exp and rho_LHC
            both = (rough_numbers([rows[i].cell(term.plus) for i in (k, 1 - k)]) for term in terms)
            gaps = [abs(pair[0]) - abs(pair[1]) for pair in both if len(pair) == 2]
            if gaps and min(gaps) >= 0:
                return k
    raise UserError(
        f"{place}: it is unclear which pairs {quote(rows[0].name)} and {quote(rows[1].name)} are for. "
        f'Call them "rho within" and "rho between"; {_BY_PAIRS}'
    )
