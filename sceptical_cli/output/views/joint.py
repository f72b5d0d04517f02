"""Several quantities, for people and for programs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers.budget import Contribution
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.quote import DARK, NAMED, SCEPTICAL, SCHMELLING
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import NONE, Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table, cell_text, shorten
from sceptical_cli.output.views import tension
from sceptical_cli.output.views.pieces import (
    bias,
    blocks,
    budget,
    doubts,
    engines,
    parts,
    quotation,
    ratios,
    remarks,
    shared,
)
from sceptical_cli.question.prior import PAPER

_MOST_IN_MATRIX = 10  # quantities; of more, the largest correlations are listed
_MOST_LISTED = 10  # modes, correlations and shared errors
_MOST_ON_SCREEN = 6  # results, shared errors or sources; a table with two more is left whole
_FEW = 4  # quantities, which the table of modes shows whether or not they move
_MOST_BLAMED = 3
_SINGULAR = 1e-10  # an eigenvalue of the correlation matrix that its digits hardly show
_EXTRAPOLATES = (
    "Warning: the fit extrapolates. It lies, or has a mode, beyond all that the results could give if they were "
    "independent, so it rests on the correlations being right."
)


def page(answer: Joint, style: Style) -> Page:
    quotes = list(answer.quotes.values())
    tables = [headline(answer, style), *parts.tables(quotes, style)]
    makers = (against, modes, of_the_model, correlations, results, shared_errors, by_source)
    tables += [table for make in makers if (table := make(answer, style)).rows]
    return Page(provenance.heading(answer.data), tables, closing(answer), sentences_to_quote(answer, style))


def against(answer: Joint, style: Style) -> Table:
    return tension.joint_table(answer.against, style)


def sentences_to_quote(answer: Joint, style: Style) -> list[Cell]:
    return [quotation.sentence(quote, style) for quote in answer.quotes.values()]


def closing(answer: Joint) -> list[str]:
    lines = [engines.gibbs_line(answer.gibbs, answer.settings)] if answer.gibbs else []
    if answer.draws and answer.sampler:
        route = "Gibbs sampling" if answer.variables else "least squares"
        lines.append(engines.nuts_line(answer.sampler, answer.settings, answer.engine, route))
    return lines or ["Generalised least squares."]


def headline(answer: Joint, style: Style) -> Table:
    """What to quote. Where that is not the model's own line, the model's follows it."""
    fit, rows = answer.weighted, list[list[Cell]]()
    for (name, quote), mean, sd in zip(answer.quotes.items(), fit.means, fit.sds, strict=True):
        other = quote.line in (DARK, SCHMELLING)
        blue = shared.in_unit(ratios.average(mean, sd, sd, answer.data, style), quote.unit)
        title = f"{name} ({quotation.title(quote)})" if other else name
        first, *more = quotation.alternatives(quote, style)
        rows.append([title, first, quotation.safe_range(quote, style, unit=False), blue])
        rows += [["  or", mode, "", ""] for mode in more]
        if other:
            rows.append([f"  {_model(answer)} (not quoted)", _model_line(answer, name, style)[0], "", ""])
    own = all(quote.line in (NAMED, SCEPTICAL) for quote in answer.quotes.values())
    safe = quotation.SAFE if answer.settings.bias != 0 else ""
    header = ["quantity", f"quote ({_model(answer)})" if own else "quote", safe, "least squares"]
    return Table(header, rows, list(_remarks(answer, style)))


def _model(answer: Joint) -> str:
    return answer.settings.model + doubts.suffix(answer.data, answer.settings)


def _model_line(answer: Joint, name: str, style: Style) -> list[Cell]:
    mu = answer.quantities[name]
    if mu.is_separated:
        return [f"{len(mu.modes)} separated modes", remarks.modes(mu, style)]
    return [shared.in_unit(shared.mean_and_sd(mu, style), answer.quotes[name].unit), shared.interval(mu, style)]


def of_the_model(answer: Joint, style: Style) -> Table:
    """The screen has it only where a remark may say to quote an interval."""
    rows: list[list[Cell]] = [[name, *_model_line(answer, name, style)] for name in answer.quantities]
    needed = any("interval" in text for text in answer.cautions) or any(
        mu.sd is None for mu in answer.quantities.values()
    )
    return Table(["quantity", _model(answer), "interval"], rows, on_screen=None if needed else Table(None, []))


def _advice(answer: Joint) -> str:
    settings, quotes = answer.settings, answer.quotes.values()
    first = "Quote each value ± its uncertainty"
    if any(quote.mu.is_separated for quote in quotes):
        first += ", or its separated modes"
    if settings.bias == 0:
        return f"{first}."
    size = f", of typical size {settings.bias}" if settings.bias else ""
    return (
        f"{first}; to test a theory, rely on its {quotation.SAFE}, which holds {percent(settings.level)} with a bias "
        f"that all its results may share{size}."
    )


def _flagged(answer: Joint, style: Style) -> Iterator[str]:
    """Each sentence once, after the quantities that it concerns."""
    names: dict[str, list[str]] = {}
    for name, quote in answer.quotes.items():
        scatters, extrapolates = name in answer.scattered, name in answer.extrapolated
        found = [*remarks.on_the_line(quote, scatters, extrapolates, bool(answer.doubted)), *quote.cautions]
        found += [_EXTRAPOLATES] if extrapolates and quote.line == NAMED else []
        for text in (*found, *quotation.caution(quote)):
            names.setdefault(text, []).append(name)
    yield from (f"{', '.join(concerned)}: {text}" for text, concerned in names.items())
    taus = []
    for name, quote in answer.quotes.items():
        if quote.tau:
            tau = shared.summary_cells(quote.tau.posterior, style)[0]
            taus.append(f"{cell_text(shared.in_unit(tau, ratios.unit_of_mu(quote.data)))} for {name}")
    if taus:
        fitted = "logarithms" if answer.data.log else "results"
        yield f"The dark uncertainty is fitted to each quantity's {fitted} alone: tau = {', '.join(taus)}."


def _remarks(answer: Joint, style: Style) -> Iterator[str]:
    fit, settings = answer.weighted, answer.settings
    yield _advice(answer)
    yield from _flagged(answer, style)
    yield from shared.expansion(style)
    if answer.data.log:
        yield (
            "The logarithms were fitted, so a + b is a product and a - b a ratio. Each ratio is a median, with its "
            "central 68%. Correlations and sources are of the logarithms."
        )
    if fit.p_value is None:
        yield "There are no more results than quantities, so no result checks another."
    else:
        p = f"= {plain(fit.p_value, 2)}" if fit.p_value > 1e-300 else "< 1e-300"
        yield f"Least squares takes every uncertainty as stated: chi² = {plain(fit.chi2)} for {fit.dof} d.o.f., p {p}."
    yield from doubts.remarks(answer.data, settings)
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
    for name, mu in zip(answer.design.watched, answer.watched, strict=True):
        mu = answer.quotes[name].mu if name in answer.quotes else mu
        told = not mu.is_separated if name in answer.quotes else mu.mode_count > 1 and not _lists_modes(answer)
        if told and (shape := " ".join(remarks.shape(mu, style))):
            yield f"{name}: {shape}"
    if settings.prior != PAPER and answer.variables:
        yield f"Prior {settings.prior}."


def _lists_modes(answer: Joint) -> bool:
    """Where they are too many, each quantity's own modes say more."""
    return sum(mode.mass for mode in answer.modes) >= 0.5


