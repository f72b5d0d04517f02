"""Choose the uncertainty columns: which are components to add, and which say the same thing twice."""

from __future__ import annotations

import math

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import are_years
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.columns.error_meaning import Term
from sceptical_cli.reading.guess.columns.hints import as_interval, numbers_of, with_samples
from sceptical_cli.reading.guess.columns.pairing import Pairing
from sceptical_cli.reading.guess.titles import Role, words_of
from sceptical_cli.reading.objections import Refusal, Remedy, naming
from sceptical_cli.reading.table import Table, listing, quote

Whole = tuple[Term, ...]  # terms that add in quadrature to a row's whole uncertainty

_NOT_A_NAME = v.UNCERTAINTY | v.STANDARD | v.SYMBOLS | v.RELATIVE | v.FILLER | {*v.SIDES, *v.ENDS}


def pair_up(columns: list[Column], named: bool = False) -> list[Term]:
    """Join each upward column with the downward one of the same name."""
    terms = []
    sides: dict[tuple[str, ...], list[Column]] = {}
    for column in columns:
        if column.title.side:
            sides.setdefault(_name(column), []).append(column)
        else:
            terms.append(Term(column, column))
    for group in sides.values():
        ups, downs = ([column for column in group if column.title.side == side] for side in (1, -1))
        if len(ups) == len(downs):
            terms += map(Term, ups, downs)
        elif named and len(columns) == 1:
            terms.append(Term(group[0], group[0]))
        else:
            raise UserError(
                f"{group[0].place}: this is one side of an error, and the other side was "
                "not found. Name both with --plus and --minus."
            )
    return sorted(terms, key=lambda term: term.plus.index)


def _name(column: Column) -> tuple[str, ...]:
    return tuple(word for word in column.title.words if word not in _NOT_A_NAME)


def find_wholes(table: Table, free: list[Column], value: Column, pairing: Pairing, options: ReadOptions) -> list[Whole]:
    """Each gives the whole uncertainty. A row must fill one of them, or several that agree."""
    columns = [column for column in pairing.errors_of(value) if not column.has_errors]
    if not columns and not value.has_errors:
        ends = [column for column in free if column.role is Role.END and column.numeric and not column.has_errors]
        columns = [end for end in ends if pairing.owner(end) is value or (value.is_plain_value and not end.subject)]
    terms = pair_up(columns)
    for term in terms:
        _refuse_interval(table, term, value)
    parts = [term for term in terms if _is_component(term)]
    parts = [term for term in terms if term in parts or _is_total_of_a_part(term, parts, value)]
    singles = [term for term in terms if term not in parts]
    if parts:
        parts = _distinct(table, parts, value)
    apart = [term for term in singles if term.plus.subject and pairing.beside[term.plus] is not value]
    wholes: list[Whole] = []
    for group in (apart, [term for term in singles if term not in apart]):  # the name and the place must agree
        best = min((_rank(term, value, options) for term in group), default=0)
        wholes += [(term,) for term in group if _rank(term, value, options) == best]
    has_total = wholes and _is_stated_total(wholes[0][0]) and not _is_relative(wholes[0][0], value)
    if parts and (options.sources or not has_total):
        if len(parts) > 1:
            wholes = [(term,) for (term,) in wholes if not (_is_relative(term, value) or term.plus.title.expanded)]
        wholes.insert(0 if options.sources else len(wholes), tuple(parts))  # the first is the one that is used
        if not singles:
            _refuse_unknown_components(table, free, value, parts, pairing)
    if len(wholes) == 1 and len(wholes[0]) == 1:
        _refuse_sample_deviation(table, free, wholes[0][0].plus)
    return wholes


def _is_component(term: Term) -> bool:
    title = term.plus.title
    named_pair = title.words[-1:] == ("+",) and _name(term.plus) and not title.has(v.TOTAL) and not term.plus.subject
    return title.has(v.COMPONENT) or bool(named_pair)


