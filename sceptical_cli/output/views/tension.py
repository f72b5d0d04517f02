"""Tension between groups, and with a prediction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sceptical_cli.answers.quote import DARK, SCEPTICAL, Quote
from sceptical_cli.answers.ratio import exp_of
from sceptical_cli.answers.result import Result
from sceptical_cli.output.numbers import CHI2, Figure, Style, plain, probability
from sceptical_cli.output.page import Cell, Table, cell_text, pieces
from sceptical_cli.output.views.pieces import quotation, ratios, shared

if TYPE_CHECKING:
    from sceptical_cli.answers.tension import Against, JointAgainst, Pair, Significance, Tension, ThreeWays

WAYS = ("weighted", "posterior", "with_bias")
_MOST_GROUPS_ON_SCREEN, _MOST_PAIRS_LISTED = 8, 45
_LEAST_P = 1e-300
_ASSUMES = {
    SCEPTICAL: "if each may be off by its own factor",
    DARK: "if all may have an unknown scatter added",
    "common": "if all may be off by one factor",
}


def sigma(found: Significance | None) -> Cell:
    """Draws give one decimal."""
    if found is None:
        return ""
    if found.more_than:
        return f"more than {found.sigma - 0.05:.1f}"
    return sigma_text(found.sigma, 1 if found.sampled else 2)


def sigma_text(size: float, decimals: int = 2) -> Cell:
    return plain(size) if size >= 10 else f"{size:.{decimals}f}"


def p_value(p: float, digits: int = 2) -> Figure:
    return plain(p, digits) if p >= _LEAST_P else probability(_LEAST_P / 2, 1.0, _LEAST_P)


def _sigma_and_p(found: Significance) -> Cell:
    p = p_value(found.p, 1 if found.sampled else 2)
    return (*pieces(sigma(found)), " (< " if found.more_than else " (", p, ")")


def _difference(found: Significance, quote: Quote, style: Style) -> Cell:
    figure = ratios.average(found.difference, found.u, None, quote.data, style)
    if found.u is None and found.sides:
        figure = ratios.place(quote.mu, found.difference, max(side.width for side in found.sides), style)
    return shared.in_unit(figure, None if quote.data.log else quote.unit)


def _lines(quotes: list[Quote]) -> str:
    return " and ".join(dict.fromkeys(map(quotation.title, quotes)))


def _three(found: ThreeWays, quotes: list[Quote], bias: str) -> str:
    quoted = f"{_ASSUMES.get(_lines(quotes), 'as quoted')} ({_lines(quotes)})"
    figures = [(found.weighted, "if every uncertainty is as stated"), (found.posterior, quoted)]
    figures += [(found.with_bias, f"if {bias} as well")] if found.with_bias else []
    *rest, last = (f"{cell_text(sigma(x))} sigma {assumes}" for x, assumes in figures)
    return f"{'; '.join(rest)}; and {last}."


def pair_title(pair: Pair, log: bool) -> str:
    return f"{pair.first} {'/' if log else '-'} {pair.second}"


def predicted(found: Against, style: Style) -> Cell:
    """As it was given."""
    [theory] = (x for x in found.quote.settings.against if x.quantity == found.quote.quantity)
    figure = style.as_given(theory.value, theory.u, theory.u) if theory.u else str(theory.value)
    return shared.in_unit(figure, found.quote.unit)


def _between_sentences(found: Tension, style: Style) -> list[str]:
    pair, count = found.worst, len(found.groups)
    quotes = found.quotes(pair)
    gap = cell_text(_difference(pair.weighted, quotes[0], style))
    three = _three(pair, quotes, "each group may have a bias")
    said = [f"{pair_title(pair, quotes[0].data.log)} is {gap}, or {three}"]
    stated, quoted = pair.weighted, pair.posterior
    if abs(quoted.difference - stated.difference) > (stated.u or 0):
        said.append(f"Between the quoted answers it is {cell_text(_difference(quoted, quotes[0], style))}.")
    if count > 2:
        tried, worked = count * (count - 1) // 2, len(found.pairs)
        which = f"the {worked:,} pairs, among {tried:,}, that differ most as stated" if worked < tried else ""
        said.append(
            f"That is the worst of {which or f'{tried:,} pairs tried'}, and no sigma allows for that choice. Between "
            f"all groups, as stated, {cell_text(chi2(found.chi2, found.dof, found.p))}."
        )
    return said + (["Shared errors link the groups, so they were fitted jointly."] if found.linked else [])


def chi2(size: float, dof: int, p: float) -> Cell:
    return (CHI2, " = ", plain(size), f" for {dof} d.o.f., p ", "" if p < _LEAST_P else "= ", p_value(p))


def against_sentence(found: Against, style: Style) -> str:
    subject, theory = found.quote.quantity or "The answer", cell_text(predicted(found, style))
    return f"{subject} differs from the prediction {theory} by {_three(found, [found.quote], 'all may share a bias')}"


def premises(result: Result) -> list[str]:
    settings, said = result.settings, []
    if settings.constrains_mu and settings.asks_tension:
        said.append("Tension is judged from the results alone, without --lower, --upper and --mu-prior.")
    if settings.external and result.tension:
        said.append("The external error cancels between the groups, and their answers leave it out.")
    if settings.external and result.against:
        said.append("The external error counts against the prediction.")
    return said


def sentences(result: Result, style: Style) -> list[str]:
    said = [*_between_sentences(result.tension, style), *result.tension.cautions] if result.tension else []
    return said + ([against_sentence(result.against, style)] if result.against else []) + premises(result)


def significances(rows: Sequence[tuple[str, ThreeWays, Quote]], said: list[str], style: Style) -> Table:
    """The screen has sentences in its place."""
    header = ["", "as stated", "sigma (p), as stated", "as quoted", "with a bias"]
    cells = [
        [
            title,
            _difference(x.weighted, quote, style),
            *(_sigma_and_p(way) for way in (x.weighted, x.posterior, x.with_bias) if way),
        ]
        for title, x, quote in rows
    ]
    return Table(header[: len(cells[0])], cells, said, on_screen=Table(None, [], said))


def tables(result: Result, style: Style) -> list[Table]:
    found, log, said = result.tension, result.data.log, sentences(result, style)
    rows: list[tuple[str, ThreeWays, Quote]] = []
    if found:
        listed = sorted(found.pairs, key=lambda pair: -pair.posterior.sigma)[:_MOST_PAIRS_LISTED]
        rows += [(pair_title(pair, log), pair, result.quote) for pair in listed]
    if result.against:
        rows.append((f"all {'/' if log else '-'} prediction", result.against, result.quote))
    if not rows:
        return []
    figures = significances(rows, said, style)
    return [_groups(found, str(result.settings.between), style), figures] if found else [figures]


def _groups(found: Tension, column: str, style: Style) -> Table:
    """Of many groups, the screen has only the worst pair."""
    header = [column, "n", "quote", "", quotation.SAFE if found.groups[0].quote.safe else "", "weighted average"]
    rows: list[list[Cell]] = [
        [
            group.name,
            str(len(group.rows)),
            quotation.value(group.quote, style),
            quotation.title(group.quote),
            quotation.safe_range(group.quote, style, unit=False),
            ratios.average(group.weighted_mean, group.weighted_sd, None, group.quote.data, style),
        ]
        for group in found.groups
    ]
    worst = Table(header, [row for row in rows if row[0] in (found.worst.first, found.worst.second)])
    return Table(header, rows, on_screen=worst if len(rows) > _MOST_GROUPS_ON_SCREEN else None)


def under_priors(result: Result, others: dict[str, Result]) -> list[Table]:
    """For `check`: the two sigmas that depend on the prior, of the pair that is worst under the run's own."""
    between, against = [], []
    for title, other in others.items():
        if result.tension and other.tension:
            names = result.tension.worst.first, result.tension.worst.second
            [pair] = (x for x in other.tension.pairs if (x.first, x.second) == names)
            between.append([title, sigma(pair.posterior), _lines(other.tension.quotes(pair)), sigma(pair.with_bias)])
        if found := other.against:
            against.append([title, sigma(found.posterior), _lines([found.quote]), sigma(found.with_bias)])
    titles = [result.tension and f"of {pair_title(result.tension.worst, result.data.log)}", "from the prediction"]
    both = zip(titles, (between, against), strict=True)
    return [Table(["prior", f"sigma {title}", "line", "with a bias"], rows) for title, rows in both if rows]