def modes(answer: Joint, style: Style) -> Table:
    """With all that moves between the modes. If that is much, they stand side by side."""
    shown, watched = answer.modes[:_MOST_LISTED], answer.design.watched
    if not _lists_modes(answer):
        return Table(None, [])

    def moves(name: str) -> bool:
        return any(abs(difference(x.values[name], shown[0].values[name])) > shown[0].widths[name] / 2 for x in shown)

    names = [name for name in watched if len(watched) <= _FEW or moves(name)]
    rows: list[list[Cell]] = [
        [
            budget.share(mode.mass),
            *(ratios.average(mode.values[name], mode.widths[name], None, answer.data, style) for name in names),
            _listed([shorten(answer.labels[name], 40) for name in mode.blames]),
        ]
        for mode in shown
    ]
    header = ["mode's probability", *names, "blames"]
    if len(names) > max(len(shown), _FEW):
        first, *rows = [list(column) for column in zip(header, *rows, strict=True)]
        header = list(map(cell_text, first))
    note = f"The {answer.settings.model} posterior has several modes, which overlap."
    if any(mu.is_separated for mu in answer.watched):
        note = f"The {answer.settings.model} posterior has separated modes, as the results cannot all be right."
    note += " Each has the median ± half the central 68%, and the errors that it needs to be much larger than stated."
    if (mass := sum(mode.mass for mode in shown)) < 0.99:
        note += f" These {len(shown)} hold {mass:.0%} of the probability; the JSON has all above 0.5%."
    return Table(header, rows, [note])