def _is_total_of_a_part(term: Term, parts: list[Term], value: Column) -> bool:
    """As "JES total" is, beside stat and PDF. A plain total that falls short of its parts is refused."""
    alike = [
        part
        for part in parts
        if (part.plus.title.unit, part.plus.title.sigmas) == (term.plus.title.unit, term.plus.title.sigmas)
    ]
    rows = numbers_of(term.plus, *(part.plus for part in alike)) if _is_stated_total(term) and alike else []
    if not rows or term.plus.title.squared or term.plus.title.has(v.RELATIVE):
        return False
    if term.plus.stem(v.ERROR_WORDS | set(value.title.words)):
        return any(
            abs(total) < 0.9 * math.hypot(*sizes) or abs(total) > 1.1 * sum(map(abs, sizes)) for total, *sizes in rows
        )
    if all(abs(total) < 0.9 * max(map(abs, sizes)) for total, *sizes in rows):
        raise Refusal(
            f"{term.plus.place}: this total is less than one of its parts. Name each column to add with --uncertainty.",
            _naming(parts),
            _naming([*parts, term]),
        )
    return False


def _naming(terms: list[Term]) -> Remedy:
    return naming(terms[0].plus.table, [(term.plus.index, term.minus.index) for term in terms])


def _is_relative(term: Term, value: Column) -> bool:
    title = term.plus.title
    return title.has(v.RELATIVE) or (title.unit in RELATIVE and title.unit != value.title.unit)


def _is_stated_total(term: Term) -> bool:
    return term.plus.title.has(v.TOTAL) and term.plus.title.role is Role.UNCERTAINTY and bool(term.plus.sample)


def _rank(term: Term, value: Column, options: ReadOptions) -> float:
    """Of several ways to give one uncertainty the most direct is taken: the lowest rank."""
    title = term.plus.title
    if not term.plus.sample:
        return math.inf
    if options.coverage_factor not in (None, 1):
        width = 0 if title.expanded else 6  # the factor is meant for the expanded column, if there is one
    else:
        width = 0 if not title.expanded else 1 if title.sigmas else 4
    return width + 3 * _is_relative(term, value) + title.squared / 2 - _is_stated_total(term) / 4


def _distinct(table: Table, parts: list[Term], value: Column) -> list[Term]:
    """Drop stat (%) beside stat, and refuse a sum beside its own parts."""
    absolute = {_name(term.plus) for term in parts if not _is_relative(term, value)}
    parts = [term for term in parts if not (_is_relative(term, value) and _name(term.plus) in absolute)]
    for term in parts:
        name = set(_name(term.plus)) - v.TOTAL
        for other in parts:
            inside = name <= set(_name(other.plus)) or (
                term.plus.title.has(v.TOTAL) and name <= v.ERROR_WORDS and not other.plus.title.has(v.STATISTICAL)
            )
            is_separate = table.is_hepdata and term.plus is not term.minus and not term.plus.title.has(v.TOTAL)
            if other is not term and inside and not is_separate:  # HEPData's "sys +" does not hold "sys,lumi +"
                raise Refusal(
                    f"{table.place(table.header)}: {quote(term.plus.name)} may already include "
                    f"{quote(other.plus.name)}. Name each column to add with --uncertainty.",
                    _naming([part for part in parts if part is not other]),
                    _naming(parts),
                )
    return parts


def _refuse_interval(table: Table, term: Term, value: Column) -> None:
    if term.plus is term.minus:
        return
    triples = numbers_of(term.minus, value, term.plus)
    inside = [low <= middle <= high for low, middle, high in triples]
    if term.plus.role is Role.END:
        doubtful = any(inside) or not triples or term.plus.title.has(v.EXPANDED | {"bound", "max"})
    elif not term.plus.title.has(frozenset(v.ENDS)):  # plus and minus are sizes, unless they hug every value
        hugging = all(low < middle < high < low + abs(middle) / 4 for low, middle, high in triples)
        doubtful = hugging and bool(triples) and (term.plus.name, term.minus.name) != ("plus", "minus")
    else:
        doubtful = bool(inside) and all(inside) and any(low > 0 or high < 0 for low, _, high in triples)
    if doubtful:
        low, high = term.minus.key, term.plus.key
        raise Refusal(
            f"{table.place(table.header)}: {quote(term.minus.name)} and {quote(term.plus.name)} may be the bounds of "
            f"an interval or the sizes of errors. For bounds use --interval {low} {high} (with --coverage-factor: "
            f"1.96 for 95%, 1 for ±1σ); for sizes use --minus {low} --plus {high}.",
            *as_interval(term.minus, term.plus),
            *[_naming([term])] * (not triples or not all(inside) or all(x < 2 * (b - a) for a, x, b in triples)),
        )


