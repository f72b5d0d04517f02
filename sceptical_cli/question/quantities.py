"""What each result measures: a name, or a linear combination such as `2 * a - b`. It is parsed, never evaluated.

An operator stands between spaces, so a name may hold signs, brackets and spaces: `Sigma- - Lambda`, `R(D*)`, `J/psi`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from sceptical_cli.errors import UserError

Terms = dict[str, Fraction]  # the coefficient of each quantity

_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"}
_OPERATORS = ("+", "-", "*", "/")
_NOT_LINEAR = ("^", "**", "=")
_DIGITS = r"(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
_NUMBER = re.compile(rf"[-+−]?(?:{_DIGITS}|[0-9]{{1,40}}/[1-9][0-9]{{0,40}})")
_FORM = "Write a name, or a sum such as 2 * a - b"


def parse(text: str, place: str, numbered: Collection[str] = ()) -> Terms:
    """`numbered` are the numbers that other rows use as names, such as energies.

    >>> parse("Sigma- - 2 * m(K*) / 3", "")
    {'Sigma-': Fraction(1, 1), 'm(K*)': Fraction(-2, 3)}
    """
    words = [_SPELLINGS.get(word, word) for word in text.split()]
    if not words:
        raise UserError(f"{place}: the quantity is empty. {_FORM}.")
    terms: Terms = {}
    try:
        for sign, factors in _split(words):
            name, coefficient = _term(factors, numbered)
            terms[name] = terms.get(name, 0) + sign * coefficient
        if not any(terms.values()):
            raise UserError(f"adds up to 0, so it measures nothing. {_FORM}")
    except UserError as error:
        raise UserError(f'{place}: the quantity "{text}" {error}.') from None
    return {name: coefficient for name, coefficient in terms.items() if coefficient}


def _split(words: list[str]) -> list[tuple[int, list[tuple[str, str]]]]:
    """The sign of each term, and its factors, each with the * or / before it."""
    operands: list[tuple[str, list[str]]] = [] if words[0] in ("+", "-") else [("+", [])]
    for word in words:
        if word in _NOT_LINEAR:
            raise UserError(f"has the operator {word}, but must be linear. {_FORM}")
        if word in _OPERATORS:
            operands.append((word, []))
        else:
            operands[-1][1].append(word)
    terms: list[tuple[int, list[tuple[str, str]]]] = []
    for operator, operand in operands:
        factor = " ".join(operand)
        if not factor:
            raise UserError(f"has an operator with nothing on one side. {_FORM}; join a sign to the name it belongs to")
        if len(operands) > 1 and sum(map(factor.count, "([{")) != sum(map(factor.count, ")]}")):
            raise UserError(
                "has an operator inside brackets. Multiply the brackets out or, if they belong to a name, take away "
                "the spaces around that operator"
            )
        if operator in ("+", "-"):
            terms.append((-1 if operator == "-" else 1, [("*", factor)]))
        else:
            terms[-1][1].append((operator, factor))
    return terms


def _term(factors: list[tuple[str, str]], numbered: Collection[str]) -> tuple[str, Fraction]:
    named = [factor for factor in factors if not _NUMBER.fullmatch(factor[1])]
    named = named or [factor for factor in factors if factor[1] in numbered]
    if not named:
        raise UserError("has a term that is only a number. Subtract it from the value, and leave it out here")
    if len(named) > 1 or named[0][0] == "/":
        raise UserError(
            "is a product or a ratio of quantities, but must be linear. With --log, write a + b for a product and "
            "a - b for a ratio. Or give it a name of its own, with no spaces around the operator"
        )
    coefficient = Fraction(1)
    factors.remove(named[0])
    for operator, text in factors:
        number = Fraction(text.replace("−", "-"))
        if operator == "/" and not number:
            raise UserError("divides by 0. Correct the number")
        coefficient *= number if operator == "*" else 1 / number
    return named[0][1], coefficient


def lookalikes(names: Sequence[str]) -> Iterator[str]:
    """Warnings about names that may not be meant as quantities of their own."""

    def squeezed(name: str) -> str:
        return "".join(name.casefold().replace("−", "-").split())

    for first, second in combinations(names, 2):
        if squeezed(first) == squeezed(second):
            yield f'"{first}" and "{second}" differ only in case or spacing, and are taken as two quantities.'
    for name in names:
        others = "|".join(re.escape(other) for other in names if other != name)
        term = rf"(?:{_DIGITS} ?[*×·]? ?)?(?:{others})(?: ?[*/^] ?{_DIGITS})?"
        if others and not _NUMBER.fullmatch(name) and re.fullmatch(rf"[-+−]?{term}(?: ?[-+−–*/×·] ?{term})*", name):
            yield (
                f'"{name}" is taken as a quantity of its own, with no tie to the others. In a combination, each '
                "operator needs a space on both sides, as in 2 * a - b."
            )