def _listed(labels: list[str]) -> Cell:
    rest = f"; {len(labels) - _MOST_BLAMED} more" if len(labels) > _MOST_BLAMED else ""
    return "; ".join(labels[:_MOST_BLAMED]) + rest or NONE


def correlations(answer: Joint, style: Style) -> Table:
    names, matrix = list(answer.quantities), answer.correlation_matrix
    others = any(quote.line in (DARK, SCHMELLING) for quote in answer.quotes.values())
    notes = ["The correlations are those of the sceptical fit, also where another line is quoted."] if others else []

    def cell(x: float) -> Cell:
        if np.isnan(x):
            return NONE
        return Style().value(x, float(np.clip(1 - abs(x), 1e-5, 0.1)) if abs(x) < 1 else 0.1, sign=True)

    if len(names) <= _MOST_IN_MATRIX:
        rows = [[name, *map(cell, row)] for name, row in zip(names, matrix, strict=True)]
        return Table(["correlation", *names], rows if len(names) > 1 else [], notes)
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -np.nan_to_num(abs(matrix[pair])))
    rows = [[names[i], names[j], cell(matrix[i, j])] for i, j in pairs[:_MOST_LISTED]]
    return Table(
        ["quantity", "and", "correlation"], rows, [*notes, "These are the largest; JSON and CSV have the matrix."]
    )


def _pulls(answer: Joint) -> dict[int, float | None]:
    return dict(zip(answer.data.numbers, answer.weighted.pulls, strict=True))


def shown_rows(answer: Joint, count: int = defaults.MAX_RESULTS_SHOWN) -> list[int]:
    """All rows or, of many, those with the largest pulls."""
    pulls, numbers = _pulls(answer), range(1, len(answer.data.rows) + 1)
    return shared.most_telling([abs(pulls.get(k, 0) or 0) + (k in pulls) for k in numbers], count)


def _shortened(table: Callable[[int], Table], count: int, most: int) -> Table:
    """`table` takes how many of its `count` rows to show: `most`, and on the screen fewer."""
    return replace(table(most), on_screen=table(_MOST_ON_SCREEN)) if count > _MOST_ON_SCREEN + 2 else table(most)


def results(answer: Joint, style: Style) -> Table:
    return _shortened(partial(_results, answer, style), len(answer.data.rows), defaults.MAX_RESULTS_SHOWN)


def _results(answer: Joint, style: Style, count: int) -> Table:
    data, pulls, shown, rescalings = answer.data, _pulls(answer), shown_rows(answer, count), answer.rescalings
    rows: list[list[Cell]] = []
    for k in shown:
        row = data.rows[k]
        value = ratios.quote(row.value, row.plus, row.minus, style) if data.log else budget.as_read(row, data, style)
        r = shared.summary_cells(rescalings[k], style) if any(rescalings) else []
        pull = Style().value(pulls.get(k + 1), 0.1, sign=True)
        rows.append([row.label, row.group or "", value, *r, pull, "" if row.included else f"left out: {row.left_out}"])
    notes = ["A pull is a result less its least-squares value, over the sd of that difference."]
    if any(rescalings):
        own = "own, unshared error" if answer.parts.loadings.size else "uncertainty"
        notes.insert(0, f"r is how large each {own} appears to be, over the stated one.")
    if len(shown) < len(data.rows):
        notes.append(f"These {len(shown)} of {len(data.rows)} rows have the largest pulls; the JSON has all.")
    header = ["result", "measures", "value", *(["rescaling r", "95% of r"] if any(rescalings) else []), "pull", ""]
    return Table(header, rows, notes)


