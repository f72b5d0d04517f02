"""Ratios, which are combined by their logarithms: how to know them, and whose uncertainty a column gives."""

from __future__ import annotations

import math
import re
from statistics import median

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.units import RELATIVE, is_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import LOGARITHM, Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.hints import interval_around, numbers_of
from sceptical_cli.reading.objections import Refusal, ask_for_log, forms
from sceptical_cli.reading.table import SAMPLE, listing, quote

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
_USUAL_FACTORS = (1, 1.645, 1.96, 2.576)


def check_titles(value: Column, others: list[Column], named: list[Column], options: ReadOptions) -> None:
    """Refuse ratios without --log or --no-log, and logarithms with --log. `named` are the uncertainties of options."""
    unit = value.title.unit
    for column in others + named:
        if column.is_of_exponent(value):
            column.subject, column.title = value, column.title._replace(unit=None)
            value.title = value.title._replace(unit=None)  # coef is none
    if options.log and (value.is_logarithm or value.title.name in ("yi", "TE")):  # as metafor and meta keep them
        doubt = f"{value.place}: these seem to be logarithms already. Leave out --log."
        if value.is_logarithm or options.uncertainty_as in (None, "log"):
            raise UserError(doubt)
        value.table.warnings.append(doubt)
    if value.is_logarithm or (unit and (is_unit(unit) or unit == "bpm")) or min(value.numbers, default=0) < 0:
        return
    place = value.place if RATIO.search(value.text) else _other_mention(value, others)
    if place and options.log is None:
        raise ask_for_log(f"{place}: the values seem to be ratios, such as odds, risk or hazard ratios.")
    if place and options.log:  # the brackets of "OR (adjusted)" hold no unit
        value.title = value.title._replace(unit=None)


def is_ratio(value: Column, others: list[Column], terms: list[Term]) -> bool:
    """The table says so; or a nameless effect comes with an interval, or with the uncertainty of its logarithm."""
    if RATIO.search(value.text) or "ratio" in value.title.words or _other_mention(value, others):
        return True
    is_nameless = _SOME_EFFECT.issuperset(value.title.words) and not value.title.unit
    return is_nameless and any(term.form == "ends" or term.form.startswith("log") for term in terms)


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


def on_log_scale(term: Term, value: Column, ends: Ends | None) -> Term:
    """Under --log a column may give the ratio's uncertainty or its logarithm's. Only the first can have a unit."""
    column = term.plus
    has_unit = is_unit(column.title.unit or "") or all(cell.endswith(tuple(RELATIVE)) for cell in column.filled)
    if term.form not in ("absolute", "variance") or has_unit:
        return term
    both = (term.form, "log" if term.form == "absolute" else "log-variance")
    if ends and column is term.minus:
        rows = [row for row in numbers_of(ends[0], value, ends[1], column) if min(row) > 0]
        misfits = {form: _misfit(rows, form) for form in both} if rows else {}
        for form, other in (both, both[::-1]) if rows else ():
            if misfits[form] < 0.1 and 2 * misfits[form] < misfits[other]:
                whose = "the ratio" if form == term.form else "the logarithm"
                value.table.notes.append(f"The intervals ({listing(ends)}) show that {column} is that of {whose}.")
                return term._replace(form=form)
    raise Refusal(
        f"{column.place}: this may be the uncertainty of {quote(value.name)} "
        f"or of its natural logarithm. Give --uncertainty-as log if it is the logarithm's, as the SE of a regression "
        f"is; else --uncertainty-as {term.form}.",
        *forms("log", term.form),
    )


def _misfit(rows: list[list[float]], form: str) -> float:
    """How far, as a fraction, the intervals are from one of the usual multiples of the uncertainty in this form."""
    factors = []
    for low, x, high, size in rows:
        u = math.sqrt(size) if form.endswith("variance") else size
        factors.append(math.log(high / low) / 2 / (u if form.startswith("log") else u / x))
    return min(median(abs(factor / usual - 1) for factor in factors) for usual in _USUAL_FACTORS)
