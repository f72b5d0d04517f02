"""The methods side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sceptical_cli.answers.averages import WeightedAverage
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.result import Result
from sceptical_cli.jobs.comparison import Comparison
from sceptical_cli.jobs.groups import heading_of
from sceptical_cli.jobs.methods import METHODS, Estimate
from sceptical_cli.methods.catalogue import FAMILIES
from sceptical_cli.output import provenance
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import CHI2, NONE, Figure, Style, percent, plain, with_unit
from sceptical_cli.output.page import Cell, Page, Piece, Table
from sceptical_cli.output.views.pieces import bias, budget, doubts, ratios, shared
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import CALIBRATED, CAUTIOUS

TITLES = {name: method.title for name, method in METHODS.items()}
_UNUSED = {
    "correlations": "ignores the correlations",
    "asymmetry": "symmetrises the errors by their mean",
    "what is known of mu": "ignores --lower, --upper and --mu-prior",
    "doubted sources": "ignores --doubt",
}
_DETAILS: dict[str, Piece] = {"birge": "Birge ratio", "scale": "S", "chi2": CHI2, "tau": Figure("tau", r"$\tau$")}
_MOST_NAMED = 8  # results in one sentence


def by_family(methods: dict[str, Estimate]) -> dict[str, dict[str, Estimate]]:
    """Under their headings; in each, the variants of the sceptical model stand together."""
    names = sorted(methods, key=lambda name: not TITLES[name].startswith("sceptical"))
    families = {
        family: {name: methods[name] for name in names if METHODS[name].family == family} for family in FAMILIES
    }
    return {family: members for family, members in families.items() if members}


def marks_for(methods: Sequence[Estimate]) -> dict[str, str]:
    """A letter for each thing that some method ignores."""
    unused = [what for what in _UNUSED if any(what in method.ignores for method in methods)]
    return dict(zip(unused, "abcd", strict=False))


def marked(title: str, method: Estimate, marks: dict[str, str]) -> str:
    own = ", ".join(mark for what, mark in marks.items() if what in method.ignores)
    return f"{title} ({own})" if own else title


def legend(marks: dict[str, str]) -> list[str]:
    return [f"({mark}) {_UNUSED[what]}." for what, mark in marks.items()]


def i2_text(best: WeightedAverage) -> Piece:
    return NONE if best.i2 is None else f"{best.i2:.0%}"


def scatter(best: WeightedAverage) -> list[str]:
    """The one measure of it, under the names of three fields."""
    if not best.dof:
        return []
    chi2 = f"chi² = {plain(best.chi2)} for {best.dof:,} d.o.f."
    return [f"About the weighted average, {chi2}, MSWD = {plain(best.mswd)} and I² = {i2_text(best)}."]


def _predictions(comparison: Comparison, style: Style) -> Iterator[str]:
    found = [
        f"{shared.ends(method.prediction.interval, comparison.data, style)} by {TITLES[name]}"
        for name, method in comparison.methods.items()
        if method.prediction
    ]
    if found:
        level = percent(comparison.settings.level)
        yield f"The {level} prediction of a new result's true value is {', and '.join(found)}."


def remarks(comparison: Comparison) -> Iterator[str]:
    for members in by_family(comparison.methods).values():
        for name, method in members.items():
            if said := " ".join([*_changes(method, comparison.data), *method.cautions]):
                yield f"{TITLES[name]}: {said}"
    yield from _premises(comparison)


def page(comparison: Comparison, style: Style) -> Page:
    methods, data = comparison.methods, comparison.data
    marks = marks_for([*methods.values(), *filter(None, [comparison.prescaled])])
    rows: list[list[Cell]] = []
    for family, members in by_family(methods).items():
        rows.append([Figure(family, rf"\textit{{{family}}}"), "", "", ""])
        for name, method in members.items():
            title = (Figure("  ", r"\quad "), marked(TITLES[name], method, marks))
            rows.append([title, *cells(method, comparison, style)])
    notes = [*legend(marks), *scatter(comparison.weighted), *_predictions(comparison, style), *remarks(comparison)]
    tables = [Table(["method", (data.quantity or ratios.noun(data)) if data.log else "result", "", ""], rows, notes)]
    if both := comparison.prescaled:
        groups = comparison.groups.items()
        rows = [[name, str(group.details["results"]), *cells(group, comparison, style)] for name, group in groups]
        rows.append([marked("all groups", both, marks), str(comparison.problem.n), *cells(both, comparison, style)])
        shift = with_unit(style.value(both.details["shift"], both.sd or 1, sign=True), ratios.unit_of_mu(data))
        shift += " in the logarithm" if data.log else ""
        note = f"Scaling each group by its own Birge ratio first moves the weighted average by {shift}."
        tables.append(Table([heading_of(comparison.group or ""), "results", "average", "", ""], rows, [note]))
    tables += doubts.by_method({TITLES[name]: result for name, result in _combinations(comparison).items()}, style)
    if comparison.data.budget:
        tables += budget.tables(comparison.blue, comparison.data, style, doubted=bool(comparison.problem.doubted))
    return Page(provenance.heading(comparison.data), tables)


def _combinations(comparison: Comparison) -> dict[str, Result]:
    return {name: method.result for name, method in comparison.methods.items() if method.result}


def _biased(method: Estimate | None) -> WithBias | None:
    return method.posterior if method and isinstance(method.posterior, WithBias) else None


def _changes(method: Estimate, data: Measurements) -> Iterator[str]:
    labels = [row.label for row in data.rows]

    def name(k: int) -> str:
        label = labels[k - 1]
        return f"result {label}" if label.isdigit() else label if labels.count(label) == 1 else f"{label} (row {k})"

    for verb, numbers in ("Drops", method.dropped), ("Enlarges the uncertainty of", tuple(method.reweighted)):
        names = [name(k) for k in numbers[:_MOST_NAMED]]
        if len(numbers) > _MOST_NAMED:
            names.append(f"{len(numbers) - _MOST_NAMED:,} more, which the JSON and the CSV name")
        if names:
            yield f"{verb} {', '.join(names[:-1])}{' and ' * (len(names) > 1)}{names[-1]}."


def _premises(comparison: Comparison) -> Iterator[str]:
    methods, own = comparison.methods, comparison.settings.prior
    yield from ratios.note(comparison.data)
    if comparison.data.log and any(method.details.get("tau") is not None for method in methods.values()):
        yield "tau is the added scatter of the logarithms."
    if biased := _biased(methods.get("with_bias")):
        size = bias.size(biased, comparison.data.unit)
        yield f"The shared bias is one that all results may have, of typical size {size}."
    if comparison.problem.dof is not None:
        users = [TITLES[name] for name, method in methods.items() if "degrees of freedom" not in method.ignores]
        exceptions = f" by all but {' and '.join(users)}" if users else ""
        yield f"The stated degrees of freedom are ignored{exceptions}."
    if _combinations(comparison):
        yield from doubts.remarks(comparison.data, comparison.settings, "each method's prior")
    priors = {"sceptical": own, "with_bias": own, "common": own, "calibrated": CALIBRATED, "cautious": CAUTIOUS}
    priors |= {name: result.settings.prior for name, result in _combinations(comparison).items() if result.uses_prior}
    if used := dict.fromkeys(str(prior) for name, prior in priors.items() if name in methods):
        yield f"Prior{'s' * (len(used) > 1)}: {'; '.join(used)}."


def quoted(method: Estimate, data: Measurements, style: Style) -> Cell:
    if isinstance(method.posterior, WithBias):
        return ""  # it has no sd, and only its range is quoted
    if method.posterior:
        return shared.mean_and_sd(method.posterior, style)
    if method.mean is None:
        return NONE
    if method.sd is None:
        return ratios.given(method.mean, data.included[0].plus) if data.log else str(method.mean)
    return ratios.average(method.mean, method.details.get("plus", method.sd), method.details.get("minus"), data, style)


def cells(method: Estimate, comparison: Comparison, style: Style) -> list[Cell]:
    """The value, the interval, and one detail."""
    value = quoted(method, comparison.data, style)
    if mu := method.posterior:
        notes = [f"{len(mu.modes)} modes"] if len(mu.modes) > 1 else []
        notes += [f"by {method.sampler.name}"] if method.sampler else []
        return [value, shared.interval(mu, style), ", ".join(notes)]
    interval: Cell = ""
    if method.interval:
        ends = shared.ends(method.interval, comparison.data, style, method.sd)
        interval = (f"{percent(comparison.settings.level)} in ", ends)
    shown = [key for key in _DETAILS if method.details.get(key) is not None]
    return [value, interval, (_DETAILS[shown[0]], " = ", plain(method.details[shown[0]])) if shown else ""]


def failures(comparison: Comparison) -> list[str]:
    return shared.sampler_failures({name: method.sampler for name, method in comparison.methods.items()})


def _json(method: Estimate, comparison: Comparison) -> dict[str, Any]:
    data = comparison.data
    posterior = shared.posterior_json(method.posterior) if method.posterior else {}
    sampler = (
        {"mode": method.posterior.modes[0].value, "sampler": shared.sampler_json(method.sampler)}
        if method.posterior
        else {}
    )
    notes: dict[str, Any] = {"ignores": method.ignores, "cautions": method.cautions}
    notes["dropped"] = [{"label": data.rows[k - 1].label, "row": k} for k in method.dropped]
    notes["reweighted"] = [
        {"label": data.rows[k - 1].label, "row": k, "uncertainty": s} for k, s in method.reweighted.items()
    ]
    notes["interval"] = method.interval and shared.interval_json(comparison.settings.level, method.interval)
    notes["prediction"] = shared.prediction_json(method.prediction)
    ratio = {"ratio": ratios.document(method.ratio)} if data.log else {}  # otherwise only "birge" has that key
    return {"mean": method.mean, "sd": method.sd, **method.details, **ratio, **posterior, **sampler, **notes}


def document(comparison: Comparison, **extra: Any) -> dict[str, Any]:
    data, settings = comparison.data, comparison.settings
    groups = [{"group": name, **_json(group, comparison)} for name, group in comparison.groups.items()]
    sampled = any(result.draws for result in _combinations(comparison).values())
    return {
        "schema": provenance.SCHEMA,
        "unit": data.unit,
        "prior": shared.prior_json(settings.prior),
        "methods": {name: _json(method, comparison) for name, method in comparison.methods.items()},
        **({"prescaled": _json(comparison.prescaled, comparison) | {"groups": groups}} if comparison.prescaled else {}),
        "measurements": budget.measurements_json(comparison.blue, data),
        "sources": budget.sources_json(comparison.blue),
        "doubted": [
            {**source, "method": name}
            for name, result in _combinations(comparison).items()
            for source in doubts.document(result)
        ],
        **provenance.footer(
            "compare",
            data,
            settings,
            sampled=sampled,
            group=comparison.group,
            method=comparison.chosen or None,
            **extra,
        ),
    }


def records(comparison: Comparison) -> list[Record]:
    order = list(METHODS)
    order.insert(order.index("dark"), "prescaled")  # every row keeps its place from release to release
    found = comparison.methods | {"prescaled": comparison.prescaled}
    rows = comparison.data.rows
    last = {name: doubts.columns(result) for name, result in _combinations(comparison).items()}
    last = {"weighted": budget.columns(comparison.blue) if comparison.data.budget else {}} | last
    blank = dict.fromkeys(column for name in comparison.methods for column in last.get(name, ()))
    return [
        {
            "method": name,
            "mean": method.mean,
            "sd": method.sd,
            **dict(zip(("lower", "upper"), method.interval or (None, None), strict=True)),
            **{key: method.details.get(key) for key in ("plus", "minus", "scale", "tau", "shift")},
            "unit": comparison.data.unit,
            "ignores": "; ".join(method.ignores),
            "cautions": " ".join(method.cautions),
            "dropped": "; ".join(rows[k - 1].label for k in method.dropped),
            "reweighted": "; ".join(rows[k - 1].label for k in method.reweighted),
            **blank | last.get(name, {}),
            "median": method.posterior and method.posterior.median,
            "u": method.details.get("u"),
            **(ratios.columns(method.ratio) if comparison.data.log else {}),
            **{key: method.details.get(key) for key in ("chi2", "mswd", "i2")},
            "prediction_lower": method.prediction and method.prediction.interval[0],
            "prediction_upper": method.prediction and method.prediction.interval[1],
        }
        for name in order
        if (method := found.get(name))
    ]
