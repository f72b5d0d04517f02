"""BLUE's uncertainty in the parts that --part names, as in 241.5 ± 1.4 (stat) ± 5.7 (syst) ± 6.2 (lumi)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sceptical_cli.answers.budget import Part
from sceptical_cli.answers.quote import Quote
from sceptical_cli.output.numbers import PLUS_MINUS, Style
from sceptical_cli.output.page import Cell, Piece, Table, pieces
from sceptical_cli.output.views.pieces import shared


def _negative(quote: Quote) -> list[str]:
    """A negative variance, which an indefinite source can give, is no ±."""
    return [part.name for part in quote.in_parts.parts if part.uncertainty < 0] if quote.in_parts else []


def cell(quote: Quote, style: Style) -> Cell:
    """All end at one digit, which the smallest part sets, unless it is under a tenth of the total."""
    if not quote.in_parts or _negative(quote):
        return ""
    mean, parts, _ = quote.in_parts
    errors = [part.uncertainty for part in parts]
    value, *sizes = style.in_parts(mean, errors, max(min(errors), math.hypot(*errors) / 10))
    found: list[Piece] = [value]
    for part, size in zip(parts, sizes, strict=True):
        found += [" ", PLUS_MINUS, " ", size, f" ({part.name})"]
    return shared.in_unit(tuple(found), None if quote.data.log else quote.unit)


def tables(quotes: Sequence[Quote], style: Style) -> list[Table]:
    rows: list[list[Cell]] = [
        [f"BLUE{_subject(quote)} in parts", numbers] for quote in quotes if (numbers := cell(quote, style))
    ]
    notes = list(dict.fromkeys(text for quote in quotes for text in remarks(quote)))
    return [Table(None, rows, notes)] if rows or notes else []


def _subject(quote: Quote) -> str:
    if quote.data.log:
        return f" for the logarithm{f' of {quote.quantity}' if quote.quantity else ''}"
    return f" for {quote.quantity}" if quote.quantity else ""


def sentences(quote: Quote, style: Style) -> list[Cell]:
    if not (quote.in_parts and (numbers := cell(quote, style))):
        return []
    if quote.in_parts.quoted:
        return [(f"In parts, the result{_subject(quote)} is ", *pieces(numbers), ".")]
    return [(f"BLUE, which takes every uncertainty as stated, gives{_subject(quote)} ", *pieces(numbers), ".")]


def remarks(quote: Quote) -> list[str]:
    if negative := _negative(quote):
        return [
            f"The parts{_subject(quote)} are not printed: indefinite correlations give {' and '.join(negative)} a "
            "negative variance, so they would not add up. Put its sources in a larger part."
        ]
    if quote.in_parts and not quote.in_parts.quoted:
        return ["The parts are BLUE's: they add up to its uncertainty, not to the quoted one."]
    return []


def document(parts: Sequence[Part]) -> list[dict[str, Any]]:
    return [part._asdict() for part in parts]