def joint_table(found: JointAgainst | None, style: Style) -> Table:
    if found is None:
        return Table(None, [])
    said = [against_sentence(x, style) for x in found.quantities.values()]
    if found.dof > 1:
        together = f"{cell_text(chi2(found.chi2, found.dof, found.p))}: {cell_text(sigma_text(found.sigma))} sigma"
        said.append(f"Together, if every uncertainty is as stated and the predictions are independent, {together}.")
    rows = [
        (f"{name} {'/' if x.quote.data.log else '-'} prediction", x, x.quote) for name, x in found.quantities.items()
    ]
    return significances(rows, said, style)


def failures(result: Result) -> list[str]:
    failed = result.tension.failures if result.tension else ()
    return [f"The sampler failed its checks: {'; '.join(failed)}."] if failed else []


def three_ways_json(found: ThreeWays, log: bool) -> dict[str, Any]:
    def entry(x: Significance) -> dict[str, Any]:
        numbers = {name: getattr(x, name) for name in ("difference", "u", "p", "sigma", "more_than", "sampled")}
        return numbers | {"ratio": exp_of(x.difference, x.u or 1.0) if log else None}

    return {way: getattr(found, way) and entry(getattr(found, way)) for way in WAYS}


def _against_json(found: Against | None) -> dict[str, Any] | None:
    if found is None:
        return None
    return {"value": found.value, "u": found.u, "line": found.quote.line} | three_ways_json(found, found.quote.data.log)


