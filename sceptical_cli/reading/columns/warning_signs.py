"""Signs, outside the chosen columns' titles, that a table does not mean what it seems to."""

from __future__ import annotations

import os
import re
from itertools import pairwise

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import rough_numbers
from sceptical_cli.reading.cells.units import is_unit, same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.titles import Role, Title, parse_title
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote

_ABOUT_ERRORS = r"(?i)uncertaint|\berr(?:or)?s?\b|unsicherheit|fehler|incertitude|±|^\W*\S+(?: \S+){0,2}\W*$"
_WIDER = (
    r"(?i)(?<![0-9.])[23][ -]?(?:σ|sigma|s\.?[de]\b)|two[ -]sigma|\bk ?= ?(?:[23]\b|1[.,][1-9])|expanded unc"
    r"|\b9[059](?:\.[0-9]+)? ?%|probable error"
)
_OTHER_FORM = (
    r"(?i)(?:errors?|uncertaint\w+)\W+(?:\w+ ){0,2}(?:relative|in (?:%|per ?cent|ppm))"
    r"|relative (?:standard )?(?:err|unc)"
)
_IN_A_UNIT = r"(?i:errors|uncertainties)(?: are)?(?: given| quoted)? \(?in ([^\W\d_]{2,4})\b"
_SETTLED = r"(?i)(?<![0-9.])1[ -]?(?:σ|sigma)|\bk ?= ?1(?![.,0-9])|divided|converted|halved|\blimits?\b"


def refuse_contrary_remarks(table: Table, coverage_open: bool, form_open: bool) -> None:
    """A title line such as "errors are 2σ" is not acted on, nor passed over."""
    for row in table.remarks[: 10 * SAMPLE]:
        text = " ".join(filter(None, row.cells))[:1000]
        if re.search(_SETTLED, text):
            continue
        titles = _unused_titles(table, row)
        wider = re.search(_WIDER, text) and re.search(_ABOUT_ERRORS, text) and "standard unc" not in text
        if coverage_open and (wider or any(title.sigmas not in (None, 1) for title in titles)):
            raise UserError(
                f"{table.place(row)}: {quote(text)} suggests that these are not standard uncertainties. "
                "Give --coverage-factor: 2 for 2σ, 0.6745 for probable errors, 1 to take them as they are."
            )
        variances = table.header is None and re.search(r"(?i)(?<![a-z])(?<!co-)variance(?!.covariance)", text)
        if form_open and (re.search(_OTHER_FORM, text) or variances or any(title.unit == "%" for title in titles)):
            raise UserError(
                f"{table.place(row)}: {quote(text)} suggests that the uncertainties are not in the unit of the values. "
                "Give --uncertainty-as: absolute, percent, fraction, ppm or variance."
            )


def describes_errors(text: str) -> bool:
    return bool(re.search(_WIDER, text) or re.search(_OTHER_FORM, text))


def refuse_other_unit(table: Table, value: Column) -> None:
    """A line such as "uncertainties in MeV" over values in GeV."""
    for row in [*table.remarks[: 10 * SAMPLE], *table.prose] if value.title.unit else ():
        said = re.search(_IN_A_UNIT, " ".join(row.cells)[:1000])
        if said and is_unit(said[1]) and not same_unit(said[1], value.title.unit or ""):
            raise UserError(
                f"{table.place(row)}: {quote(said[0])} is not the unit of the values, {value.title.unit}. Convert the "
                "table to one unit; or, if it has one already, give --uncertainty-as absolute."
            )


def _unused_titles(table: Table, row: Row) -> list[Title]:
    """The titles of uncertainties in a line that may be the header, though it does not fit the rows."""
    if table.header or len(row.cells) < 2 or (table.delimiter == " " and abs(len(row.cells) - table.width) > 1):
        return []
    titles = (parse_title(cell) for cell in row.cells[1:] if len(cell.split()) <= 3)
    return [title for title in titles if title.role is Role.UNCERTAINTY and title.words]


def warn_of_name(table: Table) -> None:
    """A file such as ages_2sigma.csv may say nowhere else what it holds. But a name may be about anything."""
    if re.search(r"(?i)(?<![0-9])(?:[23]|two)[ _-]?(?:σ|sigma|s[de](?![a-z]))", os.path.basename(table.name)):
        table.warnings.append(
            f"The name of {table.name} suggests that its uncertainties are not standard ones, as they are taken to be. "
            "Give --coverage-factor: 2 for 2σ, 1 if they are."
        )


