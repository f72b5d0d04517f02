"""A last look at the included rows together."""

from __future__ import annotations

import re
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.table import Row, Stored, Table, listing, quote

Found = tuple[Row, Measurement, str | None]  # with the row's unit

_FLOAT_DIGITS = 15
_SUMMARY = re.compile(rf"(?:{v.SUMMARY_LABEL})[.:]?", re.IGNORECASE)


def refuse_summary(table: Table, plan: Plan, included: list[Found]) -> None:
    """A spreadsheet's own average, above or under the results, would be counted as one more."""
    if len(included) < 3 or table.name == "arrays" or plan.label is None or _SUMMARY.fullmatch(included[1][1].label):
        return
    suspects = [found for found in (included[0], *included[-3:]) if _SUMMARY.fullmatch(found[1].label)]
    index = plan.label.index
    if not any(included[-1][0].cells[index : index + 1]):  # no label, unlike the rest, and the smallest uncertainty
        smallest = included[-1][1].plus
        if all(any(row.cells[index : index + 1]) and result.plus > smallest for row, result, _ in included[:-1]):
            suspects.append(included[-1])
    for row, result, _ in suspects:
        raise UserError(
            f"{table.place(row)}: this row seems to sum up the others. Leave it out with "
            f"--exclude {quote(result.label)}; if it is a result of its own, give it a label that says so."
        )


def refuse_stray_mark(table: Table, included: list[Found]) -> None:
    """A # before a label that is not in the first column, or a - as in an .ncb file, may mean "leave out"."""
    marked = [(row, result.label) for row, result, _ in included if result.label[0] in "#-"]
    for row, label in marked if len(marked) < len(included) and table.name != "arrays" else ():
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
        minus = "" if result.minus == result.plus else _digits(result.minus)
        key = f"{_digits(result.value)} {_digits(result.plus)} {minus} {result.label if labelled else ''}"
        if first.setdefault(key, row.line) != row.line:
            twins.append(f"{row.line} repeats {first[key]}")
    return twins


def _digits(number: Decimal) -> str:
    """Equal for equal numbers, and much quicker to hash than a Decimal."""
    text = str(number)
    return text.rstrip("0").rstrip(".") if "." in text and "E" not in text else text
