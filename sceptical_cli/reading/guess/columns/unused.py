"""What the titles of the unused columns suggest, so that the checks need read none."""

from __future__ import annotations

import re

from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.marks import is_yes_or_no
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.columns.subjects import scope_of
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.plan import Hint
from sceptical_cli.reading.table import Row

_PASSED = re.compile(r"(?i)(?<![a-z])(?:pass|succe|converg|detect|qualit|valid|q[ac](?![a-z]))")


def hint_of(column: Column, value: Column, used: list[Term], pairing: Pairing, heading: Row | None) -> Hint:
    """`heading` holds titles that --lines has kept out of the table."""
    title = parse_title(heading.cell(column.index)) if heading else column.title
    role = title.role if heading else column.role
    are_codes = is_yes_or_no(column) or all(re.fullmatch("[0-9]", cell) for cell in column.filled)
    if are_codes and (title.has(v.FLAG) or "fail" in title.name.lower()):
        return Hint.FAILED
    if is_yes_or_no(column) and _PASSED.search(title.name):
        return Hint.PASSED
    if role is Role.UNCERTAINTY and column.may_hold_numbers and not heading:
        return _of_error(column, value, used, pairing)
    if role is Role.UNCERTAINTY and title.has(v.COMPONENT):
        return Hint.ERROR
    has_own_error = column in pairing.owners() and not heading
    is_count = role in (Role.OTHER, Role.LABEL) and (title.has(v.NEVER_VALUE | v.SELDOM_VALUE) or column.is_whole)
    if has_own_error or is_count or role in (Role.VALUE, Role.COVERAGE_FACTOR, Role.LEVEL, Role.UNIT):
        return Hint.OTHER
    if title.unit == "%" and value.title.unit != "%":
        return Hint.PER_CENT
    units = {value.title.unit, used[0].plus.title.unit}
    is_unlike = title.has(v.TRANSFORMED) or (title.unit not in units and not heading)
    return Hint.OTHER if is_unlike else Hint.NOTHING


def _of_error(column: Column, value: Column, used: list[Term], pairing: Pairing) -> Hint:
    """Another way to give the uncertainty in use, or a part of it, adds nothing."""
    title, titles = column.title, [term.plus.title for term in used]
    if pairing.owner(column) not in (value, None) and (column.subject or pairing.owner(column) in pairing.owners()):
        return Hint.OTHER if column.subject or len(pairing.owners()) > 1 else Hint.ERROR
    if scope_of(column) == "external":
        return Hint.RIVAL
    if title.expanded and not title.has(v.COMPONENT):
        return Hint.OTHER
    if any(one.has(v.TOTAL) and not one.has(v.COMPONENT) for one in titles) or scope_of(used[0].plus) == "external":
        return Hint.PART
    if title.has(v.COMPONENT):
        return Hint.ERROR
    differs = title.squared or title.has(v.RELATIVE | v.DEVIATION) or title.unit != titles[0].unit
    if differs or titles[0].expanded or titles[0].squared or titles[0].has(v.RELATIVE) or used[0].form == "ends":
        return Hint.OTHER
    return Hint.RIVAL if title.has(v.TOTAL) else Hint.ERROR