def refuse_stated_levels(table: Table, free: list[Column]) -> None:
    """A column that gives each row's confidence level, or its type of error."""
    for column in free:
        if column.role is Role.LEVEL:
            doubtful = r"^(?:0[.,])?(?:[89][0-9]|50)|^0[.,]9$"
        elif column.role is Role.UNCERTAINTY and column.title.has(v.ERROR_TYPE):
            doubtful = _WIDER + "|expanded|probable|relative|variance|^ci|^2s?$"
        else:
            continue
        for row in table.live_rows():
            if re.search(doubtful, row.cell(column.index)):
                raise UserError(
                    f"{table.place(row, column.index)}: {quote(row.cells[column.index])} says that this is not a "
                    "standard uncertainty. Give --coverage-factor, or add a column k with each row's factor."
                )


def refuse_last_digits(table: Table, value: Column, error: Column, decimal: str | None) -> None:
    """Nuclear data tables print 1.05 9 for 1.05 ± 0.09."""
    sizes = error.filled
    if table.delimiter is None or not sizes or not all(re.fullmatch("[1-9][0-9]?", size) for size in sizes):
        return
    may_be_thousands = all(re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", cell) for cell in value.filled)
    if may_be_thousands and decimal is None and table.delimiter != " ":
        return  # the decimal mark is asked for first
    fraction = re.compile(f"[{decimal or '.,'}]([0-9]+)")
    places = [len(match[1]) if (match := fraction.search(cell)) else 0 for cell in value.filled]
    values = value.numbers
    if not values or 2 * sum(map(bool, places)) <= len(places):
        return
    spread = (max(values) - min(values)) / min(map(int, sizes))
    if table.delimiter == " ":
        doubtful = min(places) >= 2 or spread < 1
    else:
        doubtful = max(places) >= 2 and 0 < spread < 0.25 and len(set(sizes)) > 1
    if doubtful:
        row = table.live_rows(1)[0]
        may_group = table.delimiter == ";" and "." in value.filled[0]
        raise UserError(
            f"{table.place(row)}: in {quote(value.filled[0] + ' ' + sizes[0])} the uncertainty may count in the last "
            "digits of the value, as in nuclear data. Use --uncertainty-as last-digits if so, else --uncertainty-as "
            "absolute." + (" If the point groups thousands, give --decimal ," if may_group else "")
        )


def names_a_component(text: str) -> bool:
    """As "Stat. error" and "Total syst." do, but not "statistical method"."""
    title = parse_title(text)
    return title.has(v.STATISTICAL - {"random"} | v.SYSTEMATIC) and v.ERROR_WORDS.issuperset(title.words)


def refuse_transposed(table: Table) -> None:
    titled = table.header is None or any(parse_title(c).role is Role.UNCERTAINTY for c in table.header.cells[1:])
    for row in () if titled else table.rows[:SAMPLE]:
        if not row.commented and len(rough_numbers(row.cells)) > 1 and names_a_component(row.cells[0]):
            raise UserError(
                f"{table.place(row)}: a row is called {quote(row.cells[0])}, so the results seem to run across the "
                "page. If the first row holds the values and each other row a source of uncertainty, give --budget."
            )
    starts = [row.cells[0].lower() for row in table.live_rows()] if len(table.rows) < 6 else []
    for before, start in pairwise(starts):
        symbols = start in ("s", "u", "sd", "se") and before in v.VALUE | {"d", "x"}
        if symbols or start in v.UNCERTAINTY | {"sigma", "σ"}:
            raise UserError(
                f"{table.name}: a row is called {quote(start)}, so the results seem to run across the page. "
                "Transpose the table: one result on each line."
            )


def check_row_scales(table: Table, free: list[Column], grouped: bool) -> None:
    """Columns that say that the rows are not on one scale, or not of one quantity."""
    for column in free:
        title = " ".join(column.title.words)
        if title in v.POWER_OF_TEN and not column.title.unit and len(set(column.sample)) > 1:
            raise UserError(
                f"{column.place}: this seems to scale each row, and is not applied. "
                "Write the power of ten in the cells, as in 6.5e-3; or rename the column if it means something else."
            )
        if title in v.QUANTITY and not grouped and not column.numeric and len(set(column.sample)) > 1:
            table.warnings.append(
                f"{table.name}: the column {column} names several quantities, which are combined as one. "
                f"To keep them apart use --by {column.key}; to fit them together, sceptical joint."
            )
