"""HEPData's YAML. Each dependent variable is a table, with the columns of HEPData's own CSV."""

from __future__ import annotations

import math
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS, rough_numbers
from sceptical_cli.reading.cells.numbers import EXACT
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.science.safe_yaml import load_documents
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Row, Table, listing, quote

Shifts = tuple[str, str]  # plus and minus, each with its sign
_TOTAL = {"tot", "total"}


def read(file: File) -> Table:
    documents = [one for one in load_documents(file.name, file.text) if isinstance(one, dict)]
    try:
        found = [(one, variable) for one in documents for variable in one.get("dependent_variables") or ()]
        if file.options.sheet is None:  # --value may do the choosing
            wanted = (file.options.value or "").casefold()
            found = [pair for pair in found if _field(pair[1]).name.casefold() == wanted] or found
        return choose(file, [_field(variable).name for _, variable in found], lambda i: _table(file, *found[i]))
    except (AttributeError, KeyError, TypeError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else "an entry is of the wrong kind"
        raise UserError(
            f"{file.name} is not a HEPData table: {what}. Give each variable a header with a name, and values; "
            "and each error a symerror, or an asymerror with plus and minus."
        ) from None


def _field(variable: Any) -> Field:
    header = variable["header"]
    return Field(header["name"].strip(), plain_text(header.get("units", "")))


def _table(file: File, document: Any, variable: Any) -> Table:
    name = file.name
    axes, points, field = document.get("independent_variables") or [], variable["values"], _field(variable)
    if any(len(axis["values"]) != len(points) for axis in axes):
        raise UserError(f"{name}: {quote(field.name)} and the independent variables differ in length. Make them equal.")
    given = [_errors(point) for point in points]
    errors = [
        {label: _sides(shifts, point["value"]) for label, shifts in one.items()}
        for one, point in zip(given, points, strict=True)
    ]
    labels = list(dict.fromkeys(label for one in errors for label in one))
    fields = [*map(_field, axes), field, *(Field(f"{label} {sign}") for label in labels for sign in "+-")]
    check_size(name, len(points), len(fields))
    rows = []
    for i, point in enumerate(points):
        sides = [side for label in labels for side in errors[i].get(label, ("", ""))]
        rows.append(Row(i + 1, [*(_place(axis["values"][i]) for axis in axes), point["value"].strip(), *sides]))
    table = described_table(name, fields, rows, "entry")
    table.remarks = [Row(0, [": name:"], True)]  # marks the table as HEPData's
    table.remarks += [Row(0, [f"{one['name']}: {one['value']}"], True) for one in variable.get("qualifiers") or ()]
    table.implied = {"value": len(axes) + 1, "uncertainty_as": "absolute"} | ({"label": 1} if axes else {})
    ups = {label: len(axes) + 1 + 2 * i for i, label in enumerate(labels)}  # the column of each upward error
    absolute = {label for one in given for label, sides in one.items() if any(map(_is_absolute, sides))}
    table.relative = {up + side for label, up in ups.items() if label not in absolute for side in (0, 1)}
    if one_sign := [i + 1 for i, one in enumerate(given) if any(map(_have_one_sign, one.values()))]:
        table.warnings.append(
            f"{name}, entry {listing(one_sign)}: both shifts of an error have the same sign. The larger is taken as "
            "the error on that side, and 0 on the other: +0.4 +0.1 is +0.4 -0. If -0.1 was meant, write its sign."
        )
    if not file.options.error_columns and (added := _components(table, labels, errors)):
        table.implied |= {"plus": [ups[label] + 1 for label in added], "minus": [ups[label] + 2 for label in added]}
    return table


def _components(table: Table, labels: list[str], errors: list[dict[str, Shifts]]) -> list[str]:
    """The errors to add in quadrature: all, but a total never beside its parts. Empty, if the titles settle it."""

    def ratios(total: str, parts: list[str]) -> list[float]:
        """Of a total to the sum of some errors, in each entry that has both."""
        sizes = [{label: sum(map(abs, rough_numbers(sides))) for label, sides in one.items()} for one in errors]
        pairs = [(one.get(total, 0), math.hypot(*(one.get(part, 0) for part in parts))) for one in sizes]
        return [size / summed for size, summed in pairs if size and summed]

    def is_sum(total: str, parts: list[str]) -> bool:
        return len(parts) > 1 and all(0.94 < ratio < 1.06 for ratio in ratios(total, parts) or [0])  # but for rounding

    added, totals = list(labels), [label for label in labels if _words(label) & _TOTAL]
    for total in (label for label in totals if not _subject(label) or {"stat", "sys"} <= _subject(label)):
        if min(ratios(total, [label for label in labels if label not in totals]), default=1) > 0.85:
            return [total] if totals[1:] else []
    for total in totals:
        subject, others = _subject(total), [label for label in added if label != total]
        if subject <= {"sys"}:
            parts = [label for label in others if "stat" not in _subject(label)]
        else:
            parts = [label for label in others if subject <= _subject(label)]
        if is_sum(total, others) and not is_sum(total, parts):
            table.warnings.append(
                f"{table.name}: {quote(total)} equals the sum of the other errors, and replaces them."
            )
            return [total]
        if is_sum(total, parts):
            added.remove(total)
            table.notes.append(f"{quote(total)} is the sum of {listing(parts)}, and is not added again.")
        elif parts or not subject:
            raise UserError(
                f"{table.name}: {quote(total)} is not the total of all the errors, and may already include some of "
                f"{listing(others)}. Name the errors to add with --plus and --minus, as in --plus '{total} +'."
            )
        elif others and subject not in ({"sys"}, {"stat"}):
            table.warnings.append(f"{table.name}: {quote(total)} is taken as a part, and added to {listing(others)}.")
    return added


def _words(label: str) -> set[str]:
    return {re.sub("^(stat|sys).*", r"\1", word) for word in re.findall(r"[^\W\d_]+", label.lower())}


def _subject(label: str) -> set[str]:
    """What a label is about: JES, for "total JES uncertainty"."""
    return {word for word in _words(label) - _TOTAL if not re.match("err|unc(?:ert|$)", word)}


def _place(point: Any) -> str:
    return point["value"].strip() if "value" in point else f"{point['low']} to {point['high']}"


def _errors(point: Any) -> dict[str, Shifts]:
    """As the file gives them. The sign of a symmetric one matters in a budget."""
    found = {}
    seen: Counter[str] = Counter()
    for error in point.get("errors") or ():
        label = error.get("label", "").strip() or "error"
        seen[label] += 1
        if "symerror" in error:
            size = error["symerror"].strip().lstrip("+-")
            up, down = ("-", "") if error["symerror"].strip().startswith("-") and size.strip("0.%") else ("", "-")
            sides = (up + size, down + size) if size not in BLANKS else ("", "")
        else:
            sides = error["asymerror"]["plus"].strip() or "0", error["asymerror"]["minus"].strip() or "0"
        found[label if seen[label] == 1 else f"{label} #{seen[label]}"] = sides
    return found


def _is_absolute(text: str) -> bool:
    return "%" not in text and any(rough_numbers([text]))


def _have_one_sign(shifts: Shifts) -> bool:
    numbers = rough_numbers([text.strip(" %") for text in shifts])
    return len(numbers) == 2 and (min(numbers) > 0 or max(numbers) < 0)


def _sides(shifts: Shifts, value: str) -> Shifts:
    """In the unit of the value. Of two shifts in one direction only the larger is kept."""
    plus, minus = (_size(text, value) for text in shifts)
    if _have_one_sign((plus, minus)):
        first, second = map(abs, rough_numbers([plus, minus]))
        return (plus, "0") if first >= second else ("0", minus)
    return plus, minus


def _size(text: str, value: str) -> str:
    """Here 5% is always relative, even to a value that is a percentage itself."""
    if "%" not in text:
        return text
    try:
        return str(EXACT.scaleb(EXACT.multiply(Decimal(text.replace("%", "")), Decimal(value).copy_abs()), -2))
    except ArithmeticError:
        return "" if value in BLANKS else f"{text} of {value}"  # which is refused in its place
