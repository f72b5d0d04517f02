"""Ratios, which are combined by their logarithms: how to know them, and whose uncertainty a column gives."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from statistics import median

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.numbers import PLAIN, last_place
from sceptical_cli.reading.cells.units import RELATIVE, is_unit
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import Term
from sceptical_cli.reading.columns.hints import interval_around, numbers_of
from sceptical_cli.reading.table import Row, listing, quote

Ends = tuple[Column, Column]  # lower, upper

_RATIO = re.compile(
    r"(?<![A-Z])(?:A?OR|A?RR|[AS]?HR|IRR|SMR|[ORH]\.R\.)s?(?![A-Za-z]| [0-9]{3}| Lyr)"
    r"|^(?:adj[_.]?)?(?:or|rr|hr)(?:[_.]|$)"
    r"|(?i:(?:odds|risk|hazard|rate|prevalence|response)s?[ _.-]?ratio|rel(?:ative)?[ _.-]?risk|ratio.of.means)"
)
_END = re.compile(r"(?i)lo|hi|up|c[il]|lim|bound|start|end|min|max|\b[lu][lb]\b|[.,]?[09]?[27]\.?5|95")
_CHOOSE = "Give --log to combine the logarithms, as is usual for such ratios, or --no-log to average the numbers."
_USUAL_FACTORS = (1, 1.645, 1.96, 2.576)


def check_title(value: Column, options: ReadOptions) -> None:
    place, unit = value.place, value.title.unit
    if value.is_logarithm and options.log:
        raise UserError(f"{place}: these seem to be logarithms already. Leave out --log.")
    if options.log is not None or value.is_logarithm or (unit and (is_unit(unit) or unit == "bpm")):
        return
    if _RATIO.search(value.text) and min(value.numbers, default=0) >= 0:
        raise UserError(f"{place}: these seem to be ratios, such as odds, risk or hazard ratios. {_CHOOSE}")


def find_ends(value: Column, terms: list[Term], others: list[Column]) -> Ends | None:
    """The interval in use, or else one that stands beside the uncertainty."""
    in_use = [(term.minus, term.plus) for term in terms if term.form == "ends"]
    return in_use[0] if in_use else interval_around(value, [column for column in others if _END.search(column.text)])


def check_intervals(value: Column, ends: Ends, rows: Iterable[Row], log: bool | None) -> list[str]:
    """Refuse intervals that only the logarithm makes symmetric; with --log, warn of those that it leaves lopsided."""
    table, lopsided, of_ratios = value.table, [], 0
    for row in rows:
        cells = [row.cell(column.index).replace(",", ".") for column in (ends[0], value, ends[1])]
        numbers = [Decimal(cell) for cell in cells if PLAIN.fullmatch(cell)]
        if len(numbers) < 3 or not 0 < numbers[0] < numbers[2] or numbers[1] <= 0:
            continue
        low, x, high = map(float, numbers)
        digits = [10.0 ** last_place(number) / 2 for number in numbers]
        linear, logarithmic = abs(high + low - 2 * x), abs(math.log(high / x * low / x))
        rounding = digits[0] / low + 2 * digits[1] / x + digits[2] / high
        if log and logarithmic > rounding + 0.2 * math.log(high / low):
            lopsided.append(row.line)
        elif not log and linear > max(0.05 * (high - low), sum(digits) + digits[1]):
            lopsided.append(row.line)
            of_ratios += logarithmic * x < max(linear / 3, min(rounding * x, linear / 2))
    if log is None and 2 * of_ratios > len(lopsided):
        raise UserError(
            f"{table.place(table.header)}: the intervals from {ends[0]} to {ends[1]} are symmetric in logarithms, as "
            f"those of ratios are. {_CHOOSE}"
        )
    if log and lopsided:
        return [
            f"{table.name}: in logarithms the value is far from the middle of its interval on {table.row_word} "
            f"{listing(lopsided)}. Check the numbers, and that they are ratios."
        ]
    return []


def on_log_scale(term: Term, value: Column, ends: Ends | None) -> Term:
    """Under --log a column may give the ratio's uncertainty or its logarithm's. Only the first can have a unit."""
    column = term.plus
    if term.form == "ends" and term.factor is None:
        value.table.warnings.append(
            f"{column.place}: the intervals are taken as ±1σ. Give --coverage-factor: 1.96 if they are 95%, else 1."
        )
    has_unit = is_unit(column.title.unit or "") or all(cell.endswith(tuple(RELATIVE)) for cell in column.filled)
    if term.form not in ("absolute", "variance") or has_unit:
        return term
    forms = (term.form, "log" if term.form == "absolute" else "log-variance")
    if ends and column is term.minus:
        rows = [row for row in numbers_of(ends[0], value, ends[1], column) if min(row) > 0]
        misfits = {form: _misfit(rows, form) for form in forms} if rows else {}
        for form, other in (forms, forms[::-1]) if rows else ():
            if misfits[form] < 0.1 and 2 * misfits[form] < misfits[other]:
                whose = "the ratio" if form == term.form else "the logarithm"
                value.table.notes.append(f"The intervals ({listing(ends)}) show that {column} is that of {whose}.")
                return term._replace(form=form)
    raise UserError(
        f"{column.place}: this may be the uncertainty of {quote(value.name)} "
        f"or of its natural logarithm. Give --uncertainty-as log if it is the logarithm's, as the SE of a regression "
        f"is; else --uncertainty-as {term.form}."
    )


def _misfit(rows: list[list[float]], form: str) -> float:
    """How far, as a fraction, the intervals are from one of the usual multiples of the uncertainty in this form."""
    factors = []
    for low, x, high, size in rows:
        u = math.sqrt(size) if form.endswith("variance") else size
        factors.append(math.log(high / low) / 2 / (u if form.startswith("log") else u / x))
    return min(median(abs(factor / usual - 1) for factor in factors) for usual in _USUAL_FACTORS)
