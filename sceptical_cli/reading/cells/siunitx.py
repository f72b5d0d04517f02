"""The commands of the LaTeX package siunitx, as plain numbers and units."""

from __future__ import annotations

import re

_NAMES = """femto:f pico:p nano:n micro:μ milli:m centi:c deci:d hecto:h kilo:k mega:M giga:G tera:T peta:P atto:a
    metre:m meter:m gram:g kilogram:kg second:s ampere:A kelvin:K mole:mol candela:cd hertz:Hz newton:N pascal:Pa
    joule:J watt:W coulomb:C volt:V farad:F ohm:Ω siemens:S tesla:T henry:H weber:Wb becquerel:Bq gray:Gy sievert:Sv
    litre:L liter:L electronvolt:eV dalton:Da barn:b parsec:pc year:yr day:d hour:h minute:min degree:° radian:rad
    degreeCelsius:°C celsius:°C percent:% angstrom:Å astronomicalunit:au atomicmassunit:u decibel:dB steradian:sr
    tonne:t clight:c arcsecond:arcsec arcminute:arcmin"""
_SYMBOLS = dict(pair.split(":") for pair in _NAMES.split())
_PREFIXES = frozenset(list(_SYMBOLS)[: list(_SYMBOLS).index("metre")])
_GROUP = r" ?\{((?:[^{}]|\{[^{}]*+\})*+)\}"
_OPTIONS = r"(?:\[[^\]]*+\])?"
_QUANTITY = re.compile(rf"\\(?:SI|qty){_OPTIONS}{_GROUP}{_OPTIONS}{_GROUP}")
_NUMBER = re.compile(rf"\\(?:num|tablenum){_OPTIONS}{_GROUP}")
_UNIT = re.compile(rf"\\(?:si|unit){_OPTIONS}{_GROUP}")


def without_siunitx(text: str) -> str:
    r"""
    >>> without_siunitx(r"\qty{1.2 +- 0.3 e-4}{\kilo\metre\per\second\squared}")
    '(1.2 +- 0.3)e-4 km/s^2'
    """
    text = _QUANTITY.sub(lambda match: f"{_number(match[1], bool(match[2]))} {_after_number(match[2])}", text)
    text = _NUMBER.sub(lambda match: _number(match[1]), text)
    return _UNIT.sub(lambda match: _unit(match[1]), text)


def stated_units(text: str) -> list[str]:
    """What these commands call a unit is one, whatever its name."""
    return [_after_number(unit) for unit in (*(unit for _, unit in _QUANTITY.findall(text)), *_UNIT.findall(text))]


def _after_number(unit: str) -> str:
    return re.sub("^1/", "/", _unit(unit))  # the 1 would pass for a digit


def _number(text: str, has_unit: bool = False) -> str:
    """A power of ten at the end, and the unit, belong to the value and to its errors. (3:4) is +3 -4."""
    text = re.sub(r"\(([0-9.,]+):([0-9.,]+)\)", r"(+\1-\2)", text)
    error = r"(?:\\pm|\+-|±|[-+])[0-9., ]*[0-9.] *"
    parts = re.fullmatch(rf"([-+]?[0-9., ]+(?:{error})++)([eEdD][-+]?[0-9]+)?", text.strip())
    return f"({parts[1].strip()}){parts[2] or ''}" if parts and (parts[2] or has_unit) else text


def _unit(text: str) -> str:
    written, power, joined = "", "", True
    for macro, argument, other in re.findall(r"\\([a-zA-Z]+)(?:\{(-?[0-9]+|(?<=of\{)\w+)\})?|(\\.|[^\\]+)", text):
        if other:
            written += re.sub(r"(?<![0-9])\.|\.(?![0-9])|~", " ", other)
        elif macro == "per":
            written, joined = written + "/" if written else "1/", True
        elif macro in ("square", "cubic", "raiseto"):
            power = "^" + {"square": "2", "cubic": "3"}.get(macro, argument)
        elif macro == "of":
            written += f"_{argument}"
        elif macro in ("squared", "cubed", "tothe"):
            written += "^" + {"squared": "2", "cubed": "3"}.get(macro, argument)
        else:
            written += ("" if joined else " ") + _SYMBOLS.get(macro, macro)  # \MeV and \km are their own symbols
            joined = macro in _PREFIXES
            if not joined:
                written, power = written + power, ""
    return written
