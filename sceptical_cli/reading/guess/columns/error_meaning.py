"""One uncertainty column, or a plus and a minus column: what its numbers mean."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import Kind, kind_of, rough_numbers
from sceptical_cli.reading.cells.numbers import HOLDS_INTERVAL, INTERVAL
from sceptical_cli.reading.cells.units import RELATIVE, is_unit, same_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.objections import Caution, Refusal, forms
from sceptical_cli.reading.objections import factors as factors_in
from sceptical_cli.reading.plan import FORM_OF_UNIT, POWER_OF_FORM
from sceptical_cli.reading.table import quote

_IN_WORDS: dict[str | None, str] = {"log": "of the logarithm", "absolute": "in the unit of the values"}


class Term(NamedTuple):
    plus: Column
    minus: Column
    form: str = "absolute"  # one of UNCERTAINTY_FORMS, "log-variance", or "ends" for those of an interval
    factor: Decimal | Column | None = None  # the coverage factor, or the column that holds it

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.plus,) if self.plus is self.minus else (self.plus, self.minus)

    def __str__(self) -> str:
        details = [] if self.form == "absolute" else ["interval" if self.form == "ends" else self.form]
        if self.factor is not None and self.factor != 1:
            details.append(f"divided by {self.factor}")
        return " and ".join(map(str, self.columns)) + (f" [{', '.join(details)}]" if details else "")


def interpret(
    term: Term, value: Column, factors: list[Column], options: ReadOptions, *, is_source: bool = False
) -> Term:
    """Fill in the form and the coverage factor, or refuse a title that leaves them open."""
    refuse_intervals_in_cells(term.plus)
    hints_at_level = any(word.isdigit() and word not in value.title.words for word in term.plus.title.words)  # p84
    needs_level = options.log or (hints_at_level and not options.uncertainty_as)
    if term.form == "ends" and needs_level and _factor(term.plus, value, factors, options) is None:
        raise Refusal(
            f"{term.plus.place}: the level of these intervals is not clear. "
            "Give --coverage-factor: 1.96 for 95%, 1.645 for 90%, 1 for ±1σ.",
            *factors_in("", "1.96", "1"),
        )
    is_part = is_source or len(options.uncertainty) > 1
    readings = {(_form(one, value, options, is_part), _factor(one, value, factors, options)) for one in term.columns}
    if len(readings) > 1:
        raise UserError(f"{term.plus.place} and {quote(term.minus.name)} differ in kind. Give both in the same way.")
    form, factor = readings.pop()
    return term._replace(form="ends" if term.form == "ends" else form, factor=factor)


def interpret_inline(
    value: Column, terms: list[Term], factors: list[Column], errors: list[Column], options: ReadOptions
) -> Term:
    """How to take the errors in the value's own cells. `errors` are all columns of uncertainties, used or not."""
    if terms and not value.has_errors:
        return Term(value, value, factor=terms[0].factor)
    inline = interpret(Term(value, value), value, factors, options)
    relative = [column for column in errors if column.title.has(v.RELATIVE)]
    if inline.form not in POWER_OF_FORM or not relative or any(cell.endswith(tuple(RELATIVE)) for cell in value.filled):
        return inline
    if not terms:
        value.table.warnings.append(
            f"{value.place}: the errors in these cells are taken as they stand. --uncertainty-as {inline.form} seems "
            f"to be meant for {quote(relative[0].name)}, which is not used."
        )
    return inline._replace(form="absolute")


def heed_titles(terms: tuple[Term, ...], value: Column, options: ReadOptions) -> tuple[Term, ...]:
    """--uncertainty-as is for the columns that leave their form open. If there is none, it overrides the titles."""
    if options.uncertainty_as in (None, value.table.implied.get("uncertainty_as")):
        return terms
    stated = {term: form for term in terms if (form := _stated_form(term, value, options)) not in (None, term.form)}
    overrides = len(stated) == len(terms) or any("%" in "".join(term.plus.filled) for term in stated)
    for term, form in stated.items():
        verdict = "overrides that" if overrides else "is applied only to the other columns"
        said = f"{term.plus.place}: the file says that these are {_IN_WORDS.get(form, f'relative ({form})')}"
        message = f"{said}, and --uncertainty-as {options.uncertainty_as} {verdict}."
        value.table.warnings.append(Caution(message, grave=overrides))
    return terms if overrides else tuple(term._replace(form=stated.get(term) or term.form) for term in terms)


