"""The methods side by side."""

from __future__ import annotations

from typing import Any

from ...jobs.comparison import Comparison
from ...jobs.methods import METHODS, Estimate
from ...question.prior import CALIBRATED, CAUTIOUS
from .. import provenance
from ..machine import Record
from ..numbers import CHI2, NONE, Figure, Style, plain, with_unit
from ..page import Cell, Page, Piece, Table
from . import shared

TITLES = {name: method.title for name, method in METHODS.items()}
_UNUSED = {
    "correlations": "ignores the correlations",
    "asymmetry": "symmetrises the errors by their mean",
    "what is known of mu": "ignores --lower, --upper and --mu-prior",
}
_DETAILS: dict[str, Piece] = {"chi2": CHI2, "ratio": "ratio", "scale": "S", "tau": Figure("tau", r"$\tau$")}


def page(comparison: Comparison, style: Style) -> Page:
    methods = comparison.methods
    unused = [what for what in _UNUSED if any(what in method.ignores for method in methods.values())]
    marks = dict(zip(unused, "abc", strict=False))

    def marked(title: str, method: Estimate) -> str:
        return (
            f"{title} ({', '.join(marks[what] for what in unused if what in method.ignores)})"
            if method.ignores
            else title
        )

    rows = [[marked(TITLES[name], method), *_cells(method, style)] for name, method in methods.items()]
    notes = [f"({mark}) {_UNUSED[what]}." for what, mark in marks.items()]
    notes += [f"{TITLES[name]}: {text}" for name, method in methods.items() for text in method.cautions]
    notes.append(f"Priors: {comparison.settings.prior}; {CALIBRATED}; {CAUTIOUS}.")
    tables = [Table(["method", "result", ""], rows, notes)]
    if both := comparison.prescaled:
        groups = comparison.groups.items()
        rows = [[name, str(group.details["results"]), *_cells(group, style)] for name, group in groups]
        rows.append([marked("all groups", both), str(comparison.problem.n), *_cells(both, style)])
        shift = with_unit(style.value(both.details["shift"], both.sd or 1, sign=True), comparison.data.unit)
        note = f"Scaling each group by its own Birge ratio first moves the weighted average by {shift}."
        tables.append(Table([comparison.group or "", "results", "average", ""], rows, [note]))
    return Page(provenance.heading(comparison.data), tables)


def quoted(method: Estimate, style: Style) -> Cell:
    if method.posterior:
        return shared.mean_and_sd(method.posterior, style)
    if method.sd is None:
        return NONE if method.mean is None else str(method.mean)
    return style.quote(method.mean, method.details.get("plus", method.sd), method.details.get("minus"))


def _cells(method: Estimate, style: Style) -> list[Cell]:
    if mu := method.posterior:
        modes = f", {len(mu.modes)} modes" if len(mu.modes) > 1 else ""
        return [quoted(method, style), (*shared.interval(mu, style), modes, ", by NUTS" if method.sampler else "")]
    shown = [key for key in _DETAILS if method.details.get(key) is not None]
    return [quoted(method, style), (_DETAILS[shown[0]], " = ", plain(method.details[shown[0]])) if shown else ""]


def failures(comparison: Comparison) -> list[str]:
    return shared.sampler_failures({name: method.sampler for name, method in comparison.methods.items()})


def _json(method: Estimate) -> dict[str, Any]:
    posterior = shared.posterior_json(method.posterior) if method.posterior else {}
    sampler = (
        {"mode": method.posterior.modes[0].value, "sampler": shared.sampler_json(method.sampler)}
        if method.posterior
        else {}
    )
    notes = {"ignores": method.ignores, "cautions": method.cautions}
    return {"mean": method.mean, "sd": method.sd, **method.details, **posterior, **sampler, **notes}


def document(comparison: Comparison) -> dict[str, Any]:
    data, settings = comparison.data, comparison.settings
    groups = [{"group": name, **_json(group)} for name, group in comparison.groups.items()]
    sampled = any(method.sampler for method in comparison.methods.values())
    return {
        "schema": provenance.SCHEMA,
        "unit": data.unit,
        "prior": shared.prior_json(settings.prior),
        "methods": {name: _json(method) for name, method in comparison.methods.items()},
        **({"prescaled": _json(comparison.prescaled) | {"groups": groups}} if comparison.prescaled else {}),
        "measurements": [shared.measurement_json(row) for row in data.rows],
        **provenance.footer("compare", data, settings, sampled=sampled, group=comparison.group),
    }


def records(comparison: Comparison) -> list[Record]:
    methods = comparison.methods | ({"prescaled": comparison.prescaled} if comparison.prescaled else {})
    return [
        {
            "method": name,
            "mean": method.mean,
            "sd": method.sd,
            **dict(
                zip(("lower", "upper"), method.posterior.interval if method.posterior else (None, None), strict=True)
            ),
            **{key: method.details.get(key) for key in ("plus", "minus", "scale", "tau", "shift")},
            "unit": comparison.data.unit,
            "ignores": "; ".join(method.ignores),
            "cautions": " ".join(method.cautions),
        }
        for name, method in methods.items()
    ]
