"""A last look at the included rows together."""

from __future__ import annotations

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement
from sceptical_cli.reading.cells.numbers import EXACT
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.pairing import crossed
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.columns.ratios import check_intervals
from sceptical_cli.reading.rows.parsing import RowReader
from sceptical_cli.reading.rows.summaries import Found, check_summary, weighted_mean
from sceptical_cli.reading.table import Stored, Table, listing, quote

_FLOAT_DIGITS = 15
_ABSURD = 100  # chi² per degree of freedom


def check_quantity(reader: RowReader, included: list[Found], quantities: int) -> list[str]:
    """Refuse, or warn of, what the rows of one quantity show together. The table holds so many `quantities`."""
    table, plan, options = reader.table, reader.plan, reader.options
    if table.name == "arrays":
        return []
    warnings = check_summary(reader, included, quantities)
    rows = [row for row, _, _ in included]
    if not options.by_place:
        _refuse_stray_mark(table, included)
    elif shifted := [row.line for row in rows if reader.ragged.has_shifted(row)]:
        warnings.append(f"{table.name}: cells seem to have shifted on {table.row_word} {listing(shifted)}. Check them.")
    if plan.ends and (options.log is None or (options.log and options.interval)):
        warnings += check_intervals(plan.value, plan.ends, rows, options.log)
    if len(rows) > 1 and plan.guessed:
        warnings += _check_agreement(table, plan, [result for _, result, _ in included])
    return warnings


def _check_agreement(table: Table, plan: Plan, results: list[Measurement]) -> list[str]:
    """An absurd chi² suggests that the wrong columns were guessed."""
    chi2, dof = weighted_mean(results, results[0].value)[2], len(results) - 1
    if chi2 <= _ABSURD * dof:
        return []
    for error in (term.plus for term in plan.terms[:1] if term.plus.index > plan.value.index + 1):
        before = Column(table, error.index - 1)
        if error.subject is plan.value and before.is_quantity:  # it names the value, but follows another quantity
            raise crossed(error, before, plan.value)
    return [
        f"{table.name}: chi² is {chi2:.3g} for {dof} d.o.f. The columns were guessed ({plan.describe()}). "
        "If these are the wrong numbers, choose with --value and --uncertainty."
    ]


def _refuse_stray_mark(table: Table, included: list[Found]) -> None:
    """A # before a label that is not in the first column, or a - as in an .ncb file, may mean "leave out"."""
    marked = [(row, result.label) for row, result, _ in included if result.label[0] in "#-"]
    for row, label in marked if len(marked) < len(included) else ():
        if label[1:].lstrip()[:1].isalpha():
            raise UserError(
                f"{table.place(row)}: the {label[0]} of {quote(label)} may be meant to leave the row out. "
                f"Do that with --exclude={quote(label)}, or remove the {label[0]}."
            )


def warn(table: Table, plan: Plan, included: list[Found], unit: str | None, given_unit: str | None) -> list[str]:
    warnings = []
    if twins := _duplicates(included, plan.label is not None):
        warnings.append(f"{table.name} has duplicate rows, and each is counted: {table.row_word} {listing(twins)}.")
    if table.delimiter is None:
        row, result, _ = min(included, key=lambda found: found[1].plus)
        is_float = isinstance(row.cells[plan.value.index], Stored) and len(result.value.as_tuple().digits) <= 17
        if is_float and result.value and result.value.adjusted() - result.plus.adjusted() >= _FLOAT_DIGITS - 1:
            warnings.append(
                f"{table.place(row)}: a floating-point number keeps about {_FLOAT_DIGITS} digits, too few for this "
                "uncertainty. If the values were floats, give them as text."
            )
    if unit and given_unit and not same_unit(unit, given_unit):
        warnings.append(f"{table.name} is in {unit}. --unit {given_unit} renames that; nothing is converted.")
    return warnings


def _duplicates(included: list[Found], labelled: bool) -> list[str]:
    if labelled and len({result.label for _, result, _ in included}) == len(included):
        return []
    first: dict[str, int] = {}
    twins = []
    for row, result, _ in included:
        numbers = map(EXACT.normalize, (result.value, result.plus, result.minus))
        key = " ".join(map(str, numbers)) + (f" {result.label}" if labelled else "")  # text hashes faster than Decimals
        if first.setdefault(key, row.line) != row.line:
            twins.append(f"{row.line} repeats {first[key]}")
    return twins
