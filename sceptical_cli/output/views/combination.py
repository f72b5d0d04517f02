"""A combination, for people and for programs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.result import Result, chances
from sceptical_cli.numerics.precise import difference
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import Style, plain
from sceptical_cli.output.page import Cell, Page, Table, as_text
from sceptical_cli.output.views import headline, tension
from sceptical_cli.output.views.pieces import bias, blocks, budget, doubts, engines, parts, quotation, ratios, shared

_SCREEN = 27  # lines, before the closing ones on the engines
_FEWEST_SHOWN = 4  # results


def page(result: Result, style: Style) -> Page:
    answer = [quotation.table(result.quote, style), headline.table(result, style), *parts.tables([result.quote], style)]
    answer += tension.tables(result, style)
    details = [results(result, style), *other_variables(result, style), *sources(result, style)]
    heading = provenance.heading(result.data)
    tables = [*answer, *_for_one_screen(result, style, Page(heading, answer), details)]
    return Page(heading, tables, engines.lines(result), [quotation.sentence(result.quote, style)])


def _for_one_screen(result: Result, style: Style, top: Page, details: list[Table]) -> list[Table]:
    """If the page is too long, the screen gets only a sentence on the sources, and then fewer results."""

    def excess(tables: list[Table]) -> int:
        return as_text(replace(top, tables=[*top.tables, *tables])).count("\n") - _SCREEN

    if excess(details) <= 0:
        return details
    listed, *rest = details
    if result.data.budget:
        largest = budget.largest(result.blue, result.data, style, blocks.by_source(result, style))
        rest[-1] = replace(rest[-1], on_screen=Table(None, [], largest))
    if excess([listed, *rest]) <= 0:
        return [listed, *rest]
    fewest = results(result, style, _most_telling(result, _FEWEST_SHOWN))
    count = _FEWEST_SHOWN - min(excess([fewest, *rest]), 0)
    return [replace(listed, on_screen=results(result, style, _most_telling(result, count))), *rest]


def _most_telling(result: Result, count: int) -> list[int]:
    """The results that weigh most and those that lie farthest off, in turn."""
    weights = dict(zip(result.data.numbers, result.weighted.weights, strict=True))
    pulls, places = _pulls(result), range(len(result.data.rows))
    by_weight = sorted(places, key=lambda k: -abs(weights.get(k + 1, 0)))
    by_pull = sorted(places, key=lambda k: -pulls[k])
    in_turn = dict.fromkeys(k for pair in zip(by_weight, by_pull, strict=True) for k in pair)
    return sorted(list(in_turn)[:count])


def sentences(result: Result, style: Style) -> list[str]:
    by_source = budget.remarks(result.blue, result.data, doubted=bool(result.doubted)) if result.data.budget else ()
    return [*provenance.heading(result.data), *_remarks(result, style), *by_source, *engines.lines(result)]


def _remarks(result: Result, style: Style) -> list[str]:
    quote = result.quote
    return [
        quotation.advice(quote, style),
        *headline.notes(result, style),
        *parts.remarks(quote),
        *tension.sentences(result, style),
    ]


def _pulls(result: Result) -> list[float]:
    """How many uncertainties each row lies from the result; below 0 for those that are left out."""
    middle, rows = result.mu.median, result.data.rows
    pulls = [abs(difference(row.value, middle)) / (float(row.plus + row.minus) or 1) for row in rows]
    return [pull if row.included else -1 / (1 + pull) for row, pull in zip(rows, pulls, strict=True)]


def shown_rows(result: Result) -> list[int]:
    """All rows or, of many, those that lie the most uncertainties from the result; left-out ones come last."""
    return shared.most_telling(_pulls(result))


def selection(result: Result) -> str:
    """Which rows are shown, where not all are."""
    data, most = result.data, defaults.MAX_RESULTS_SHOWN
    if len(data.included) > most:
        return f"the {most} of {len(data.included):,} results with the largest pulls"
    return f"all included results, and {most - len(data.included)} of {len(data.rows) - len(data.included):,} left out"


def results(result: Result, style: Style, on_screen: list[int] | None = None) -> Table:
    """`on_screen` picks the rows of a shorter table, with fewer notes."""
    data, shown = result.data, on_screen or shown_rows(result)
    columns: dict[str, list[Cell]] = {}
    notes = []
    rows = [data.rows[k] for k in shown]
    columns["result"] = [row.label for row in rows]
    if data.log:
        columns[ratios.each(data)] = [ratios.given(row.value, row.plus) for row in rows]
    columns["its logarithm" if data.log else "value"] = [budget.as_read(row, data, style) for row in rows]

    if "r" not in result.variables and any(result.rescalings):
        notes.append("r is how large each uncertainty appears to be, over the stated one.")
        if result.own_shares and on_screen:
            notes = ["r is how large each result's own, unshared error appears to be, over the stated one."]
        elif result.own_shares:
            own = dict(zip(data.numbers, result.own_shares, strict=True))
            columns["own share"] = [plain(own.get(k + 1), 2) for k in shown]
            rest = "shared with other results, or doubted" if result.doubted else "shared with other results"
            notes.append(f"The own share of a variance is what r rescales; the rest is {rest}.")
        r = [shared.summary_cells(result.rescalings[k], style) for k in shown]
        columns["rescaling r"], columns["95% of r"] = [centre for centre, _ in r], [ends for _, ends in r]

    if data.budget:
        blue = [budget.weight_and_pull(result.blue, k + 1) for k in shown]
        columns["BLUE weight"], columns["pull"] = [weight for weight, _ in blue], [pull for _, pull in blue]
    elif data.correlation is not None:
        weights = dict(zip(data.numbers, result.weighted.weights, strict=True))
        columns["BLUE weight"] = [plain(weights.get(k + 1)) for k in shown]

    columns[""] = ["" if row.included else f"left out: {row.left_out}" for row in rows]
    if on_screen and len(shown) < len(data.rows):
        notes.append(
            f"These {len(shown)} of {len(data.rows):,} weigh most or lie farthest off; see the report or the JSON."
        )
    elif len(shown) < len(data.rows):
        notes.append(f"Shown here and in the plots: {selection(result)}.")
    return Table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)], notes)


def other_variables(result: Result, style: Style) -> list[Table]:
    rows = [
        [name, *shared.summary_cells(summary, style)]
        for name, summary in _others(result).items()
        if name not in result.doubted and name not in result.blocks
    ]
    tables = [*blocks.tables(result, style), *doubts.tables(result, style)]
    title = "variable (of the logarithms)" if result.ratio else "variable"
    return [*tables, Table([title, "mean ± sd", "95%"], rows)] if rows else tables


def sources(result: Result, style: Style) -> list[Table]:
    if not result.data.budget:
        return []
    factors = blocks.by_source(result, style)
    return [budget.by_source(result.blue, result.data, style, doubted=bool(result.doubted), factors=factors)]


def _others(result: Result) -> dict[str, Summary]:
    """The r of shared errors and doubted sources, the one r of the common model, or what a model file adds."""
    elsewhere = {"mu", *(f"r[{k}]" for k in result.data.numbers if result.rescalings[k - 1])}
    return {name: summary for name, summary in result.variables.items() if name not in elsewhere}


def failures(result: Result) -> list[str]:
    return shared.sampler_failures({"": result.sampler}) + tension.failures(result)


def document(result: Result, **extra: Any) -> dict[str, Any]:
    data, weighted, pdg = result.data, result.weighted, result.pdg
    own = dict(zip(data.numbers, result.own_shares or (), strict=False))
    rows = zip(data.rows, result.rescalings, strict=True)
    return {
        "schema": provenance.SCHEMA,
        "model": result.settings.model,
        "engine": result.engine,
        "unit": data.unit,
        "prior": shared.used_prior_json(result),
        "quote": quotation.document(result.quote),
        "ratio": ratios.document(result.ratio),
        "mu": shared.posterior_json(result.mu),
        "cautious": result.cautious and shared.posterior_json(result.cautious, brief=True),
        "with_bias": _with_bias_json(result),
        "prediction": shared.prediction_json(result.prediction),
        **tension.document(result),
        "flags": result.flags,
        "probabilities": shared.chances_json(result.chances),
        "weighted": vars(weighted) | _ratio_json(result, weighted.mean, weighted.sd, weighted.sd),
        "pdg": vars(pdg)
        | {"ignores_correlations": not result.pdg_applies}
        | _ratio_json(result, pdg.mean, pdg.plus, pdg.minus),
        "measurements": [
            shared.measurement_json(row)
            | budget.result_json(result.blue, k)
            | {"r": shared.summary_json(r), "own_share": own.get(k)}
            for k, (row, r) in enumerate(rows, 1)
        ],
        "sources": budget.sources_json(result.blue),
        "parts": parts.document(result.parts),
        "external": headline.external_json(result),
        "doubted": doubts.document(result),
        "blocks": blocks.document(result),
        "variables": [{"name": name, **(shared.summary_json(x) or {})} for name, x in _others(result).items()],
        "sampler": shared.sampler_json(result.sampler),
        "gibbs": shared.sampler_json(result.gibbs),
        "remarks": _remarks(result, Style()),
        **provenance.footer("combine", data, result.settings, sampled=result.draws is not None, **extra),
    }


def _ratio_json(result: Result, mean: float, plus: float, minus: float) -> dict[str, Any]:
    ratio = Ratio.of_average(mean, plus, minus, result.mu.level) if result.ratio else None
    return {"ratio": ratios.document(ratio)}


def _with_bias_json(result: Result) -> dict[str, Any] | None:
    if result.with_bias is None:
        return None
    found = chances(result.with_bias, result.settings)
    return {**(bias.document(result.with_bias) or {}), "probabilities": shared.chances_json(found)}


def records(result: Result, **extra: Any) -> list[Record]:
    mu, weighted, pdg = result.mu, result.weighted, result.pdg
    record = {
        "n": len(result.data.included),
        **shared.posterior_columns(mu),
        "lower_limit": mu.lower_limit,
        "upper_limit": mu.upper_limit,
        "modes": mu.mode_count,
        **{f"p_{side}_{x}": p for side, x, p in result.probabilities},
        "weighted_mean": weighted.mean,
        "weighted_sd": weighted.sd,
        "chi2": weighted.chi2,
        "dof": weighted.dof,
        "p_value": weighted.p_value,
        **{f"pdg_{name}": value for name, value in vars(pdg).items()},
        "unit": result.data.unit,
        "model": result.settings.model,
        "engine": result.engine,
        "ok": result.ok,
        "cautions": " ".join(result.cautions),
        **extra,
        "flags": " ".join(result.flags),
        "cautious_mean": result.cautious and result.cautious.mean,
        "cautious_sd": result.cautious and result.cautious.sd,
        "cautious_lower": result.cautious and result.cautious.interval[0],
        "cautious_upper": result.cautious and result.cautious.interval[1],
    }
    if result.data.budget:
        record |= budget.columns(result.blue) | doubts.columns(result)
    record |= bias.columns(result.with_bias)
    if result.ratio:
        record |= ratios.columns(result.ratio)
        record |= ratios.columns(result.with_bias.ratio if result.with_bias else None, "with_bias_ratio")
    return [record | quotation.columns(result.quote) | tension.columns(result)]
