"""Leave-one-out, the prior, and the correlations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.jobs.sensitivity import LeftOut, Sensitivity, UnderPrior
from sceptical_cli.jobs.sensitivity.correlation_scan import Step
from sceptical_cli.numerics.precise import difference
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import NONE, Style, plain, with_unit
from sceptical_cli.output.page import Cell, Page, Table
from sceptical_cli.output.views import tension
from sceptical_cli.output.views.pieces import budget, doubts, ratios, remarks, shared
from sceptical_cli.question.read_options import ALL

_MOST_STEPS = 8  # on the screen


def shown(sensitivity: Sensitivity) -> list[LeftOut]:
    rests = sensitivity.leave_one_out
    return [rests[k] for k in shared.most_telling([abs(rest.shift or 0) for rest in rests])]


def prior_title(other: UnderPrior) -> str:
    return other.prior.name or f"sd(r) = {other.sigma_r:g}"


def page(sensitivity: Sensitivity, style: Style) -> Page:
    result, mu = sensitivity.result, sensitivity.result.mu
    headline = [[f"{result.settings.model}, all results", shared.mean_and_sd(mu, style), shared.interval(mu, style)]]
    header = None
    if mu.ratio:
        header = ["", result.data.quantity or ratios.noun(result.data), ""]
        headline.append([ratios.MU, ratios.logarithm(mu, style), ""])
    tables = [Table(header, headline, _remarks(sensitivity, style))]
    if rests := shown(sensitivity):
        header = ["without", "the rest give", "shift", "result - rest", "in sd"]
        left_out = [_cells(rest, result, style) for rest in rests]
        tables.append(Table(header, left_out, list(_notes(sensitivity, len(rests), style))))
    rows: list[list[Cell]] = [
        [
            prior_title(other),
            plain(other.prior.delta),
            plain(other.prior.lam),
            shared.mean_and_sd(other.result.mu, style),
            shared.interval(other.result.mu, style),
        ]
        for other in sensitivity.priors
    ]
    tables += [Table(["prior", "delta", "lambda", "result", ""], rows)] if rows else []
    tables += tension.under_priors(result, {prior_title(x): x.result for x in sensitivity.priors})
    tables += [_scan_table(sensitivity, style)] if sensitivity.correlations else []
    tables += doubts.tables(result, style)
    if result.data.budget:
        tables += budget.tables(result.blue, result.data, style, doubted=bool(result.doubted))
    return Page(provenance.heading(result.data), tables)


def _remarks(sensitivity: Sensitivity, style: Style) -> list[str]:
    result = sensitivity.result
    premises = shared.premises(result.settings, uses_prior=result.uses_prior)
    if result.settings.doubt:
        premises += doubts.remarks(result.data, result.settings)
    if result.doubted:
        kept = any(source.eps is not None for source in result.doubted.values()) and sensitivity.priors
        premises.append(
            f"Each run below doubts the same sources{'; an error on the error stays as given' if kept else ''}."
        )
    if result.quote.line in (DARK, SCHMELLING):
        premises.insert(0, "This page is of the sceptical line, which is not the one that combine quotes.")
    return [
        *ratios.note(result.data),
        *remarks.flagged(result),
        *result.cautions,
        *verdict(sensitivity, style),
        *scan_verdict(sensitivity, style),
        *tension.sentences(result, style),
        *premises,
    ]


def _cells(rest: LeftOut, result: Result, style: Style) -> list[Cell]:
    width = result.mu.width
    if rest.sd is None or rest.difference is None or rest.difference_sd is None:
        mean: Cell = "no sd" if rest.mean is None else ratios.place(result.mu, rest.mean, width, style)
        return [rest.result.label, mean, NONE, NONE, NONE]
    pull = style.value(rest.difference / rest.difference_sd, 1, sign=True)
    shift, gap = style.value(rest.shift, width, sign=True), style.quote(rest.difference, rest.difference_sd)
    return [rest.result.label, ratios.average(rest.mean, rest.sd, rest.sd, result.data, style), shift, gap, pull]


def _notes(sensitivity: Sensitivity, count_shown: int, style: Style) -> Iterator[str]:
    rests, result = sensitivity.leave_one_out, sensitivity.result
    yield '"result - rest" is the degree of equivalence, with its standard uncertainty.'
    if any(rest.tau for rest in rests):
        yield "That includes the dark uncertainty tau that the rest give."
    if result.ratio:
        whole = ratios.average(result.mu.mean, result.mu.sd, None, result.data, style)
        beside = f", which for all results is {whole}" if result.mu.sd else ""
        yield f"The rest give exp(mean ± sd of mu){beside}. The shift and the difference are those of mu."
    if result.mu.problem.correlation is not None:
        yield "What the result shares with the rest cancels in it; its own error is taken as stated."
    if not (result.mu.problem.independent or result.model.only_factors or result.model.is_exact_for(result.mu.problem)):
        yield "It is too wide if this run scales up a shared error, which cancels here only at its stated size."
    if any(rest.difference_sd is None for rest in rests):
        yield "Where too few results are left, the sd does not exist."
    if count_shown < len(rests):
        yield f"Shown here and in the plot: the {count_shown} largest shifts of {len(rests):,}."


def verdict(sensitivity: Sensitivity, style: Style) -> list[str]:
    """What matters most, in plain words."""
    mu = sensitivity.result.mu
    if mu.mean is None or mu.sd is None:
        return []
    sentences, the_mean = [], "the mean of the logarithm" if mu.ratio else "the mean"
    if rests := [rest for rest in sensitivity.leave_one_out if rest.shift is not None]:
        rest = max(rests, key=lambda rest: abs(rest.shift or 0))
        name = rest.result.label
        if sum(row.label == name for row in sensitivity.data.rows) > 1 or name.isdigit():
            name = f"Result {name}" if name.isdigit() else f"{name} (row {rest.number})"
        shift = with_unit(style.value(rest.shift, mu.sd, sign=True), ratios.unit_of_mu(sensitivity.data))
        shift += f" ({abs(rest.shift or 0) / mu.sd:.2f} sd)"
        sentences.append(f"{name} matters most among the results: without it {the_mean} moves by {shift}.")
    if others := [(other.result.mu.mean, other.result.mu.sd) for other in sensitivity.priors if other.result.mu.sd]:
        moved = max(abs(difference(mean or 0, mu.mean)) for mean, _ in others) / mu.sd
        widths = [(sd or 0) / mu.sd for _, sd in others]
        sentences.append(
            f"The priors tried move {the_mean} by at most {moved:.2f} sd, "
            f"and give {min(widths):.2f} to {max(widths):.2f} times the sd."
        )
    return sentences


def by_effect(sensitivity: Sensitivity) -> list[Step]:
    """The steps that give an sd: first those that move the mean and the sd farthest."""
    sd = sensitivity.result.mu.sd or 0
    steps = [step for step in sensitivity.correlations if step.sd]
    return sorted(steps, key=lambda step: -math.hypot(step.shift or 0, (step.sd or 0) - sd))


def step_title(step: Step, sensitivity: Sensitivity) -> str:
    if not sensitivity.data.budget:
        return f"the correlations times {step.rho:g}"
    return f"{'all sources' if step.source == ALL else step.source} at rho = {step.rho:g}"


def _scan_table(sensitivity: Sensitivity, style: Style) -> Table:
    result, steps = sensitivity.result, by_effect(sensitivity)
    rows: list[list[Cell]] = [
        [
            step_title(step, sensitivity),
            ratios.average(step.mean, step.sd, None, result.data, style),
            style.value(step.shift, result.mu.width, sign=True),
        ]
        for step in steps[:_MOST_STEPS]
    ]
    notes = [f"These {len(rows)} of {len(steps)} steps matter most; the files have all."] if steps[len(rows) :] else []
    if any(not (step.sd or step.skipped) for step in sensitivity.correlations):
        notes.append("Some other correlations give no sd, and are not shown.")
    return Table(["with", "the result is", "shift"] if rows else None, rows, notes)


def scan_verdict(sensitivity: Sensitivity, style: Style) -> Iterator[str]:
    """Whose correlation matters most, and which steps were skipped."""
    data, mu, steps = sensitivity.data, sensitivity.result.mu, by_effect(sensitivity)

    def effect(step: Step) -> str:
        value = ratios.average(step.mean, step.sd, None, data, style)
        return f"{step_title(step, sensitivity)}, the result is {with_unit(str(value), data.unit)}"

    steps = [step for step in steps if step.source != ALL or not data.budget]
    if steps and mu.sd and (steps[0].shift or steps[0].sd != mu.sd):
        first = steps[0]
        whose = f"The correlation of {first.source} matters most" if data.budget else "The largest change tried"
        yield f"{whose}: with {effect(first)}."
        # The first may be a statistical error, which no one takes for correlated.
        shared_sources = {source.name for source in data.budget if np.triu(source.part, 1).any()}
        if (other := next((step for step in steps if step.source in shared_sources), first)) is not first:
            yield f"Of the sources that are stated as correlated, {other.source} does: with {effect(other)}."
    skipped: dict[str, list[str]] = {}
    for step in sensitivity.correlations:
        if step.skipped:
            skipped.setdefault(step.skipped, []).append(step_title(step, sensitivity))
    for reason, titles in skipped.items():
        yield f"Skipped: {'; '.join(titles)}. {reason}"


def failures(sensitivity: Sensitivity) -> list[str]:
    rests = {f"all but row {rest.number}": rest.sampler for rest in sensitivity.leave_one_out}
    others = {f"the prior {prior_title(other)}": other.result.sampler for other in sensitivity.priors}
    runs = [sensitivity.result, *(other.result for other in sensitivity.priors)]
    of_groups = [text for run in runs for text in tension.failures(run)]
    return shared.sampler_failures({"all results": sensitivity.result.sampler} | rests | others) + of_groups


def _rest_record(rest: LeftOut) -> dict[str, Any]:
    names = ("mean", "sd", "shift", "difference", "difference_sd")
    return {"label": rest.result.label, "row": rest.number, **{name: getattr(rest, name) for name in names}}


def _prior_record(other: UnderPrior) -> dict[str, Any]:
    mu = other.result.mu
    ends = {"lower": mu.interval[0], "upper": mu.interval[1]}
    return {"sigma_r": other.sigma_r, "mean": mu.mean, "sd": mu.sd, **ends, **shared.prior_json(other.prior)}


def _step_record(step: Step) -> dict[str, Any]:
    return {name: getattr(step, name) for name in ("source", "rho", "mean", "sd", "shift")}


def _ratio_of(rest: LeftOut | Step, result: Result) -> Ratio | None:
    """From the mean and the sd of the logarithm, which are all that is kept of such a run."""
    if not result.ratio or rest.mean is None or rest.sd is None:
        return None
    return Ratio.of_average(rest.mean, rest.sd, rest.sd, result.mu.level)


def _ending(ratio: Ratio | None, sampler: SamplerReport | None) -> dict[str, Any]:
    return {"ratio": ratios.document(ratio), "sampler": shared.sampler_json(sampler)}


def document(sensitivity: Sensitivity) -> dict[str, Any]:
    result, rests, others = sensitivity.result, sensitivity.leave_one_out, sensitivity.priors
    return {
        "schema": provenance.SCHEMA,
        "model": result.settings.model,
        "engine": result.engine,
        "unit": result.data.unit,
        "prior": shared.used_prior_json(result),
        "ratio": ratios.document(result.ratio),
        "mu": shared.posterior_json(result.mu),
        "flags": result.flags,
        "sampler": shared.sampler_json(result.sampler),
        "leave_one_out": [_rest_record(rest) | _ending(_ratio_of(rest, result), rest.sampler) for rest in rests],
        "priors": [
            _prior_record(other) | _ending(other.result.ratio, other.result.sampler) | tension.document(other.result)
            for other in others
        ],
        **tension.document(result),
        "correlations": [
            _step_record(step) | {"ratio": ratios.document(_ratio_of(step, result))}
            for step in sensitivity.correlations
            if not step.skipped
        ],
        "correlations_skipped": [
            {"source": step.source, "rho": step.rho, "reason": step.skipped}
            for step in sensitivity.correlations
            if step.skipped
        ],
        "measurements": budget.measurements_json(result.blue, result.data),
        "sources": budget.sources_json(result.blue),
        "doubted": doubts.document(result),
        "remarks": _remarks(sensitivity, Style()),
        **provenance.footer("check", result.data, result.settings, sampled=result.draws is not None),
    }


def records(sensitivity: Sensitivity) -> list[Record]:
    result = sensitivity.result
    columns = (
        "kind",
        "label",
        "row",
        "mean",
        "sd",
        "shift",
        "difference",
        "difference_sd",
        "sigma_r",
        "delta",
        "lambda",
    )
    blue = budget.columns(result.blue) if result.data.budget else {}
    return [
        dict.fromkeys([*columns, *blue])
        | {"kind": "all", "mean": result.mu.mean, "sd": result.mu.sd}
        | doubts.columns(result)
        | (ratios.columns(result.ratio) if result.ratio else {})
        | ({"rho": None} if sensitivity.correlations else {})
        | tension.columns(result),
        *(
            {"kind": "leave_one_out", **_rest_record(rest), **ratios.columns(_ratio_of(rest, result))}
            for rest in sensitivity.leave_one_out
        ),
        *(
            {"kind": "prior", "label": prior_title(other), **_prior_record(other), **ratios.columns(other.result.ratio)}
            | tension.columns(other.result)
            for other in sensitivity.priors
        ),
        *([{"kind": "blue", "mean": result.weighted.mean, "sd": result.weighted.sd, **blue}] if blue else []),
        *(
            {
                "kind": "correlation",
                "label": step.source,
                **_step_record(step),
                **ratios.columns(_ratio_of(step, result)),
            }
            for step in sensitivity.correlations
            if not step.skipped
        ),
    ]