def _stated_form(term: Term, value: Column, options: ReadOptions) -> str | None:
    column = term.plus
    if column.is_of_exponent(value) and not term.form.startswith("log"):
        return "log"
    unit = column.title.unit or next((unit for unit in RELATIVE for cell in column.filled if cell.endswith(unit)), "")
    if term.form == "ends" or (unit in FORM_OF_UNIT and not column.title.unit and term.form != "absolute"):
        return None
    if unit in FORM_OF_UNIT:
        is_unit_of_values = unit in (value.title.unit, options.unit) or any(
            cell.endswith(unit) for cell in value.filled
        )
        return None if is_unit_of_values or column.title.has(frozenset({"abs", "absolute"})) else FORM_OF_UNIT[unit]
    return "absolute" if term.form in POWER_OF_FORM and is_unit(unit) else None


def refuse_intervals_in_cells(column: Column) -> None:
    """Refuse cells such as 0.62 (0.41-0.94). Call it before the other checks, since no option settles this."""
    for row in column.table.live_rows(1):
        cell = row.cell(column.index)
        if kind_of(cell) < Kind.NUMBER and all(map(INTERVAL.search, [cell, *column.filled])):
            raise UserError(f"{column.table.place(row, column.index)}: {quote(cell)} {HOLDS_INTERVAL}")


def _form(column: Column, value: Column, options: ReadOptions, is_part: bool) -> str:
    title, unit, value_unit = column.title, column.title.unit, value.title.unit
    if options.log and re.search(r"(?i)log_?\{?10", column.text) and not options.uncertainty_as:
        raise Refusal(
            f"{column.place}: --log takes natural logarithms. For the uncertainty of a logarithm to base 10, give "
            "--uncertainty-as log --coverage-factor 0.4343.",
            {"uncertainty_as": "log", "coverage_factor": "0.4343"},
        )
    is_of_logarithm = column.is_of_exponent(value) or (options.log and column.is_logarithm)
    if options.uncertainty_as == "log" or (is_of_logarithm and not options.uncertainty_as):
        return "log-variance" if title.squared else "log"
    if options.uncertainty_as:
        return options.uncertainty_as
    if column is value:
        return "absolute"
    own = [word for word in title.words if word not in value.title.words]
    if unit and not is_unit(unit) and not value_unit:  # as in SE (log OR)
        own += [word for word in re.findall("log|ln", unit.lower()) if word not in value.name.lower()]
    if _is_transformed(column, own, options, is_part):
        raise Refusal(
            f"{column.place}: the title leaves open what the numbers are. If they are standard uncertainties, use "
            "--uncertainty-as absolute; else give their form there, or give --coverage-factor.",
            *forms("absolute"),
        )
    if "digit" in own or "digits" in own:
        return "last-digits"
    if title.has(v.RELATIVE):
        return _relative_form(column)
    if unit in FORM_OF_UNIT and unit not in (value_unit, options.unit) and "abs" not in own and "absolute" not in own:
        if title.squared:
            raise UserError(f"{column.place}: a relative variance cannot be read. Give standard uncertainties.")
        return FORM_OF_UNIT[unit]
    _refuse_lone_percent(column, value)
    if unit and title.squared:
        unit = re.sub(r"\^?\{?2\}?$", "", unit).strip("()")
    suffixes = _unit_or_suffix(column), _unit_or_suffix(value)
    if all(suffixes) and suffixes[0][-1] == suffixes[1][-1] and not (unit and value_unit):  # length_m, error_mm
        unit, value_unit = suffixes
    scaled = unit in ("dex", "ppt", "dB") or bool(unit and not is_unit(unit) and re.search("[0-9]", unit))
    if unit and (not same_unit(unit, value_unit) if value_unit else scaled):
        raise UserError(
            f"{column.place}: its unit, {unit}, is not that of the values ({value_unit or 'none'}). "
            "Convert one column; or, if the units are the same, use --uncertainty-as absolute."
        )
    return "variance" if title.squared else "absolute"


def _refuse_lone_percent(column: Column, value: Column) -> None:
    """Refuse a column such as 5%, 4, 6, whose bare numbers look like per cent and not like absolute errors."""
    first, sizes = "".join(column.filled[:1]), [size for size in column.sizes if size]
    percent = rough_numbers([first.strip("±% ")]) if first.endswith("%") else []
    if not (any(percent) and any(value.sizes) and 0 < len(sizes) == len(column.filled) - 1) or value.title.unit == "%":
        return
    ratio = median(sizes) / abs(percent[0])
    if abs(math.log(ratio)) + 1 < abs(math.log(100 * ratio / max(value.sizes))):
        raise Refusal(
            f"{column.place}: only the first cell, {quote(first)}, says per cent. If all are, give --uncertainty-as "
            "percent; if not, give the first in the unit of the values too.",
            *forms("percent"),
        )


