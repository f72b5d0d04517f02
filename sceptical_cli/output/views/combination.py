"""A combination, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.result import Chance, Result, chances
from sceptical_cli.numerics.precise import difference
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import CHI2, Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table
from sceptical_cli.output.views import bias, blocks, budget, doubts, engines, ratios, shared
from sceptical_cli.output.views.remarks import remarks


def page(result: Result, style: Style) -> Page:
    tables = [headline(result, style), results(result, style), *other_variables(result, style), *sources(result, style)]
    return Page(provenance.heading(result.data), tables, engines.lines(result))


def sentences(result: Result, style: Style) -> list[str]:
    by_source = budget.remarks(result.blue, result.data, doubted=bool(result.doubted)) if result.data.budget else ()
    return [*provenance.heading(result.data), *_remarks(result, style), *by_source, *engines.lines(result)]


def _remarks(result: Result, style: Style) -> list[str]:
    return [*doubts.remarks(result.data, result.settings), *remarks(result, style)]


def headline(result: Result, style: Style) -> Table:
    mu, weighted, pdg = result.mu, result.weighted, result.pdg
    name = Path(result.settings.model).name + (", with --doubt" if result.doubted else "")
    unit = result.data.unit
    fit: Cell = ""
    if weighted.p_value is not None:
        p = ("= ", plain(weighted.p_value, 2)) if weighted.p_value > 1e-300 else ("< ", plain(1e-300, 1))
        fit = (CHI2, " = ", plain(weighted.chi2), f" for {weighted.dof:,} d.o.f., p ", *p)
    rows: list[list[Cell]] = [[name, shared.in_unit(shared.mean_and_sd(mu, style), unit), shared.interval(mu, style)]]
    if result.with_bias:
        rows.append([bias.TITLE, *bias.cells(result.with_bias, unit, style)])
    rows += _limits_and_chances(result, style)
    blue = " (BLUE)" if mu.problem.correlation is not None or result.data.budget else ""
    value = ratios.average(weighted.mean, weighted.sd, weighted.sd, result.data, style)
    rows.append([f"weighted average{blue}", shared.in_unit(value, unit), fit])
    if result.pdg_applies:
        value = ratios.average(pdg.mean, pdg.plus, pdg.minus, result.data, style)
        rows.append([("PDG, S = ", plain(pdg.scale, 2)), shared.in_unit(value, unit), ""])
    if not result.ratio:
        return Table(None, rows, _remarks(result, style))
    rows.append([f"{name}, {ratios.MU}", ratios.logarithm(mu, style), ""])
    return Table(["", result.data.quantity or "ratio", ""], rows, _remarks(result, style))


def _limits_and_chances(result: Result, style: Style) -> Iterator[list[Cell]]:
    """Each is followed by its counterpart with the bias."""
    mu = result.mu
    biased = shared.limits_and_chances(result, style, result.with_bias) if result.with_bias else {}
    for title, cell in shared.limits_and_chances(result, style).items():
        unit, note = None, ""
        if title.endswith("limit"):
            unit = result.data.unit
            note = f"{percent(mu.level)}, one-sided{'' if mu.resolves(1 - mu.level) else ' (unresolved)'}"
        yield [title, shared.in_unit(cell, unit), note]
        if biased:
            yield ["  with the bias", shared.in_unit(biased[title], unit), note]


def shown_rows(result: Result) -> list[int]:
    """All rows or, of many, those that lie the most uncertainties from the result; left-out ones come last."""
    middle = result.mu.median
    pulls = [abs(difference(row.value, middle)) / (float(row.plus + row.minus) or 1) for row in result.data.rows]
    rows = zip(result.data.rows, pulls, strict=True)
    return shared.most_telling([pull if row.included else -1 / (1 + pull) for row, pull in rows])


def selection(result: Result) -> str:
    """Which rows are shown, where not all are."""
    data, most = result.data, defaults.MAX_RESULTS_SHOWN
    if len(data.included) > most:
        return f"the {most} of {len(data.included):,} results with the largest pulls"
    return f"all included results, and {most - len(data.included)} of {len(data.rows) - len(data.included):,} left out"


def results(result: Result, style: Style) -> Table:
    data, shown = result.data, shown_rows(result)
    columns: dict[str, list[Cell]] = {}
    notes = []
    rows = [data.rows[k] for k in shown]
    columns["result"] = [row.label for row in rows]
    if data.log:
        columns["ratio"] = [ratios.given(row.value, row.plus) for row in rows]
    columns["its logarithm" if data.log else "value"] = [budget.as_read(row, data, style) for row in rows]

    if "r" not in result.variables and any(result.rescalings):
        notes.append("r is how large each uncertainty appears to be, over the stated one.")
        if result.own_shares:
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
    if len(shown) < len(data.rows):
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
    return shared.sampler_failures({"": result.sampler})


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
        "ratio": ratios.document(result.ratio),
        "mu": shared.posterior_json(result.mu),
        "cautious": result.cautious and shared.posterior_json(result.cautious, brief=True),
        "with_bias": _with_bias_json(result),
        "flags": result.flags,
        "probabilities": _chances_json(result.chances),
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


def _chances_json(found: list[Chance]) -> list[dict[str, Any]]:
    return [{side: x, "p": p, "complement": rest} for side, x, p, rest in found]


def _with_bias_json(result: Result) -> dict[str, Any] | None:
    if result.with_bias is None:
        return None
    found = chances(result.with_bias, result.settings)
    return {**(bias.document(result.with_bias) or {}), "probabilities": _chances_json(found)}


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
    return [record]
