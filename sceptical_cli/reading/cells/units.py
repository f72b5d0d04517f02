"""Recognising units. They are compared and printed, never converted."""

from __future__ import annotations

import re
from functools import lru_cache

from sceptical_cli.reading.cells.typography import plain_text

RELATIVE = {"%": -2, "‰": -3, "ppm": -6, "ppb": -9}  # powers of ten

_PREFIXES = ("", *"yzafpnuμmcdhkMGTPE")
_PREFIXED = "eV m g s A K mol Hz N Pa J W C V F Ω ohm S T H Bq Gy Sv L l b barn pc a yr y rad Da Ci cal bar as Jy M G t"
_OTHERS = """% ‰ ppm ppb ppt u amu c e d min h hr day days year years sec second seconds deg degree degrees ° °C °F Å
    au AU mag dex sr dB atm Torr psi in ft lb mmHg Msun counts cps BP hbar"""
_UNITS = frozenset({prefix + unit for prefix in _PREFIXES for unit in _PREFIXED.split()} | set(_OTHERS.split()))
_ANY_CASE = frozenset({"ev", "kev", "mev", "gev", "tev", "hz", "khz", "mhz", "ghz", "thz", "kg", "bq", "kbq", "mpc"})
_POWER = re.compile(r"(?:\^|\*\*)?[({]?-?[0-9](?:/2)?[)}]?$")


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether a text is made of known units.

    >>> is_unit("km s^-1 Mpc^-1"), is_unit("MeV/c^2"), is_unit("Smith")
    (True, True, False)
    """
    factors = [_POWER.sub("", factor).strip("()") for factor in re.split(r"[ /·×]+|(?<!\*)\*(?!\*)", text) if factor]
    return bool(factors) and all(factor in _UNITS or factor.lower() in _ANY_CASE for factor in factors)


def same_unit(a: str, b: str) -> bool:
    """Spacing and the way of writing a power do not matter. Case does: meV is not MeV."""
    return a == b or _spelling(a) == _spelling(b)


def _spelling(unit: str) -> str:
    return re.sub(r"[\s^{}$]|\*\*", "", plain_text(unit)).replace("1/", "/")
