"""HEPData's YAML. Each dependent variable is a table, with the columns of HEPData's own CSV."""

from __future__ import annotations

import re
from collections import Counter
from decimal import Decimal
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS
from sceptical_cli.reading.cells.numbers import EXACT
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.science.safe_yaml import load_documents
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Row, Table, quote


def read(file: File) -> Table:
    documents = [one for one in load_documents(file.name, file.text) if isinstance(one, dict)]
    try:
        found = [(one, variable) for one in documents for variable in one.get("dependent_variables") or ()]
        if file.options.sheet is None:  # --value may do the choosing
            wanted = (file.options.value or "").casefold()
            found = [pair for pair in found if _field(pair[1]).name.casefold() == wanted] or found
        return choose(file, [_field(variable).name for _, variable in found], lambda i: _table(file.name, *found[i]))
    except (AttributeError, KeyError, TypeError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else "an entry is of the wrong kind"
        raise UserError(
            f"{file.name} is not a HEPData table: {what}. Give each variable a header with a name, and values; "
            "and each error a symerror, or an asymerror with plus and minus."
        ) from None


def _field(variable: Any) -> Field:
    header = variable["header"]
    return Field(header["name"].strip(), plain_text(header.get("units", "")))


def _table(name: str, document: Any, variable: Any) -> Table:
    axes, points, field = document.get("independent_variables") or [], variable["values"], _field(variable)
    if any(len(axis["values"]) != len(points) for axis in axes):
        raise UserError(f"{name}: {quote(field.name)} and the independent variables differ in length. Make them equal.")
    errors = [_errors(point) for point in points]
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
    if labels and not any(re.search(r"(?i)(?<![a-z])tot(?:al)?(?![a-z])", label) for label in labels):
        ups = range(len(axes) + 2, len(fields), 2)  # whatever they are called, these are components
        table.implied |= {"plus": list(ups), "minus": [up + 1 for up in ups]}
    return table


def _place(point: Any) -> str:
    return point["value"].strip() if "value" in point else f"{point['low']} to {point['high']}"


def _errors(point: Any) -> dict[str, tuple[str, str]]:
    found = {}
    seen: Counter[str] = Counter()
    for error in point.get("errors") or ():
        label = error.get("label", "").strip() or "error"
        seen[label] += 1
        if "symerror" in error:
            signed = _size(error["symerror"], point["value"])  # the sign matters in a budget
            size = signed.lstrip("+-")
            up, down = ("-", "") if signed.startswith("-") and size.strip("0.") else ("", "-")
            sides = (up + size, down + size) if size not in BLANKS else ("", "")
        else:
            plus, minus = (_size(error["asymerror"][side], point["value"]) or "0" for side in ("plus", "minus"))
            sides = plus, minus
        found[label if seen[label] == 1 else f"{label} #{seen[label]}"] = sides
    return found


def _size(text: str, value: str) -> str:
    """Here 5% is always relative, even to a value that is a percentage itself."""
    if "%" not in text:
        return text.strip()
    try:
        return str(EXACT.scaleb(EXACT.multiply(Decimal(text.replace("%", "")), Decimal(value).copy_abs()), -2))
    except ArithmeticError:
        return "" if value in BLANKS else f"{text} of {value}"  # which is refused in its place