def _refuse_unknown_components(
    table: Table, free: list[Column], value: Column, parts: list[Term], pairing: Pairing
) -> None:
    """Numbers that nothing explains, after a statistical error or among components, may be further components."""
    used = [column for term in parts for column in term.columns]
    alone = all(column.title.has(v.STATISTICAL) for column in used)
    measured = [pairing.owner(error) for error in pairing.errors if _is_anothers(error, used, value)]
    largest = max((size for column in used for size in column.sizes), default=0)
    smallest_value = min(value.sizes, default=0)
    start = min(value.index, used[0].index - 1)
    owners = (pairing.owner(error) for error in pairing.errors if error.title.has(v.STATISTICAL))
    end = min((other.index for other in owners if other and other.index > used[-1].index), default=table.width)
    doubtful = []
    for column in free:
        if start <= column.index < end and column not in measured and _is_unexplained(column, value):
            size = min(column.sizes, default=0)
            after = column.index > used[0].index
            if (alone and after) or size <= 10 * largest or (after and size < smallest_value / 2):
                doubtful.append(column)
    if doubtful:
        added = [Term(c, c) for c in doubtful if min(c.sizes, default=0) < max(10 * largest, smallest_value / 2)]
        raise Refusal(
            f"{table.place(table.header)}: {listing(used)} may be only part of the uncertainty, since nothing explains "
            f"the numbers in {listing(doubtful)}. Give --uncertainty once for each column to add in quadrature, "
            f"among: {with_samples(sorted(used + doubtful, key=lambda column: column.index))}. "
            "If every column of numbers after the value is a source of uncertainty, give --budget.",
            *[_naming(parts + added)] * bool(added),
            _naming(parts),
        )


def _is_anothers(error: Column, used: list[Column], value: Column) -> bool:
    """Whether it shows that its neighbour is a quantity: T_err does after T, but stdJES does not after iJES."""
    if error.subject is None:
        return error not in used and any(error.title.words == column.title.words for column in used)
    whole_name = error.subject.stem(v.VALUE) <= set(words_of(error.text)) or error.subject.title.name in error.text
    return error.subject is not value and whole_name


def _is_unexplained(column: Column, value: Column) -> bool:
    unit, value_unit = column.title.unit, value.title.unit
    if not column.numeric or column.is_index or column.subject not in (None, value):
        return False
    if unit and value_unit and is_unit(unit) and unit not in RELATIVE and not same_unit(unit[-1], value_unit[-1]):
        return False
    whole = all(map(str.isdigit, column.filled))
    if column.role is Role.LABEL:  # "Method" and "Source" also name systematic effects
        return not (whole and column.title.has(v.SERIAL))
    if column.role is Role.OTHER:  # "sample size" and "N_bkg" can be too, but then they have decimals
        return column.title.has(v.WHOLE) and not column.title.has(v.NEVER_VALUE) and not whole
    return column.role in (Role.UNKNOWN, Role.VALUE, Role.END) and not are_years(column.filled)


def _refuse_sample_deviation(table: Table, free: list[Column], column: Column) -> None:
    sizes = [other for other in free if other.role is Role.OTHER and other.title.has(v.COUNT) and other.index]
    if sizes and column.title.has(v.DEVIATION) and not column.title.has(v.UNCERTAINTY | {"mean"}):
        raise Refusal(
            f"{column.place}: beside the sample size {quote(sizes[0].name)}, this may be "
            "the spread of the sample and not the uncertainty of its mean. Divide it by √n; or, to take it as it is, "
            f"use --uncertainty {column.key}.",
            {"uncertainty": [column.option]},
        )
