"""Several quantities, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.quote import DARK, NAMED, SCEPTICAL, SCHMELLING
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table, cell_text
from sceptical_cli.output.views import tension
from sceptical_cli.output.views.joint_tables import (
    by_source,
    correlations,
    lists_modes,
    modes,
    pulls_by_row,
    results,
    shared_errors,
)
from sceptical_cli.output.views.pieces import (
    bias,
    blocks,
    doubts,
    engines,
    parts,
    quotation,
    ratios,
    remarks,
    shared,
)
from sceptical_cli.question.prior import PAPER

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
            "The logarithms were fitted, so a + b is a product and a - b a ratio. Each result is a median, with its "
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
        told = not mu.is_separated if name in answer.quotes else mu.mode_count > 1 and not lists_modes(answer)
        if told and (shape := " ".join(remarks.shape(mu, style))):
            yield f"{name}: {shape}"
    if settings.prior != PAPER and answer.variables:
        yield f"Prior {settings.prior}."


def failures(answer: Joint) -> list[str]:
    return shared.sampler_failures({"": answer.sampler})


def footer(answer: Joint) -> dict[str, Any]:
    sampled = answer.draws is not None
    return provenance.footer("joint", answer.data, answer.settings, sampled=sampled, quantity=answer.column)


def document(answer: Joint) -> dict[str, Any]:
    data, design, fit, pulls = answer.data, answer.design, answer.weighted, pulls_by_row(answer)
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
                "parts": parts.document(answer.parts[name]),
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
    fit, pulls, rescalings, found = answer.weighted, pulls_by_row(answer), answer.rescalings, list[Record]()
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
