"""Numbers that keep more digits than a float, and the frame that takes them to and from scaled units."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal, DivisionByZero, InvalidOperation, Overflow


def context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """With every field given: Context() takes the others from DefaultContext, which any program may change."""
    traps = [InvalidOperation, DivisionByZero, Overflow]
    return Context(digits, rounding, Emin=-999_999, Emax=999_999, capitals=1, clamp=0, flags=[], traps=traps)


WIDE = context(700)  # exact for sums of any two numbers that the reader accepts
_DIGITS_BELOW_WIDTH = 12


class Precise(float):
    """A float that also holds, and prints, the decimal number it was rounded from.

    >>> x = Precise(Decimal("429228004229873.0026"))
    >>> x, x.decimal, x + 0
    (429228004229873.0026, Decimal('429228004229873.0026'), 429228004229873.0)
    """

    __slots__ = ("decimal",)
    decimal: Decimal

    def __new__(cls, number: Decimal) -> Precise:
        self = super().__new__(cls, number)
        self.decimal = number
        return self

    def __reduce__(self) -> tuple[type[Precise], tuple[Decimal]]:
        return Precise, (self.decimal,)

    def __repr__(self) -> str:
        number = self.decimal.normalize(WIDE)
        return format(number, "f" if -7 < number.adjusted() < 21 else "e")

    __str__ = __repr__


def as_decimal(number: float | Decimal) -> Decimal:
    """All the digits that a number has."""
    if isinstance(number, Decimal):
        return number
    return number.decimal if isinstance(number, Precise) else Decimal(repr(float(number)))


def difference(a: float | Decimal, b: float | Decimal) -> float:
    """a - b, subtracted before it is rounded."""
    return float(WIDE.subtract(as_decimal(a), as_decimal(b)))


@dataclass(frozen=True)
class Frame:
    """The engines' coordinate x = (mu - origin) / scale."""

    origin: Decimal
    scale: Decimal

    def to_scaled(self, position: float | Decimal) -> float:
        return difference(position, self.origin) / float(self.scale)

    def position(self, x: float, width: float = 1.0) -> Precise:
        """Back to the user's units, with 12 digits below the (scaled) width of whatever x describes."""
        exact = WIDE.fma(Decimal(f"{x:.15g}"), self.scale, self.origin)
        last = Decimal.from_float(self.width(width)).adjusted() - _DIGITS_BELOW_WIDTH
        return Precise(WIDE.plus(exact.quantize(WIDE.scaleb(1, last), context=WIDE)))

    def width(self, w: float) -> float:
        return float(f"{w * float(self.scale):.14g}")
