"""A key comparison: the reference value, and the unilateral and bilateral degrees of equivalence."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from sceptical_cli.answers.ratio import Ratio, exp_of
from sceptical_cli.engines.families.dark.prior import informative
from sceptical_cli.engines.family import IGNORES_DOF
from sceptical_cli.jobs.equivalence import MAX_BILATERAL, Degree, Equivalence, may_share_errors
from sceptical_cli.jobs.equivalence.references import LEAVE_ONE_OUT, REFERENCES
from sceptical_cli.methods.equivalence import coverage_factor
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import CHI2, NONE, Figure, Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table, cell_text, shorten
from sceptical_cli.output.views.pieces import ratios, remarks, shared
from sceptical_cli.question.prior import PAPER

_MOST_IN_TEXT = 30  # results in the bilateral table of the text and LaTeX
_TABLE_WIDTH = 80  # characters, for the columns of one part of that table
_MEANING = {
    "dark": "U allows for tau, as in the NIST Consensus Builder.",
    "weighted": "U allows for each result's part in the average.",
    "power-moderated": "U allows for each result's weight; as at the BIPM, no tau is added to its uncertainty.",
    "sceptical": "U is from the quantiles of that combination, with the result's own uncertainty taken as stated.",
}


def page(answer: Equivalence, style: Style) -> Page:
    tables = [_headline(answer, style), _unilateral(answer, style), *_bilateral(answer, style)]
    return Page(provenance.heading(answer.data), tables)


def _unilateral(answer: Equivalence, style: Style) -> Table:
    rows: list[list[Cell]] = []
    tested = _has_En_left_out(answer)
    for degree in shown(answer):
        row = answer.data.rows[degree.row - 1]
        size = degree.U or abs(degree.D or 0) or answer.u or 1.0
        marks = {"|En| > 1": degree.outlying, "masked": degree.masked, f"left out: {row.left_out}": not row.included}
        rows.append(
            [
                row.label,
                *([ratios.given(row.value, row.plus)] if answer.data.log else []),
                style.as_given(row.value, row.plus, row.minus),
                style.value(degree.D, size, sign=True),
                style.value(degree.U, size),
                _En(degree.En, style),
                *([_En(degree.En_left_out, style)] if tested else []),
                "; ".join(mark for mark, applies in marks.items() if applies),
            ]
        )
    values = [ratios.each(answer.data), "its logarithm"] if answer.data.log else ["value"]
    header = ["result", *values, "D", "U", "En", *(["En if left out"] if tested else []), ""]
    return Table(header, rows, [*_masking(answer, style), *_definitions(answer)])


def _En(En: float | None, style: Style) -> Figure:
    return style.value(En, 0.1, sign=True)


def _has_En_left_out(answer: Equivalence) -> bool:
    return any(degree.En_left_out is not None for degree in answer.unilateral)


def _masking(answer: Equivalence, style: Style) -> Iterator[str]:
    """Which results pass only by their own effect on tau, or why that cannot be told."""
    if answer.method != "dark" or not answer.result or len(answer.data.included) == 1:
        return
    for degree in answer.unilateral:
        if degree.masked:
            yield (
                f'Masked: "{degree.label}" passes only because it widened tau itself and drew the reference value '
                f"towards it. Against the others alone its En is {_En(degree.En_left_out, style)}; "
                "--exclude gives the comparison without it."
            )
    if informative(answer.result.mu.problem).sum() < LEAVE_ONE_OUT[0]:
        yield "Two precise results pass however far apart they are, since tau grows to match: go by chi²."
    elif not _has_En_left_out(answer):
        yield (
            f"A wrong result can pass by widening tau. With over {LEAVE_ONE_OUT[-1]} results none is tested "
            "against the others alone; --exclude does that for one."
        )


def shown(answer: Equivalence) -> list[Degree]:
    return [answer.unilateral[k] for k in shared.most_telling([abs(degree.En or 0) for degree in answer.unilateral])]


def reference(answer: Equivalence, style: Style) -> Cell:
    """As a ratio, where the results are logarithms."""
    if not answer.data.log:
        return _as_combined(answer, style)
    if answer.u is None and answer.result:
        return ratios.value(answer.reference, answer.result.mu.width, style)
    return ratios.average(answer.reference, answer.u, answer.u, answer.data, style)


def _as_combined(answer: Equivalence, style: Style) -> Cell:
    if answer.u is None and answer.result:
        kind = "median" if answer.result.mu.mean is None else "mean"
        return (style.value(answer.reference, answer.result.mu.width), f" ({kind})")
    return style.quote(answer.reference, answer.u)


def _headline(answer: Equivalence, style: Style) -> Table:
    result, fit, log = answer.result, answer.weighted, answer.data.log
    interval = shared.interval(result.mu, style) if result else ""
    rows: list[list[Cell]] = [
        ["method", REFERENCES[answer.method].title, ""],
        [f"reference {ratios.each(answer.data)}", reference(answer, style), interval],
    ]
    if log:
        rows.append(["its logarithm", _as_combined(answer, style), ""])
    if tau := _tau(answer):
        low, middle, high = (tau["quantiles"][p] for p in ("0.025", "0.5", "0.975"))
        name = "tau of the logarithms" if log else "tau"
        rows.append([name, ("median ", style.value(middle, middle)), ("95% in ", style.interval(low, high, middle))])
    if fit.p_value is not None:
        p = ("p = ", plain(fit.p_value, 2)) if fit.p_value > 1e-300 else ("p < ", plain(1e-300, 1))
        rows.append(["consistency", (CHI2, " = ", plain(fit.chi2), f" for {fit.dof:,} d.o.f."), p])
    return Table(None, rows, list(_remarks(answer, style)))


def _tau(answer: Equivalence) -> dict[str, Any] | None:
    """The variables of a model with an r cost time, and hold no tau."""
    result = answer.result
    return shared.summary_json(result.variables.get("tau")) if result and not result.model.factors else None


def _remarks(answer: Equivalence, style: Style) -> Iterator[str]:
    result, settings, p = answer.result, answer.settings, answer.weighted.p_value
    if result:
        yield from (text.replace("--model", "--method") for text in (*remarks.flagged(result), *result.cautions))
        yield from remarks.shape(result.mu, style)
        yield from shared.premises(settings, uses_prior=result.uses_prior)
    elif any(row.dof for row in answer.data.rows):
        yield IGNORES_DOF.replace("model", "method")
    if settings.prior != PAPER and not (result and result.uses_prior):
        yield "This method has no r, so the prior is not used."
    if answer.method == "weighted" and p is not None and p < 0.05:
        yield "The results are not consistent (p < 0.05), so their weighted average is not a sound reference value."


def _definitions(answer: Equivalence) -> Iterator[str]:
    data, level = answer.data, answer.settings.level
    against = "the combination of the other results" if answer.method == "sceptical" else "the reference value"
    k = "" if answer.result else f" (k = {coverage_factor(level):.3g})"
    yield (
        f"D is the result less {against}, U its expanded uncertainty at {percent(level)}{k}, and En = D / U. "
        f"{_MEANING[answer.method]} Values are given with their standard uncertainties."
    )
    if data.log:
        yield (
            "The logarithms were compared. D and U, of pairs too, are in natural logarithms: "
            "a D of +0.1 is a value 10.5% higher."
        )
    if _has_En_left_out(answer):
        yield '"En if left out" is against the reference value and the tau of the other results alone.'
    if any(row.plus != row.minus for row in data.rows):
        yield "An asymmetric error is taken, by the PDG's interpolation, at the value that the result is compared with."
    if data.correlation is not None:
        yield "The correlations are allowed for."
    if any(degree.U is None and not data.rows[degree.row - 1].included for degree in answer.unilateral):
        why = "its correlations with the others are not kept" if may_share_errors(data) else "it states no uncertainty"
        yield f"A result that is left out has no U where {why}."
    if len(data.included) == 1:
        yield "One result alone gives the reference value, so its own degree of equivalence tests nothing."
    if (count := len(shown(answer))) < len(data.rows):
        yield f"Shown here and in the plot: the {count} largest |En| of {len(data.rows):,}."
    if answer.bilateral is None:
        yield f"With over {MAX_BILATERAL} results there is no bilateral table."
    elif len(data.rows) > _MOST_IN_TEXT:
        yield f"With over {_MOST_IN_TEXT} results the bilateral table is in the JSON and the CSV only."


def _bilateral(answer: Equivalence, style: Style) -> list[Table]:
    """The triangle below the diagonal, in parts that fit a page."""
    labels = [shorten(row.label, 20) for row in answer.data.rows]
    if not answer.bilateral or len(labels) > _MOST_IN_TEXT:
        return []
    cells = {(pair.other_row, pair.row): _pair(pair, style) for pair in answer.bilateral}
    most = max(1, _TABLE_WIDTH // (3 + max(map(len, [*labels, *map(cell_text, cells.values())]))))
    count = math.ceil((len(labels) - 1) / math.ceil((len(labels) - 1) / most))  # parts of equal width
    stated = "" if _tau(answer) else ", from the stated uncertainties"
    note = f"Bilateral degrees: the row's result less the column's, ± U at {percent(answer.settings.level)}{stated}."
    tables = []
    for first in range(1, len(labels), count):
        columns = range(first, min(first + count, len(labels)))
        rows = [[labels[i - 1], *(cells.get((i, j), "") for j in columns)] for i in range(first + 1, len(labels) + 1)]
        last = columns.stop == len(labels)
        tables.append(Table(["bilateral", *(labels[j - 1] for j in columns)], rows, [note] if last else []))
    return tables


def _pair(pair: Degree, style: Style) -> Figure:
    """The later result less the earlier one."""
    if pair.D is None:
        return NONE
    return style.quote(-pair.D, pair.U) if pair.U else plain(-pair.D)


def failures(answer: Equivalence) -> list[str]:
    return []


def _numbers(degree: Degree) -> dict[str, float | None]:
    return {"D": degree.D, "U": degree.U, "En": degree.En}


def _ratio(answer: Equivalence) -> Ratio | None:
    if answer.result:
        return answer.result.ratio
    if not (answer.data.log and answer.u):
        return None
    return Ratio.of_average(answer.reference, answer.u, answer.u, answer.settings.level)


def _reference_ratio(answer: Equivalence) -> float | None:
    """What each D is counted from. For a model it is the geometric mean, and so not quite the median."""
    return exp_of(answer.reference, answer.u or 1.0) if answer.data.log else None


def document(answer: Equivalence) -> dict[str, Any]:
    data, result, settings = answer.data, answer.result, answer.settings
    as_ratio = {"ratio": _reference_ratio(answer)} if data.log else {}
    pairs = [
        {"i": pair.label, "j": pair.other, "rows": [pair.row, pair.other_row], **_numbers(pair)}
        for pair in answer.bilateral or ()
    ]
    return {
        "schema": provenance.SCHEMA,
        "method": answer.method,
        "unit": data.unit,
        "level": settings.level,
        "coverage_factor": None if result else coverage_factor(settings.level),
        "prior": shared.prior_json(settings.prior) if result and result.uses_prior else None,
        "reference": {"value": answer.reference, "u": answer.u} | as_ratio,
        "ratio": ratios.document(_ratio(answer)),
        "mu": result and shared.posterior_json(result.mu),
        "tau": _tau(answer),
        "flags": result.flags if result else [],
        "weighted": vars(answer.weighted),
        "unilateral": [
            {
                "label": row.label,
                "row": degree.row,
                "included": row.included,
                **_numbers(degree),
                "En_left_out": degree.En_left_out,
                "masked": degree.masked,
            }
            for degree, row in zip(answer.unilateral, data.rows, strict=True)
        ],
        "bilateral": None if answer.bilateral is None else pairs,
        "measurements": [shared.measurement_json(row) for row in data.rows],
        "remarks": [*_remarks(answer, Style()), *_masking(answer, Style()), *_definitions(answer)],
        **provenance.footer("equivalence", data, settings, sampled=False, method=answer.method),
    }


def records(answer: Equivalence) -> list[Record]:
    columns = dict.fromkeys(("kind", "label", "other", "D", "U", "En", "included", "value", "u", "row", "other_row"))
    columns |= {"method": answer.method, "level": answer.settings.level, "unit": answer.data.unit}
    columns |= dict.fromkeys(("En_left_out", "masked"))

    head = {"kind": "reference", "value": answer.reference, "u": answer.u}
    if answer.data.log:
        columns |= {"reference_ratio": _reference_ratio(answer)} | ratios.columns(None)
        head |= ratios.columns(_ratio(answer))

    def record(kind: str, degree: Degree) -> dict[str, Any]:
        return columns | {"kind": kind, **vars(degree), "En": degree.En, "masked": degree.masked}

    return [
        columns | head,
        *(
            record("unilateral", degree)
            | {"included": row.included, "value": row.value, "u": row.plus if row.plus == row.minus else None}
            for degree, row in zip(answer.unilateral, answer.data.rows, strict=True)
        ),
        *(record("bilateral", pair) for pair in answer.bilateral or ()),
    ]