def _unit_or_suffix(column: Column) -> str:
    suffix = re.search(r"[kKMGT]eV$|(?<=[_ ])[msgKVAWJ]$", column.title.name)
    return column.title.unit or (suffix[0] if suffix else "")


def _is_transformed(column: Column, words: list[str], options: ReadOptions, is_part: bool) -> bool:
    """As in "1/sigma", "log error" or "error x 1000"; but sys1 and sys2 are only numbered."""
    title = column.title
    numbers = [word for word in words if word.isdigit()]
    if title.has(v.COMPONENT) or is_part:
        return any(number.startswith("10") and ("x" in words or len(number) > 2) for number in numbers)
    slashes = title.name.replace("+/-", "").count("/") - (column.subject.text.count("/") if column.subject else 0)
    divided = slashes > 0 and not title.has(v.RELATIVE)
    return divided or not v.TRANSFORMED.isdisjoint(words) or bool(numbers and not options.coverage_factor)


def _relative_form(column: Column) -> str:
    title = column.title
    unit = title.unit or ""
    if not title.squared:
        if unit in FORM_OF_UNIT:
            return FORM_OF_UNIT[unit]
        if power := re.fullmatch(r"(?:10\^\{?|1?[eE])(-0?[2369])\}?", unit):
            return next(form for form, known in POWER_OF_FORM.items() if known == int(power[1]))
        if not unit and set(title.words) - v.UNCERTAINTY - v.STANDARD - v.SYMBOLS in ({"frac"}, {"fractional"}):
            return "fraction"
        if not unit and all(cell.endswith(tuple(RELATIVE)) for cell in column.filled):
            return "fraction"  # each cell then gives its own scale
    raise Refusal(
        f"{column.place}: these are relative uncertainties, on a scale that is not clear. "
        "Use --uncertainty-as fraction, percent or ppm.",
        *forms("fraction", "percent"),
    )


def _factor(column: Column, value: Column, factors: list[Column], options: ReadOptions) -> Decimal | Column | None:
    title = column.title
    stated = title.sigmas
    if options.coverage_factor:
        if stated and stated != options.coverage_factor:
            warning = f"{column.place}: --coverage-factor {options.coverage_factor} overrides the title's {stated}."
            column.table.warnings.append(warning)
        return options.coverage_factor
    if column is not value and value.title.sigmas not in (None, 1) and not re.search("σ|sigma|=", column.name):
        raise Refusal(
            f"{value.place}: the title may say that {quote(column.name)} is not a standard uncertainty. "
            f"Give --coverage-factor {value.title.sigmas} if so, else --coverage-factor 1.",
            *factors_in("", str(value.title.sigmas), "1"),
        )
    if stated and not factors:
        return stated
    if title.has(v.PROBABLE) or title.words == ("p", "e"):
        raise Refusal(
            f"{column.place}: a probable error is not a standard uncertainty. "
            "If it is the half-width of a 50% interval, use --coverage-factor 0.6745.",
            *factors_in("", "0.6745"),
        )
    generic = "standard" not in title.words and (column is value or not title.has(v.STANDARD | v.SYMBOLS | v.COMPONENT))
    if title.may_be_combined:
        doubt = f"{column.place}: this may be a combined standard uncertainty, or an expanded one."
        if len(factors) != 1:
            raise Refusal(
                f"{doubt} Give --coverage-factor: 1 for the first, often 2 for the second.", *factors_in("", "1", "2")
            )
        column.table.warnings.append(
            Caution(f"{doubt} It is divided by {factors[0]}; else give --coverage-factor 1.", *factors_in("", "1"))
        )
    if len(factors) == 1 and (title.expanded or generic):
        return factors[0]
    if title.expanded and (column is not value or title.has(v.UNCERTAINTY | {"ci"})):
        raise Refusal(
            f"{column.place}: these are expanded uncertainties, and the file does not give one coverage factor. "
            "Use --coverage-factor: often 2, or 1.96 for a Gaussian 95%; 1 if they are standard uncertainties.",
            *factors_in(column.text, "2"),
        )
    if factors and "standard" not in title.words and not stated and set(factors[0].sample) != {"1"}:
        raise Refusal(
            f"{column.place}: the title means a standard uncertainty, but the column {quote(factors[0].name)} holds "
            "coverage factors. Use --coverage-factor 1 to take it as it is, or rename it U to divide it by them.",
            *factors_in("", "1"),
        )
    return stated
