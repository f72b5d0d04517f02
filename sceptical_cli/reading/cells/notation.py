"""Parse one cell: a number, perhaps with errors, a power of ten and a unit."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import NamedTuple

from sceptical_cli.reading.cells.numbers import (
    EXACT,
    HOLDS_INTERVAL,
    INTERVAL,
    PLAIN,
    POINT,
    CellError,
    Marks,
    in_range,
    last_place,
    with_plain_digits,
)
from sceptical_cli.reading.cells.siunitx import stated_units
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.cells.units import RELATIVE, is_unit
from sceptical_cli.reading.limits import MAX_EXPONENT, MAX_NUMBER
from sceptical_cli.reading.table import UNCALCULATED, Stored, quote

_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_POWER = r"(?: ?E[+-]?[0-9]+)"
_SIZE = rf"{_DIGITS}{_POWER}?"
_TAG = r"(?:stat|syst?|theo?r?y?|th|exp|lumi?|model|norm|ext)\.?"
_REWRITES = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\+ ?/? ?-|∓", "±"),
        (rf" ?_?(?:\( ?{_TAG} ?\)|\{{ ?\(?{_TAG}\)? ?\}}|{_TAG}(?![a-z]))", ""),
        (r" ?[×xX*] ?10 ?(?:(?:\^|\*\*) ?[{(]? ?([+-]?[0-9]+)(?: ?[})])?|(-[0-9]+))", r" E\1\2"),
        (r"(?<=[0-9.)}])( ?)[eEdD](?=[+-]?[0-9])", r"\1E"),
        (r"(?:\{\})?[_^]\{? ?([+-] ?[0-9.]+) ?\}? ?(?:\{\})?[_^]\{? ?([+-] ?[0-9.]+) ?\}?", r" \1 \2"),
        (r"^\{([^{}]*)\}", r"\1"),
        (r"(?<=[-+±(]) | (?=\))", ""),
    )
)
_BRACKETED = re.compile(rf"\(([+-]?{_DIGITS}.*[0-9.)])\)({_POWER})?(?!.*[±])(.*)")
_VALUE = re.compile(rf"[+-]?{_SIZE}")
_PAIR = rf"(?:\+(?P<plus>{_SIZE}) ?[/,]? ?-(?P<minus>{_SIZE})|-(?P<minus2>{_SIZE}) ?[/,]? ?\+(?P<plus2>{_SIZE}))"
_ERROR = re.compile(rf" ?(?P<open>\()?(?:(?P<sign>±)?(?P<both>{_SIZE})|{_PAIR})(?(open)\))")
_UNIT_BEFORE_ERROR = re.compile(r" ?([^0-9±(+ .][^±]*?) ?(?=±)")
_SHORT = r"[0-9]{1,40}(?:\.[0-9]{1,40})?"
_USUAL = re.compile(rf"(-?{_SHORT})(?: ?(?:±|\+/?-) ?({_SHORT})|\(([0-9]{{1,9}})\))")  # a short cut, for speed only
LIMIT = re.compile(r"[<>≤≥≲≳]|\\[lg](?:eq?|t)\b")
_EXPONENT = re.compile(_POWER)


class Cell(NamedTuple):
    value: Decimal
    errors: tuple[tuple[Decimal, Decimal], ...] = ()  # (plus, minus) of each component
    unit: str | None = None
    error_unit: str | None = None  # % or ppm after the last error alone, where it may mean a relative error


def parse_cell(text: str, marks: Marks = POINT, *, concise: bool = True) -> Cell:
    """Without `concise`, 12.5 (3) is 12.5 ± 3, as under the header "mean (SD)".

    >>> parse_cell("6.67430(15)e-11").errors
    ((Decimal('1.5E-15'), Decimal('1.5E-15')),)
    """
    if isinstance(text, Stored):
        marks = POINT
    if marks == POINT and PLAIN.fullmatch(text):
        return Cell(Decimal(text))
    if marks == POINT and (usual := _USUAL.fullmatch(text)) and (concise or usual[2]):
        size = Decimal(usual[2]) if usual[2] else _in_last_digits(usual[3], usual[1])
        return Cell(Decimal(usual[1]), ((size, size),))
    return _parse(_normal_form(text, marks), text, concise)


def try_cell(text: str, marks: Marks | None = None) -> Cell | None:
    """None if it is no number. Without `marks`, a comma is the decimal mark."""
    try:
        return parse_cell(text, marks or Marks("," if "," in text else "."))
    except CellError:
        return None


def parse_error(text: str, marks: Marks = POINT) -> Cell:
    """A cell of an uncertainty column: a number, or errors with no value before them, as in ±0.2 or +0.2 -0.1."""
    form = _normal_form(text, POINT if isinstance(text, Stored) else marks)
    if re.match(rf"±|\([0-9]*\.|\(?[+-]{_SIZE} ?[/,]? ?[+-]", form):
        cell = _parse("0 " + form, text, concise=False, has_value=False)
        return cell._replace(unit=cell.unit or cell.error_unit, error_unit=None)
    cell = _parse(form, text, concise=True)
    if cell.errors:
        raise CellError(f"{quote(text)} is a value with its error, not an uncertainty. Choose columns with --value.")
    return cell


def error_tags(text: str) -> list[str]:
    """The names that a cell gives its errors.

    >>> error_tags("1.0 ± 0.1 (stat.) ± 0.2 (syst)")
    ['stat', 'syst']
    """
    return [tag.rstrip(".") for tag in re.findall(rf"(?<![A-Za-z]){_TAG}(?![a-z])", plain_text(text))]


def _normal_form(text: str, marks: Marks) -> str:
    if len(text) > MAX_NUMBER:
        raise CellError(f"the cell is longer than the limit of {MAX_NUMBER} characters for a number. Shorten it.")
    form = plain_text(text).removeprefix("'")
    if form.startswith('="'):  # how a CSV file keeps a spreadsheet from rounding
        form = form[2:].removesuffix('"')
    if LIMIT.match(form):
        raise CellError(f"{quote(text)} is a limit, not a measurement. To leave the row out, start it with #.")
    form = with_plain_digits(form, marks)
    for pattern, replacement in _REWRITES:
        form = pattern.sub(replacement, form)
    return form.strip()


def _parse(form: str, text: str, concise: bool, has_value: bool = True) -> Cell:
    bracketed = _BRACKETED.fullmatch(form)
    inner, power, after = bracketed.groups("") if bracketed else (form, "", "")
    if not (start := _VALUE.match(inner)):
        raise _unreadable(text)
    value, position = _number(start[0]), start.end()
    unit = None
    if between := _UNIT_BEFORE_ERROR.match(inner, position):
        unit, position = _unit(between[1], text, spaced=True), between.end()
    errors, sizes = [], []
    while error := _ERROR.match(inner, position):
        if error["both"] and not (error["sign"] or error["open"]):
            break
        sides = [error["both"] or error[side] or error[side + "2"] for side in ("plus", "minus")]
        if error["open"] and not error["sign"] and concise and not any("E" in side for side in sides):
            plus, minus = (_in_last_digits(side, start[0]) for side in sides)
        else:
            plus, minus = map(_number, sides)
            sizes += sides
        errors.append((plus, minus))
        position = error.end()
    if not bracketed:
        after = inner[position:]
        if (shared := _EXPONENT.match(after)) and errors and not sizes and "E" not in start[0]:
            power, after = shared[0], after[shared.end() :]
    elif position < len(inner) or not errors:  # to an accountant, (1.5) is negative
        raise _unreadable(text)
    if sizes and has_value:
        _check_exponents(start[0], sizes, text)
    last = _unit(after.strip(), text, spaced=after[0] == " " or form[-len(after) - 1] == ")") if after else None
    error_unit = last if last in RELATIVE and sizes and not bracketed and last != unit else None
    if error_unit and len(errors) > 1:
        raise CellError(f"in {quote(text)} it is unclear what {last} applies to. Put brackets round the numbers.")
    if unit and last and last != unit and not error_unit:
        raise CellError(f"{quote(text)} mixes units. Give the value and its error in one unit.")
    if power:
        shift = _number("1" + power).adjusted()
        value = EXACT.scaleb(value, shift)
        errors = [(EXACT.scaleb(plus, shift), EXACT.scaleb(minus, shift)) for plus, minus in errors]
    return Cell(value, tuple(errors), unit if error_unit else unit or last, error_unit)


def _number(text: str) -> Decimal:
    if len(text.partition("E")[2].lstrip("+-0")) > 4:
        raise CellError(f"the exponent of {quote(text)} is beyond the limit of ±{MAX_EXPONENT}. Use another unit.")
    return in_range(Decimal(text.replace(" ", "")), 2 * MAX_EXPONENT)


def _in_last_digits(size: str, value: str) -> Decimal:
    """1.23(4) counts in the last digit; 12.3(1.4) does not."""
    power = value.partition("E")[2] or 0
    return EXACT.scaleb(Decimal(size), _number(f"1E{power}").adjusted() if "." in size else last_place(_number(value)))


def _check_exponents(value_text: str, sizes: list[str], text: str) -> None:
    """In 5.2 ± 1.1e-3 the power of ten may be meant for both numbers. Pass only where the digits show it is not."""
    value, size = _number(value_text), _number(sizes[-1])
    if not size or ("E" in value_text) == ("E" in sizes[-1]):
        return
    if "E" in value_text:
        clear = size < value.copy_abs() and size.adjusted() >= last_place(value) - ("." not in sizes[-1]) * 9
    elif " " in sizes[-1] or sizes[-1][0] in "0.":
        clear = False
    elif "E-" in sizes[-1]:
        clear = size.adjusted() >= last_place(value) or ("." in value_text and "." not in sizes[-1])
    else:
        clear = size < value.copy_abs() and last_place(size) >= last_place(value)
    if not clear:
        raise CellError(
            f"in {quote(text)} the power of ten may belong to one number or to both. "
            "Write (1.2 ± 0.3)e-4, or give each number its own."
        )


def _unit(unit: str, text: str, spaced: bool) -> str:
    if not (is_unit(unit) or unit in stated_units(text)) or (not spaced and len(unit) == 1 and unit.isalpha()):
        raise _unreadable(text)
    return unit


def _unreadable(text: str) -> CellError:
    if text == UNCALCULATED:
        return CellError(
            "this formula was never calculated, so the file does not hold its result. "
            "Open the workbook in a spreadsheet program, recalculate all cells and save it."
        )
    if INTERVAL.search(text):
        return CellError(f"{quote(text)} {HOLDS_INTERVAL}")
    if re.fullmatch(r"[+-]?[0-9]*[.,]?[0-9]+ +[0-9]{1,3}", text):
        return CellError(f"{quote(text)} is not one number. If 1.05 9 means 1.05(9), use --uncertainty-as last-digits.")
    return CellError(f"{quote(text)} is not a number. Correct it; to leave the row out, start it with #.")
