"""A number that is given in an option rather than in a table."""

from __future__ import annotations

from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.numbers import PLAIN, find_marks, in_range
from sceptical_cli.reading.limits import MAX_EXPONENT
from sceptical_cli.reading.table import quote


def parse_number(text: str) -> Decimal:
    """With all its digits.

    >>> parse_number("−6.674e-11")
    Decimal('-6.674E-11')
    """
    if PLAIN.fullmatch(text):
        return in_range(Decimal(text))
    from sceptical_cli.reading.cells.notation import try_cell

    cell = try_cell(text, find_marks([text], None, None))
    if cell is None or cell.errors or cell.unit:
        raise UserError(f"{quote(text)} is not a number within 1e±{MAX_EXPONENT}. Write it as in 493.7 or 6.67e-11.")
    return in_range(cell.value)
