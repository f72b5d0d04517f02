"""Arithmetic on uncertainties, in a Decimal context of its own."""

from __future__ import annotations

from decimal import Context, Decimal

from sceptical_cli.reading.cells.numbers import EXACT, CellError, last_place
from sceptical_cli.reading.plan import POWER_OF_FORM

Sides = tuple[Decimal, Decimal]  # plus, minus

ROUNDED = Context(prec=20)  # for uncertainties that are computed; values are never rounded


def absolute(size: Decimal, form: str, value: Decimal) -> Decimal:
    if form in POWER_OF_FORM:
        return ROUNDED.scaleb(ROUNDED.multiply(size, value.copy_abs()), POWER_OF_FORM[form])
    if form.startswith("log"):  # to first order; `of_logarithm` undoes this exactly
        return ROUNDED.multiply(absolute(size, "variance", value) if form == "log-variance" else size, value)
    if form == "variance":
        return ROUNDED.sqrt(size.copy_abs()).copy_sign(size)
    if form == "last-digits":
        if last_place(size):
            raise CellError(f"{size} is not a whole number of last digits. Leave out --uncertainty-as last-digits.")
        return EXACT.scaleb(size, last_place(value))
    return size


def logarithm(value: Decimal) -> Decimal:
    return Context(prec=max(17, len(value.as_tuple().digits) + 6)).ln(value)


def of_logarithm(sides: Sides, form: str, value: Decimal) -> Sides:
    """A symmetric error u becomes u / value. Unequal errors and intervals mark ends, whose logarithms are taken."""
    plus, minus = (ROUNDED.divide(side, value) for side in sides)
    if form.startswith("log") or (plus == minus and form != "ends"):
        return plus, minus
    if minus >= 1 or plus <= -1:
        raise CellError("the lower end is not positive, so it has no logarithm. Correct it, or leave out --log.")
    up, down = ROUNDED.ln(EXACT.add(1, plus)), ROUNDED.minus(ROUNDED.ln(EXACT.subtract(1, minus)))
    return (mean_side((up, down)),) * 2 if form == "ends" else (up, down)


def in_quadrature(parts: list[Sides]) -> Sides:
    if len(parts) == 1:
        return parts[0]
    plus = minus = Decimal(0)
    for up, down in parts:
        plus, minus = ROUNDED.fma(up, up, plus), ROUNDED.fma(down, down, minus)
    root = ROUNDED.sqrt(plus)
    return root, root if minus == plus else ROUNDED.sqrt(minus)


def mean_side(sides: Sides) -> Decimal:
    return sides[0] if sides[0] == sides[1] else ROUNDED.divide(ROUNDED.add(*sides), 2)


def agree(first: Sides, second: Sides) -> bool:
    """Within 2%, or within rounding as long as that is under 20%."""
    for a, b in zip(first, second, strict=True):
        if larger := max(a, b):
            digit = float(ROUNDED.divide(Decimal(f"1E{max(last_place(a), last_place(b))}"), larger))
            if 1 - float(ROUNDED.divide(min(a, b), larger)) > max(0.02, min(0.6 * digit, 0.2)):
                return False
    return True
