"""Round numbers for people. JSON and CSV are never rounded."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cached_property
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.numerics.precise import WIDE, as_decimal, context

Number = float | Decimal


@dataclass(frozen=True)
class Figure:
    """Numbers as plain text, and as LaTeX for text mode."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


NONE = Figure("-", "--")
CHI2 = Figure("chi²", r"$\chi^2$")
PLUS_MINUS = Figure("±", r"$\pm$")


@dataclass(frozen=True)
class Style:
    """An uncertainty has `digits` significant digits, or follows the PDG's rule; a value ends where it does."""

    digits: int | str = 2
    expand: Decimal | None = None  # each ± is printed as this many standard uncertainties

    def __post_init__(self) -> None:
        if str(self.digits) not in ("pdg", *map(str, range(1, 13))):
            raise UserError(f'--digits is "{self.digits}". It must be a whole number from 1 to 12, or pdg.')

    @property
    def coverage(self) -> str:
        """What to say beside a ± that is not one standard uncertainty."""
        return "" if self.expand in (None, 1) else f"k = {self.expand}"

    @property
    def standard(self) -> Style:
        """For errors that are expanded already."""
        return Style(self.digits)

    def expanded(self, error: Number) -> Decimal:
        return WIDE.multiply(as_decimal(error), self.expand) if self.expand else as_decimal(error)

    @cached_property
    def _pdg_rounding(self) -> Any:
        from sciform import Formatter

        # Every option that shapes one number is given, or sciform would take it from the program's global ones.
        return Formatter(
            round_mode="pdg",
            exp_mode="scientific",
            exp_val="auto",
            exp_format="standard",
            superscript=False,
            capitalize=False,
            sign_mode="-",
            left_pad_dec_place=0,
            upper_separator="",
            decimal_separator=".",
            lower_separator="",
        )

    def _last_place(self, width: Number) -> int:
        if self.digits != "pdg":
            return context(int(self.digits), ROUND_HALF_UP).plus(as_decimal(width)).adjusted() + 1 - int(self.digits)
        with localcontext(WIDE):
            return int(Decimal(str(self._pdg_rounding(as_decimal(width)))).as_tuple().exponent)

    def quote(self, value: Number | None, plus: Number | None, minus: Number | None = None) -> Figure:
        """
        >>> print(Style().quote(493.66784, 0.01609), Style("pdg").quote(6.6743e-11, 4.4e-15, 4.1e-15), sep="; ")
        493.668 ± 0.016; (6.6743 ± 0.0004)e-11
        """
        if value is None or plus is None:
            return NONE
        plus, minus = self.expanded(plus), self.expanded(plus if minus is None else minus)
        return _with_errors(value, plus, minus, self._last_place(min(plus, minus) or max(plus, minus) or 1))

    def in_parts(self, value: Number, errors: list[float], width: float) -> list[Figure]:
        """A value and its several errors, all rounded as if `width` were the uncertainty."""
        texts, exponent = _round([value, *map(self.expanded, errors)], self._last_place(self.expanded(width)))
        return [_figure(text, text, exponent) for text in texts]

    def as_given(self, value: Decimal, plus: Decimal, minus: Decimal) -> Figure:
        """An input keeps the digits that it was written with, unless its uncertainty was worked out."""
        written = max(len(side.normalize(WIDE).as_tuple().digits) for side in (plus, minus))
        if written > 4 or not min(plus, minus) > 0:
            return self.quote(value, plus, minus)
        last = min(int(x.as_tuple().exponent) for x in (value, plus, minus))
        return _with_errors(
            value, self.expanded(plus), self.expanded(minus), max(last, min(plus, minus).adjusted() - 3)
        )

    def value(self, value: Number | None, width: Number, *, sign: bool = False) -> Figure:
        """Rounded as if `width` were its uncertainty."""
        if value is None:
            return NONE
        [text], exponent = _round([value], self._last_place(width), width)
        text = f"+{text}" if sign and Decimal(text) > 0 else text
        return _figure(text, text, exponent)

    def interval(self, low: Number, high: Number, width: Number) -> Figure:
        narrowest = min(as_decimal(width), WIDE.subtract(as_decimal(high), as_decimal(low)) or as_decimal(width))
        (a, b), exponent = _round([low, high], self._last_place(narrowest))
        return _figure(f"[{a}, {b}]", rf"[{a},\ {b}]", exponent)


