"""Which pairs a row of correlations is for: all, those within a group, or those between groups."""

from __future__ import annotations

from collections.abc import Sequence

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS, Kind, kind_of, rough_numbers
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.budgets.rho_rows import are_per_cent, correlates
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.titles import words_of
from sceptical_cli.reading.plan import Budget, RhoRow
from sceptical_cli.reading.table import Table, listing, quote

_SCOPES = {
    "within": frozenset({"within", "intra", "same", "inside", "internal", "in"}),
    "between": frozenset({"between", "inter", "across", "different", "cross", "btw"}),
}
_GROUP_TITLES = frozenset({"experiment", "exp", "expt", "collaboration", "lab", "laboratory", "institute", "team"})
_BY_PAIRS = "or give each pair in a --correlation file of source,label,label,rho."


def with_scopes(table: Table, rows: list[RhoRow], value: Column, terms: Sequence[Term]) -> Budget:
    """Fill in each row's pairs and its scale, and find the column of groups."""
    sources = [column.index for term in terms for column in term.columns]
    _check_fit(table, rows, value, terms)
    for k, one in enumerate(rows):
        filled = [cell for i in sources if (cell := _cell(one, i))]
        rows[k] = one._replace(per_cent=are_per_cent(one.name, filled, table.place(one.row)))
    others = [Column(table, i) for i in range(table.width) if i not in (value.index, *sources)]
    return _scopes(table, rows, others, terms) if rows else Budget(of_all_columns=True)


def _words(one: RhoRow) -> set[str]:
    """Those of all its text, since the scope may stand in the column of groups."""
    return {word for cell in one.row.cells if kind_of(cell) is Kind.TEXT for word in words_of(cell)}


def _cell(one: RhoRow, column: int) -> str:
    return "" if one.row.cell(column) in BLANKS else one.row.cell(column)


def _check_fit(table: Table, rows: Sequence[RhoRow], value: Column, terms: Sequence[Term]) -> None:
    """A row whose cells have shifted would give each rho to the wrong source."""
    for one in rows:
        cells = one.row.cells
        if len(cells) < table.width or any(cells[table.width :]):
            raise UserError(
                f"{table.place(one.row)}: the row of correlations has {len(cells)} cells but the table has "
                f"{table.width} columns. Give it a cell for each, with - under the values."
            )
        has_gap = not all(any(_cell(one, column.index) for column in term.columns) for term in terms[-1:])
        if correlates(one, value.index) or (kind_of(_cell(one, value.index)) is Kind.NUMBER and has_gap):
            raise UserError(
                f"{table.place(one.row, value.index)}: the row of correlations has {_cell(one, value.index)} under "
                "the values, so its cells may have shifted. Leave this cell empty, and put each rho under its source; "
                "if the row is a result, give it another label."
            )


def _scopes(table: Table, rows: list[RhoRow], others: Sequence[Column], terms: Sequence[Term]) -> Budget:
    said = [[scope for scope, words in _SCOPES.items() if words & _words(one)] for one in rows]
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
        return Budget(True, tuple(rows))
    if len(rows) > 2:
        raise UserError(
            f'{place}: there are {len(rows)} rows of correlations. Give "rho", or "rho within" and "rho between"; '
            + _BY_PAIRS
        )
    column = _group_column(place, rows, others, repeating)
    within = _within(place, rows, said, column, terms)
    table.notes.append(
        f"{quote(rows[within].name)} holds within each group of the column {column} "
        f"({listing(dict.fromkeys(column.filled))}), and {quote(rows[1 - within].name)} between them."
    )
    return Budget(True, tuple(one._replace(within=k == within) for k, one in enumerate(rows)), column.index)


def _names(one: RhoRow, column: Column) -> bool:
    """As rho_exp names the column Experiment."""
    return any(
        len(word) > 2 and title.startswith(word.rstrip("s")) for word in _words(one) for title in column.title.words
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
    of_one_group = any(set(words_of(group)) <= _words(one) for one in rows for group in column.filled if len(group) > 1)
    for k in (0, 1) if not (of_one_group and [] in said) else ():
        if (said[k], said[1 - k]) in ((["within"], ["between"]), (["within"], []), ([], ["between"])):
            return k
        if not any(said) and _names(rows[k], column) and not _names(rows[1 - k], column):  # rho_exp and rho_LHC
            both = (rough_numbers([rows[i].row.cell(term.plus.index) for i in (k, 1 - k)]) for term in terms)
            gaps = [abs(pair[0]) - abs(pair[1]) for pair in both if len(pair) == 2]
            if gaps and min(gaps) >= 0:
                return k
    raise UserError(
        f"{place}: it is unclear which pairs {quote(rows[0].name)} and {quote(rows[1].name)} are for. "
        f'Call them "rho within" and "rho between"; {_BY_PAIRS}'
    )
