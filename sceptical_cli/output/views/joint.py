"""Several quantities, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import NONE, Style, plain
from sceptical_cli.output.page import Cell, Page, Table, shorten
from sceptical_cli.output.views import bias, blocks, budget, doubts, engines, remarks, shared
from sceptical_cli.question.prior import PAPER

_MOST_IN_MATRIX = 10  # quantities; of more, the largest correlations are listed
_MOST_LISTED = 10  # modes, correlations and shared errors
_MOST_MOVED = 4  # quantities in the table of modes
_MOST_BLAMED = 3
_SINGULAR = 1e-10  # an eigenvalue of the correlation matrix that its digits hardly show


def page(answer: Joint, style: Style) -> Page:
    makers = (headline, modes, with_bias, correlations, results, shared_errors)
    tables = [table for make in makers if (table := make(answer, style)).rows]
    return Page(provenance.heading(answer.data), tables, closing(answer))


def closing(answer: Joint) -> list[str]:
    lines = [engines.gibbs_line(answer.gibbs, answer.settings)] if answer.gibbs else []
    if answer.draws and answer.sampler:
        route = "Gibbs sampling" if answer.variables else "least squares"
        lines.append(engines.nuts_line(answer.sampler, answer.settings, answer.engine, route))
    return lines or ["Generalised least squares."]


def headline(answer: Joint, style: Style) -> Table:
    fit, rows = answer.weighted, []
    for (name, mu), unit, mean, sd in zip(
        answer.quantities.items(), answer.design.units, fit.means, fit.sds, strict=True
    ):
        value = shared.in_unit(shared.mean_and_sd(mu, style), unit)
        rows.append([name, value, shared.interval(mu, style), shared.in_unit(style.quote(mean, sd), unit)])
    model = answer.settings.model + (", with --doubt" if answer.doubted else "")
    return Table(["quantity", model, "interval", "least squares"], rows, list(_remarks(answer, style)))


def _remarks(answer: Joint, style: Style) -> Iterator[str]:
    fit, settings = answer.weighted, answer.settings
    if fit.p_value is None:
        yield "There are no more results than quantities, so no result checks another."
    else:
        p = f"= {plain(fit.p_value, 2)}" if fit.p_value > 1e-300 else "< 1e-300"
        yield f"Least squares takes every uncertainty as stated: chi² = {plain(fit.chi2)} for {fit.dof} d.o.f., p {p}."
    yield from doubts.remarks(answer.data, settings)
    if "scatter" in answer.flags:
        yield (
            "The results scatter as a group, not through one or two outliers, so these uncertainties may be too small: "
            "they do not grow with a scatter that all share."
        )
    if answer.extrapolated:
        yield (
            f"The fit extrapolates: for {', '.join(answer.extrapolated)} it has a mode over two stated uncertainties "
            "beyond every result. Only a shared error that is blown up can put it there, so check the correlations."
        )
    if "unresolved" in answer.flags:
        yield "Unresolved: the draws cannot show so extreme a --level, and its intervals are not to be quoted."
    yield from answer.cautions
    if heavy := [name for name, mu in answer.quantities.items() if mu.sd is None]:
        yield (
            f"There is no sd, and so no correlation, for {', '.join(heavy)}: with so few independent errors the tails "
            "of the posterior are too heavy. Quote an interval."
        )
    elif np.linalg.eigvalsh(answer.correlation_matrix)[0] < _SINGULAR:
        yield (
            "A combination of the quantities is known far better than their covariance matrix has digits to show. To "
            "get it, give it a name, and write one of the others in terms of it."
        )
    for k, (name, mu) in enumerate(zip(answer.design.watched, answer.watched, strict=True)):
        if (k < len(answer.quantities) or mu.mode_count > 1) and (shape := " ".join(remarks.shape(mu, style))):
            yield f"{name}: {shape}"
    if settings.prior != PAPER and answer.variables:
        yield f"Prior {settings.prior}."


def modes(answer: Joint, style: Style) -> Table:
    """With what differs most between the modes. Where they are too many, the remarks on each quantity say more."""
    shown = answer.modes[:_MOST_LISTED]
    if sum(mode.mass for mode in answer.modes) < 0.5:
        return Table(None, [])

    def distance(name: str) -> float:
        gaps = [mode.mass * abs(difference(mode.values[name], shown[0].values[name])) for mode in shown]
        return max(gaps) / shown[0].widths[name]

    moved = sorted(answer.design.watched, key=distance)[-_MOST_MOVED:]
    names = [name for name in answer.design.watched if name in moved]
    rows: list[list[Cell]] = [
        [
            budget.share(mode.mass),
            *(style.quote(mode.values[name], mode.widths[name]) for name in names),
            _listed([shorten(answer.labels[name], 40) for name in mode.blames]),
        ]
        for mode in shown
    ]
    note = "The posterior has several modes, which overlap."
    if _far_apart(answer):
        note = "The posterior has separated modes, as the results cannot all be right. Quote them, not mean ± sd."
    note += " Each has the median ± half the central 68%, and the errors that it needs to be much larger than stated."
    if (mass := sum(mode.mass for mode in shown)) < 0.99:
        note += f" These {len(shown)} hold {mass:.0%} of the probability; the JSON has all above 0.5%."
    return Table(["mode's probability", *names, "blames"], rows, [note])


def _far_apart(answer: Joint) -> bool:
    return any(mu.is_separated for mu in answer.watched)


def _listed(labels: list[str]) -> Cell:
    rest = f"; {len(labels) - _MOST_BLAMED} more" if len(labels) > _MOST_BLAMED else ""
    return "; ".join(labels[:_MOST_BLAMED]) + rest or NONE


def with_bias(answer: Joint, style: Style) -> Table:
    units = dict(zip(answer.quantities, answer.design.units, strict=True))
    rows = [[name, *bias.cells(biased, units[name], style)] for name, biased in answer.with_bias.items()]
    note = "This allows for a bias that all results for a quantity share"
    if answer.settings.bias:
        note += f", of typical size {answer.settings.bias}."
    else:
        note += "." if _far_apart(answer) else "; quote it unless you can rule one out."
    if len(rows) < len(units):
        note += " It is given only for the quantities that some result measures alone."
    return Table(["quantity", bias.TITLE, "interval"], rows, [note])


def correlations(answer: Joint, style: Style) -> Table:
    names, matrix = list(answer.quantities), answer.correlation_matrix

    def cell(x: float) -> Cell:
        if np.isnan(x):
            return NONE
        return Style().value(x, float(np.clip(1 - abs(x), 1e-5, 0.1)) if abs(x) < 1 else 0.1, sign=True)

    if len(names) <= _MOST_IN_MATRIX:
        rows = [[name, *map(cell, row)] for name, row in zip(names, matrix, strict=True)]
        return Table(["correlation", *names], rows if len(names) > 1 else [])
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -np.nan_to_num(abs(matrix[pair])))
    rows = [[names[i], names[j], cell(matrix[i, j])] for i, j in pairs[:_MOST_LISTED]]
    return Table(["quantity", "and", "correlation"], rows, ["These are the largest; JSON and CSV have the matrix."])


def _pulls(answer: Joint) -> dict[int, float | None]:
    return dict(zip(answer.data.numbers, answer.weighted.pulls, strict=True))


def shown_rows(answer: Joint) -> list[int]:
    """All rows or, of many, those with the largest pulls."""
    pulls = _pulls(answer)
    return shared.most_telling([abs(pulls.get(k, 0) or 0) + (k in pulls) for k in range(1, len(answer.data.rows) + 1)])


def results(answer: Joint, style: Style) -> Table:
    data, pulls, shown, rescalings = answer.data, _pulls(answer), shown_rows(answer), answer.rescalings
    rows: list[list[Cell]] = []
    for k in shown:
        row = data.rows[k]
        value = budget.as_read(row, data, style)
        r = shared.summary_cells(rescalings[k], style) if any(rescalings) else []
        pull = Style().value(pulls.get(k + 1), 0.1, sign=True)
        rows.append([row.label, row.group or "", value, *r, pull, "" if row.included else f"left out: {row.left_out}"])
    notes = ["A pull is a result less its least-squares value, over the sd of that difference."]
    if any(rescalings):
        own = "own, unshared error" if answer.parts.loadings.size else "uncertainty"
        notes.insert(0, f"r is how large each {own} appears to be, over the stated one.")
    if len(shown) < len(data.rows):
        notes.append(f"Shown here and in the plots: the {len(shown)} of {len(data.rows)} rows with the largest pulls.")
    header = ["result", "measures", "value", *(["rescaling r", "95% of r"] if any(rescalings) else []), "pull", ""]
    return Table(header, rows, notes)


def shared_errors(answer: Joint, style: Style) -> Table:
    found = {name: r for name, r in answer.variables.items() if not name.startswith("r[")}
    largest = sorted(found, key=lambda name: -found[name].quantiles[0.5])[:_MOST_LISTED]
    shown = [name for name in found if name in largest or name.startswith("r_source")]
    rows = [[shorten(answer.labels[name], 64), *shared.summary_cells(found[name], style)] for name in shown]
    notes = [f"Shown here: the largest r of {len(found)} shared errors."] if len(shown) < len(found) else []
    return Table(["shared error", "rescaling r", "95% of r"], rows, notes)


def failures(answer: Joint) -> list[str]:
    return shared.sampler_failures({"": answer.sampler})


def footer(answer: Joint) -> dict[str, Any]:
    sampled = answer.draws is not None
    return provenance.footer("joint", answer.data, answer.settings, sampled=sampled, quantity=answer.column)


def document(answer: Joint) -> dict[str, Any]:
    data, design, fit, pulls = answer.data, answer.design, answer.weighted, _pulls(answer)
    terms = dict(zip(data.numbers, design.terms, strict=True))
    return {
        "schema": provenance.SCHEMA,
        "model": answer.settings.model,
        "engine": answer.engine,
        "prior": shared.prior_json(answer.settings.prior),
        "quantities": [
            {
                "name": name,
                "unit": design.units[k],
                **shared.posterior_json(mu),
                "with_bias": bias.document(answer.with_bias.get(name)),
                "sampler": shared.sampler_json(answer.reports[k] if answer.reports else None),
            }
            for k, (name, mu) in enumerate(answer.quantities.items())
        ],
        "correlation": answer.correlation_matrix.tolist(),
        "covariance": answer.covariance_matrix.tolist(),
        "modes": [
            {
                "mass": mode.mass,
                "values": [mode.values[name] for name in design.names],
                "widths": [mode.widths[name] for name in design.names],
                "blames": [answer.labels[name] for name in mode.blames],
            }
            for mode in answer.modes
        ],
        "flags": answer.flags,
        "weighted": {name: x for name, x in vars(fit).items() if name != "pulls"}
        | {"correlation": fit.correlation.tolist()},
        "measurements": [
            shared.measurement_json(row)
            | {
                "quantity": row.group,
                "coefficients": [float(terms[k].get(name, 0)) for name in design.names] if k in terms else None,
                "pull": pulls.get(k),
                "r": shared.summary_json(r),
            }
            for k, (row, r) in enumerate(zip(data.rows, answer.rescalings, strict=True), 1)
        ],
        "blocks": blocks.document(answer),
        "doubted": doubts.document(answer),
        "sampler": shared.sampler_json(answer.sampler),
        "gibbs": shared.sampler_json(answer.gibbs),
        "remarks": [*_remarks(answer, Style()), *modes(answer, Style()).remarks],
        **footer(answer),
    }


def records(answer: Joint) -> list[Record]:
    """A row for each quantity. It has the median r and the pull of each result in which that quantity takes part."""
    fit, pulls, rescalings, found = answer.weighted, _pulls(answer), answer.rescalings, list[Record]()
    for k, (name, mu) in enumerate(answer.quantities.items()):
        record = {
            "quantity": name,
            **shared.posterior_columns(mu),
            "modes": mu.mode_count,
            "weighted_mean": fit.means[k],
            "weighted_sd": fit.sds[k],
            "chi2": fit.chi2,
            "dof": fit.dof,
            "p_value": fit.p_value,
            "unit": answer.design.units[k],
            "model": answer.settings.model,
            "engine": answer.engine,
            "ok": answer.ok,
            "flags": " ".join(answer.flags),
            **bias.columns(answer.with_bias.get(name)),
        }
        for other, x in zip(answer.quantities, answer.correlation_matrix[k].tolist(), strict=True):
            record[f"correlation[{other}]"] = x
        for number, terms in zip(answer.data.numbers, answer.design.terms, strict=True):
            r = rescalings[number - 1]
            record[f"r[{number}]"] = r.quantiles[0.5] if r and name in terms else None
            record[f"pull[{number}]"] = pulls[number] if name in terms else None
        found.append(record)
    return found
