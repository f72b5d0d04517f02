"""What a spreadsheet shows for a number, by its format code (ECMA-376, part 1, section 18.8.31).

Harmless are rounding, grouping, exponents, fractions, colours, padding, brackets, ± and currency signs. All else
means something.
"""

from __future__ import annotations

import operator
import re
from decimal import Decimal
from functools import lru_cache

from sceptical_cli.reading.cells.notation import LIMIT, try_cell
from sceptical_cli.reading.cells.numbers import EXACT
from sceptical_cli.reading.table import Stored

BUILT_IN = {9: "0%", 10: "0.00%"}  # the others are harmless, or are dates

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]|General|E[-+]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[([<>=]+) *([-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_DIGITS = {"0", "#", "?", "@", "general"}
_HARMLESS = re.compile(r"\+/?-|[()±+$€£¥₹]")


def as_shown(stored: str, code: str) -> tuple[str, str]:
    """The cell with all its digits; and, if what the format shows could not be taken in, that text.

    >>> as_shown("0.021", "0%"), as_shown("20", '0" mg"'), as_shown("20", '"~"0')
    (('2.1%', ''), ('20 mg', ''), ('20', '~20'))
    """
    number = Decimal(stored)
    tokens = _section(number, _sections(code))
    places = [i for i, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not places:  # only words are shown, or nothing
        words = _literal(tokens)
        return (words, "") if words.strip("-–— ") else (stored, "nothing" if number else "")
    head, digits, tail = tokens[: places[0]], tokens[places[0] : places[-1] + 1], tokens[places[-1] + 1 :]
    thousands = len(re.findall(r",(?=,*(?:\.|$))", "".join(digits))) + tail.count(",")
    before, after = _literal(head), _literal([token for token in tail if token not in ",."])
    if number <= 0:  # its sign is in the stored number
        before, after = before.strip("-−–— "), after.strip("-−–— ")
    if "%" in before:  # as in Turkish
        before, after = before.replace("%", ""), f"%{after}"
    inside = _literal(digits).strip("0123456789#?@.,/Ee-' ")
    if not (before or after or inside or thousands):
        return stored, ""
    power = 2 * tokens.count("%") - 3 * thousands
    shown = f"{before}{EXACT.scaleb(number, power):f}{' ' if after[:1].isalpha() else ''}{after}"
    is_prefix = thousands and len(after) == 1  # 1.2 M for 1,200,000
    joins_digits = inside or re.search("[0-9.]$", before) or after[:1].isdigit()
    if LIMIT.match(shown) or (try_cell(Stored(shown)) and not (is_prefix or joins_digits)):
        return Stored(shown), shown if thousands and not after else ""
    return Stored(f"{EXACT.scaleb(number, 2):f}%") if "%" in tokens else stored, shown


@lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [one for one in sections[:3] if "@" not in one] or sections[:1]  # @ marks the section for text


def _section(number: Decimal, sections: list[list[str]]) -> list[str]:
    """The first whose condition holds. Unless they say otherwise, they are for positive, negative and zero."""
    usual = ["[>0]", "[<0]"] if len(sections) == 3 else ["[>=0]"] if len(sections) == 2 else []
    for i, tokens in enumerate(sections):
        condition = next(filter(None, map(_CONDITION.fullmatch, tokens + usual[i : i + 1])), None)
        if not condition or _TESTS.get(condition[1], operator.ne)(number, Decimal(condition[2])):
            return tokens
    return ["General"]


def _literal(tokens: list[str]) -> str:
    """After _ or * a character only pads. Brackets hold a colour, a condition, a locale or a currency."""
    text = "".join(token.strip('"').removeprefix("\\") for token in tokens if token[0] not in "_*[")
    return (text if re.search("[1-9]", text) else _HARMLESS.sub("", text)).replace("General", "").strip()
