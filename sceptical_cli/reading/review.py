"""A last look at the included rows together."""

from __future__ import annotations

from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.measurements import Measurement
from sceptical_cli.reading import vocabulary as v
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import Row, Stored, Table, listing, quote
from sceptical_cli.reading.units import same_unit

Found = tuple[Row, Measurement, str | None]  # with the row's unit

_FLOAT_DIGITS = 15


def refuse_summary(table: Table, included: list[Found]) -> None:
    """A spreadsheet's own average, above or under the results, would be counted as one more."""
    if len(included) < 3 or table.name == "arrays" or included[1][1].label.lower() in v.SUMMARY_LABELS:
        return
    for row, result, _ in (included[0], *included[-3:]):
        if result.label.lower().rstrip(":") in v.SUMMARY_LABELS:
            raise UserError(
                f"{table.place(row)}: {quote(result.label)} seems to sum up the other rows. Leave it out with "
                f"--exclude {quote(result.label)}; if it is a result of its own, give it another label."
            )


def refuse_stray_mark(table: Table, included: list[Found]) -> None:
    """A # before a label that is not in the first column may be meant to leave the row out."""
    marked = [(row, result.label) for row, result, _ in included if result.label[0] == "#"]
    for row, label in marked if len(marked) < len(included) and table.name != "arrays" else ():
        if not label[1:2].isdigit():
            raise UserError(
                f"{table.place(row)}: the label {quote(label)} starts with #, but its row does not. "
                f"Leave it out with --exclude {quote(label)}, or remove the #."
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
