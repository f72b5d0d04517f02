"""Choose the value and the uncertainty of a table that has no header."""

from __future__ import annotations

from sceptical_cli.reading.cells.appearance import are_row_numbers, are_years
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.hints import choices_of_error, with_samples
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import NoReading
from sceptical_cli.reading.table import Table


def assign_roles(table: Table, free: list[Column], value: Column | None, errors_named: bool) -> None:
    """A value and then its uncertainty, once row numbers and years are set aside. More numbers are ambiguous."""
    numbers = [column for column in free if column.numeric]
    inline = value.has_errors if value else any(column.has_errors for column in numbers)
    needed = (value is None) + (not errors_named and not inline)
    if value and not needed:
        return
    for column in list(numbers):
        if len(numbers) > needed and _counts_or_dates(column, first=column is numbers[0]):
            numbers.remove(column)
            column.role = Role.OTHER
    if not (inline or errors_named) and len(numbers) == needed + 1 and _name_signed_pair(numbers[-2:]):
        del numbers[-2:]
    if len(numbers) > needed or (len(numbers) == needed == 2 and _lack_uncertainty(*numbers)):
        commas = " If the commas are decimal marks, give --decimal ," if table.delimiter == "," else ""
        raise NoReading(
            f"{table.place(table.rows[0])}: there is no header, and it is unclear what the numbers in these columns "
            f"are: {with_samples(numbers)}. Add a header, or choose by number with --value and --uncertainty.{commas}",
            *(
                {"value": x.option} | error
                for x in ([value] if value else numbers)
                for error in choices_of_error(x, numbers)
                if not errors_named
            ),
        )
    roles = [Role.VALUE] * (value is None) + [Role.UNCERTAINTY]
    for column, role in zip(numbers, roles, strict=False):
        column.role = role


def _name_signed_pair(pair: list[Column]) -> bool:
    """As in 69.8 +2.4 -1.1."""
    signs = ["".join({cell[0].replace("−", "-") for cell in column.filled}) for column in pair]
    if sorted(signs) != ["+", "-"]:
        return False
    for column, sign in zip(pair, signs, strict=True):
        column.title, column.role = parse_title(sign), Role.UNCERTAINTY
    return True


def _counts_or_dates(column: Column, first: bool) -> bool:
    return are_years(column.filled) or (first and are_row_numbers(column.sample))


def _lack_uncertainty(first: Column, second: Column) -> bool:
    """Whether two columns look like a row number or a year and a value, or like an uncertainty and then a value."""
    values, sizes = first.numbers, second.numbers
    if are_years(second.sample) and values and max(map(abs, values)) < 1800:
        return True
    if len(set(sizes)) < 2 or not values:
        return False
    alike = max(sizes) - min(sizes) < 0.1 * min(sizes) and min(map(len, second.sample)) > 3
    if _counts_or_dates(first, first=True):
        return alike or (min(sizes) > max(values) - min(values) and not second.sample[0].isdigit())
    return min(values) > 0 and min(sizes) > 10 * max(values)