def shared_errors(answer: Joint, style: Style) -> Table:
    """The screen has only those that are under strain, or doubted."""
    count = min(len(blocks.under_strain(answer)), _MOST_ON_SCREEN)
    short = _shared_errors(answer, style, count) if count or answer.doubted else Table(None, [])
    return replace(_shared_errors(answer, style, _MOST_LISTED), on_screen=short)


def _shared_errors(answer: Joint, style: Style, count: int) -> Table:
    found = {name: r for name, r in answer.variables.items() if not name.startswith("r[")}
    largest = sorted(answer.blocks, key=lambda name: -found[name].quantiles[0.5])[:count]
    shown = [name for name in found if name in largest or name.startswith("r_source")]
    rows = [[shorten(answer.labels[name], 64), *shared.summary_cells(found[name], style)] for name in shown]
    notes = [f"Shown here: the largest r of {len(found)} shared errors."] if len(shown) < len(found) else []
    return Table(["shared error", "rescaling r", "95% of r"], rows, notes)


def by_source(answer: Joint, style: Style) -> Table:
    count = len(answer.data.budget)
    table = _shortened(partial(_by_source, answer, style), count, count)
    too_wide = Table(None, [], ["The uncertainty by source is in the report, and in --format latex or json."])
    return replace(table, on_screen=too_wide) if len(answer.quantities) > _MOST_IN_MATRIX else table


def _by_source(answer: Joint, style: Style, count: int) -> Table:
    """The sources with the largest share of any quantity's variance, and the rest summed."""
    fit, names = answer.weighted, [source.name for source in answer.data.budget]
    shown = shared.most_telling([max(abs(own[j].share) for own in fit.sources) for j in range(len(names))], count)
    groups = [(names[j], [j]) for j in shown]
    groups += [(f"{len(rest)} others", rest)] if (rest := sorted(set(range(len(names))) - set(shown))) else []
    rows: list[list[Cell]] = [[title] for title, _ in groups]
    rows.append(["total"])
    for own, sd in zip(fit.sources, fit.sds, strict=True):
        for row, (title, members) in zip(rows, groups, strict=False):
            row.append(budget.size(Contribution.of(title, sum(own[j].share for j in members), sd), sd, style))
        rows[-1].append(style.value(sd, sd))
    notes = ["The sources add in quadrature to the standard uncertainty of least squares, and of no other line."]
    notes += [budget.NEGATIVE] if any(source.share < 0 for own in fit.sources for source in own) else []
    units = zip(answer.quantities, answer.design.units, strict=True)
    titles = [f"{name} ({unit})" if unit and not answer.data.log else name for name, unit in units]
    return Table(["source", *titles], rows if names else [], notes, total=True)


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
                "quote": quotation.document(answer.quotes[name]),
                "flags": answer.flags_of(name),
                "ratio": ratios.document(mu.ratio),
                "sources": [vars(source) for source in answer.sources[name]],
                "parts": parts.document(answer.blue_parts[name]),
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
        "against": tension.joint_json(answer.against),
        "flags": answer.flags,
        "weighted": {name: x for name, x in vars(fit).items() if name not in ("pulls", "sources")}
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
        "remarks": [*_remarks(answer, Style()), *against(answer, Style()).remarks, *modes(answer, Style()).remarks],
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
        record |= {f"variance[{source.name}]": source.variance for source in answer.sources[name]}
        record |= ratios.columns(mu.ratio) if mu.ratio else {}
        found.append(record | quotation.columns(answer.quotes[name]) | tension.joint_columns(answer.against, name))
    return found
