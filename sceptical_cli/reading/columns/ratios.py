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
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import LOGARITHM, Column
from sceptical_cli.reading.columns.error_meaning import Term
from sceptical_cli.reading.columns.hints import interval_around, numbers_of
from sceptical_cli.reading.table import SAMPLE, Row, listing, quote

Ends = tuple[Column, Column]  # lower, upper

_IN_WORDS = r"(?i:(?:odds|risk|hazard)s?[ _.-]?ratios?|rel(?:ative|\.)?[ _.-]?risks?)"  # these mean nothing else
RATIO = re.compile(
    r"(?<![A-Z])(?:[AD]?OR|A?RR|[AS]?HR|IRR|SMR|GMR|[ORH]\.R\.)(?:s|adj)?(?![A-Za-z]| [0-9]{3}| Lyr)"
    rf"|^(?:(?:adj|adjusted|crude)[ _.]?)?(?:or|rr|hr)(?:[_.]|$)|(?i:exp ?\((?:coef|b|β|beta|est\w*)\))|{_IN_WORDS}"
    r"|(?i:(?:rate|prevalence|response)s?[ _.-]?ratio|ratio.of.means)"
)
_MEASURE = frozenset({"measure", "metric", "statistic", "type", "effect", "quantity", "scale", "sm"})
_SOME_EFFECT = v.VALUE - {"yi", "te"} | {"es", "size", "point", "ratio"}  # R's packages keep logarithms in yi and TE
_END = re.compile(r"(?i)lo|hi|up|c[il]|lim|bound|start|end|min|max|\b[lu][lb]\b|[.,]?[09]?[27]\.?5|95")
_CHOOSE = "Give --log to combine the logarithms, as is usual for such ratios, or --no-log to average the numbers."
_USUAL_FACTORS = (1, 1.645, 1.96, 2.576)


def check_titles(value: Column, others: list[Column], options: ReadOptions) -> None:
    """Refuse ratios without --log or --no-log, and logarithms with --log."""
    unit = value.title.unit
    if value.is_logarithm and options.log:
        raise UserError(f"{value.place}: these seem to be logarithms already. Leave out --log.")
    if value.is_logarithm or (unit and (is_unit(unit) or unit == "bpm")) or min(value.numbers, default=0) < 0:
        return
    place = value.place if RATIO.search(value.text) else _other_mention(value, others)
    if place and options.log is None:
        raise UserError(f"{place}: the values seem to be ratios, such as odds, risk or hazard ratios. {_CHOOSE}")
    if place and options.log:  # the brackets of "OR (adjusted)" hold no unit
        value.title = value.title._replace(unit=None)


def _other_mention(value: Column, others: list[Column]) -> str | None:
    """Where a caption, or a column of the kinds of measure, says what a column titled "estimate" holds."""
    table = value.table
    if not _SOME_EFFECT.issuperset(value.title.words) or table.header is None:
        return None
    for row in [*table.remarks[:SAMPLE], *table.prose]:
        text = " ".join(row.cells)[:1000]
        if re.search(_IN_WORDS, text) and not re.search(r"(?i)\b(?:log|ln)", text):
            return table.place(row)
    for column in others:
        for row in () if column.numeric else table.live_rows(SAMPLE):
            cell = row.cell(column.index)
            said = RATIO.search(cell) if column.title.has(_MEASURE) else re.fullmatch(_IN_WORDS, cell)
            if said and not LOGARITHM.search(cell):
                return table.place(row, column.index)
    return None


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
