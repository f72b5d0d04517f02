"""One number, as people write it."""

from decimal import Decimal, InvalidOperation

from sceptical_cli.errors import UserError


def parse_number(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise UserError(f'"{text}" is not a number.') from None