def _between_json(result: Result) -> dict[str, Any] | None:
    if (found := result.tension) is None:
        return None
    groups = [
        {
            "name": group.name,
            "rows": group.rows,
            "quote": quotation.document(group.quote),
            "mu": shared.posterior_json(group.quote.mu, brief=True),
            "weighted": {"mean": group.weighted_mean, "sd": group.weighted_sd},
        }
        for group in found.groups
    ]
    pairs = [{"first": x.first, "second": x.second} | three_ways_json(x, result.data.log) for x in found.pairs]
    whole = {name: getattr(found, name) for name in ("chi2", "dof", "p", "linked", "failures")}
    return {"column": result.settings.between, **whole, "groups": groups, "pairs": pairs}


def document(result: Result) -> dict[str, Any]:
    return {"tension": _between_json(result), "against": _against_json(result.against)}


def joint_json(found: JointAgainst | None) -> dict[str, Any] | None:
    if found is None:
        return None
    each = [{"name": name} | (_against_json(x) or {}) for name, x in found.quantities.items()]
    return vars(found) | {"quantities": each}


def _columns(name: str, found: ThreeWays | None) -> dict[str, Any]:
    keys = ("sigma", "p", "more_than")
    return {f"{name}_{way}_{key}": getattr(getattr(found, way, None), key, None) for way in WAYS for key in keys}


def columns(result: Result) -> dict[str, Any]:
    """The last columns of a CSV row, where they were asked for. Of many pairs, the worst."""
    record: dict[str, Any] = {}
    if result.tension:
        worst = result.tension.worst
        record = {"tension_first": worst.first, "tension_second": worst.second} | _columns("tension", worst)
    return record | (_columns("against", result.against) if result.against else {})


def joint_columns(found: JointAgainst | None, name: str) -> dict[str, Any]:
    return _columns("against", found.quantities.get(name)) | {"against_joint_sigma": found.sigma} if found else {}