def plain(x: float | None, digits: int = 3) -> Figure:
    """A number with no uncertainty, such as a chi² or a probability."""
    if x is None:
        return NONE
    mantissa, _, exponent = (f"{x:.0f}" if 10**digits - 1 <= abs(x) < 1e7 else f"{x:#.{digits}g}").partition("e")
    mantissa = mantissa.rstrip(".") if x else "0"
    return _figure(mantissa, mantissa.replace("inf", r"\infty"), int(exponent or 0))


def probability(p: float, rest: float, least: float) -> Figure:
    """`rest` is 1 - p, and `least` the smallest that is resolved. Only what is certain reads 0 or 1.

    >>> print(probability(1.0, 3e-20, 1e-300), probability(1e-4, 0.9999, 0.002), probability(0.0, 1.0, 0.002), sep="; ")
    1 - 3.00e-20; < 0.002; 0
    """
    if not (p and rest):
        return plain(p, 1)
    if min(p, rest) >= least and rest > 0.001:
        return plain(p)
    small = plain(min(p, rest)) if min(p, rest) >= least else plain(least, 1)
    before = "" if min(p, rest) >= least else "< " if p < rest else "> "
    if rest < p:
        before += "1 - "
    return Figure(before + small.text, (f"${before}{{}}$" if before else "") + small.latex)


def percent(fraction: float) -> str:
    """A level as it was given: 0.9973 is 99.73%."""
    return f"{100 * fraction:.10g}%"


def with_unit(number: object, unit: str | None) -> str:
    """A unit that holds a power of ten must not seem to be part of the last number.

    >>> with_unit("10.7 ± 1.5", "1e-13 s"), with_unit("+0.2", "e-11"), with_unit("5 ± 1", "eV")
    ('(10.7 ± 1.5) × 1e-13 s', '+0.2 × 1e-11', '5 ± 1 eV')
    """
    text = str(number)
    if not unit or not (power := re.match(r"[x×*]? ?(?=[0-9])|(?=[eE][-+−]?[0-9])", unit)):
        return f"{text} {unit}" if unit else text
    unit = unit[power.end() :]
    text = f"({text})" if " " in text and text[0] != "[" else text
    return f"{text} × {'' if unit[0].isdigit() else '1'}{unit}"


def _with_errors(value: Number, plus: Number, minus: Number, last: int) -> Figure:
    (v, p, m), exponent = _round([value, plus, minus], last)
    text, latex = (f"{v} ± {p}", rf"{v} \pm {p}") if p == m else (f"{v} +{p} -{m}", f"{v}^{{+{p}}}_{{-{m}}}")
    return _figure(f"({text})", f"({latex})", exponent) if exponent else _figure(text, latex, 0)


def _round(numbers: list[Number], last: int, least_size: Number = 0) -> tuple[list[str], int]:
    """The mantissas, ending at the place 10^last, and the power of ten that they share."""
    rounded = [as_decimal(x).quantize(WIDE.scaleb(1, last), ROUND_HALF_UP, WIDE) for x in numbers]
    size = max(as_decimal(least_size), *(x.copy_abs() for x in rounded)).adjusted()
    exponent = size if size < -4 or (last > 0 and size > 5) else 0
    return [format(x.scaleb(-exponent, WIDE), "zf") for x in rounded], exponent


def _figure(text: str, latex: str, exponent: int) -> Figure:
    return (
        Figure(f"{text}e{exponent}", rf"${latex} \times 10^{{{exponent}}}$") if exponent else Figure(text, f"${latex}$")
    )
