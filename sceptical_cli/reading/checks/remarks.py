"""Text around the table, such as "errors are 2σ", is not acted on, nor passed over."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import pairwise

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import BLANKS, Kind, holds_measurement, kind_of, rough_numbers
from sceptical_cli.reading.cells.units import is_unit, same_unit
from sceptical_cli.reading.guess.budgets.rho_rows import CORRELATION
from sceptical_cli.reading.objections import Caution, Refusal, Remedy, factors, forms
from sceptical_cli.reading.plan import Plan
from sceptical_cli.reading.table import SAMPLE, Row, Table, quote

_ERRORS = r"(?i)[uio]n[cz]e[rk]|\berr|sicherheit|fehler|±"
_SIGMAS = r"(?i)(?<![0-9.])(?:[23]|two)[ -]?(?:σ|sigma|s\.?[de]\b)|\bk ?= ?(?:[23]\b|1[.,][1-9])"  # in any language
_LEVEL = r"(?<![0-9.])9[059](?:[.,][0-9]+)? ?%"
_WIDER = rf"{_SIGMAS}|{_LEVEL}|expanded unc|probable error"
_RELATIVE = (
    r"(?i)(?:errors?|uncertaint\w+)\W+(?:\w+ ){0,2}(?:relative|in (?:%|per ?cent|ppm))"
    r"|relative (?:standard )?(?:err|unc)"
)
_IN_A_UNIT = r"(?i:errors|uncertainties)(?: are)?(?: given| quoted)? \(?in ([^\W\d_]{2,4})\b"
_SETTLED = r"(?i)(?<![0-9.])1[ -]?(?:σ|sigma)|\bk ?= ?1(?![.,0-9])|divided|converted|halved|\blimits?\b"
_OF_A_DISAGREEMENT = r"(?i)tension|agree|discrepan|deviat|differ|away|apart|within|outlier|significan|clip"


def check_remarks(table: Table, plan: Plan, outside: list[Row]) -> Iterator[Caution]:
    """`outside` are the rows that --lines leaves out. What they say may be of other rows, so it gives a warning."""
    errors = plan.errors or [plan.inline]
    described = [  # catalogues write 2{sigma}
        Row(0, [f"uncertainty {table.column_name(i)}: {re.sub('[{}]', '', table.descriptions[i])}"])
        for error in errors
        for i in error.columns
        if i in table.descriptions
    ]
    no_factor = all(error.factor is None and error.factors is None for error in errors)
    no_form = plan.options.uncertainty_as is None and all(error.form == "absolute" for error in errors)
    said = [(row, plan.open_coverage, plan.open_form) for row in plan.lines.remarks[: 10 * SAMPLE]]
    said += [(row, no_factor, no_form) for row in table.prose + described]
    for row, *is_open in said:
        for problem, remedies, is_sure in _contradictions(table, plan, row, *is_open):
            if is_sure and not plan.options.by_place:
                raise Refusal(f"{table.place(row)}: {problem}", *remedies)
            yield Caution(f"{table.place(row)}: {problem}", *remedies, grave=is_sure)
    for row in _sentences(outside, plan):
        for problem, remedies, is_sure in _contradictions(table, plan, row, plan.open_coverage, plan.open_form):
            yield Caution(f"{table.place(row)} is not heeded under --lines, but {problem}", *remedies, grave=is_sure)
    if plan.open_coverage and re.search(
        r"(?i)(?<![0-9])(?:[23]|two)[ _-]?(?:σ|sigma|s[de](?![a-z]))", name := os.path.basename(table.name)
    ):
        yield Caution(
            f"The name of {table.name} suggests that its uncertainties are not standard ones, as they are taken to be. "
            "Give --coverage-factor: 2 for 2σ, 1 if they are.",
            *factors(name, "2"),
        )


def _sentences(outside: list[Row], plan: Plan) -> list[Row]:
    """Neither results, nor the headers of other blocks, nor the remarks that were heeded."""
    known = {row.line for row in plan.lines.remarks}.union(plan.lines.header)
    known |= {
        a.line
        for a, b in pairwise(outside)
        if not a.commented and len(a.cells) == len(b.cells) and holds_measurement(b.cells)
    }
    is_text = (
        row for row in outside if not holds_measurement(row.cells) or 3 * len(rough_numbers(row.cells)) < len(row.cells)
    )
    return [row for row in is_text if row.line not in known][: 10 * SAMPLE]


def _contradictions(
    table: Table, plan: Plan, row: Row, open_coverage: bool, open_form: bool
) -> Iterator[tuple[str, list[Remedy], bool]]:
    """What the row says against the plan, the remedies, and whether it surely speaks of the uncertainties."""
    text = " ".join(filter(None, row.cells))[:1000]
    of_errors, may_be_titles = (
        bool(re.search(_ERRORS, text)),
        table.header is None and 1 < len(row.cells) <= table.width + 1,
    )
    said = open_form and not plan.error_unit and re.search(_IN_A_UNIT, text)
    if said and plan.unit and is_unit(said[1]) and not same_unit(said[1], plan.unit):
        advice = "Convert the table to one unit; or, if it has one already, give --uncertainty-as absolute."
        yield f"{quote(said[0])} is not the unit of the values, {plan.unit}. {advice}", [], True
    if re.search(_SETTLED, text):
        return
    is_sure = bool(re.search(_WIDER, text)) and (of_errors or len(text.split()) < 4 or may_be_titles)
    is_sure = is_sure or (may_be_titles and any(re.search(r"(?<![\w.])[23]s\b", cell) for cell in row.cells[1:]))
    is_likely = re.search(
        rf"{_SIGMAS}|{_LEVEL}.*(?:[ck]onfi|\b(?:C[IL]|IC|KI)\b)|(?:[ck]onfi|\b(?:CI|IC|KI)\b).*{_LEVEL}", text
    )
    if (
        open_coverage
        and "standard unc" not in text
        and (is_sure or (is_likely and not re.search(_OF_A_DISAGREEMENT, text)))
    ):
        advice = "Give --coverage-factor: 2 for 2σ, 0.6745 for probable errors, 1 to take them as they are."
        remedies = factors(text, "0.6745" if "probable" in text else "2") + factors("", "1")
        yield f"{quote(text)} suggests that these are not standard uncertainties. {advice}", remedies, is_sure
    variances = table.header is None and re.search(r"(?i)(?<![a-z])(?<!co-)variance(?!.covariance)", text)
    per_cent = (
        of_errors and plan.unit != "%" and re.search(r"(?i)(?:\b\w{1,2} |[(\[_])(?:%|p\w+[cz]ent)|\brelati[vf]", text)
    )
    is_sure = bool(re.search(_RELATIVE, text) or variances or (per_cent and may_be_titles))
    if open_form and (is_sure or per_cent):
        advice = "Give --uncertainty-as: absolute, percent, fraction, ppm or variance."
        named = (
            "variance"
            if variances
            else "ppm"
            if "ppm" in text
            else "percent"
            if re.search("%|[cz]ent", text)
            else "fraction"
        )
        yield (
            f"{quote(text)} suggests that the uncertainties are not in the unit of the values. {advice}",
            forms(named, "absolute"),
            is_sure,
        )


def check_correlations(table: Table, plan: Plan, outside: list[Row]) -> Iterator[Caution]:
    """A row of correlations must not be skipped as a footnote, as a line outside --lines, or as incomplete."""

    def is_named(row: Row) -> bool:
        filled = [cell for cell in row.cells[1:] if cell not in BLANKS]
        return bool(CORRELATION.match(row.cells[0]) and filled) and Kind.TEXT not in map(kind_of, filled)

    def has_the_shape(row: Row) -> bool:
        """No value, and for each source a number within ±1, among them a 0 or a 1."""
        sizes = [abs(x) for x in rough_numbers([row.cell(error.plus) for error in plan.errors])]
        is_full = len(sizes) == len(plan.errors) > 1 and row.cell(plan.value) in BLANKS
        return is_full and 0 < max(sizes) <= 1 and not {0, 1}.isdisjoint(sizes) and kind_of(row.cells[0]) is Kind.TEXT

    for row in plan.lines.remarks:
        if not row.commented and is_named(row):
            raise UserError(
                f"{table.place(row)}: {quote(row.cells[0])} seems to give correlations, but is not part of the table. "
                "Make it the last row, with a cell for each column; to leave it out, start it with #."
            )
    for row in outside + table.rows[-2:]:
        if not row.commented and (has_the_shape(row) or (row.line not in plan.options.line_range and is_named(row))):
            advice = 'Call it "rho"' if row.line in plan.options.line_range else "Take it into --lines"
            problem = f"{quote(row.cells[0])} seems to give correlations (rho), but is not used"
            yield Caution(f"{table.place(row)}: {problem}. {advice}, or give --shared SOURCE=RHO.", grave=True)
