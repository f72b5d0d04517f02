"""How to quote it: the sentences that a report offers for a paper."""

from __future__ import annotations

from collections.abc import Mapping

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.families import family_of
from sceptical_cli.output.numbers import Style, percent, with_unit
from sceptical_cli.output.page import cell_text
from sceptical_cli.output.views import bias, doubts, ratios, remarks, shared
from sceptical_cli.question.prior import Prior

_SCATTER = "The results scatter more, as a group, than this model expects."


def value(mu: Posterior, unit: str | None, style: Style) -> str:
    if mu.is_separated:
        return f"{len(mu.modes)} separate modes{f', in {unit}' if unit else ''}: {remarks.modes(mu, style)}"
    return with_unit(cell_text(shared.mean_and_sd(mu, style)), unit)


def _kind(mu: Posterior) -> str:
    if isinstance(mu, WithBias) and not mu.ratio:
        return " (median ± half the central 68% interval)"
    if mu.ratio or mu.sd is None:
        return " (median and central 68%)"
    return " (posterior mean ± standard deviation)"


def _statement(mu: Posterior, unit: str | None, style: Style) -> str:
    if mu.is_separated:
        kind, where = "", remarks.region(mu, style)
    else:
        kind, where = _kind(mu), with_unit(ratios.between(mu, *mu.interval, style), unit)
    interval = f", with {percent(mu.level)} probability in {where}" if mu.resolves_level else ""
    return f"{value(mu, unit, style)}{kind}{interval}"


def of_joint(answer: Joint, style: Style) -> str:
    units = dict(zip(answer.quantities, answer.design.units, strict=True))

    def listed(posteriors: Mapping[str, Posterior]) -> str:
        """If all are quoted alike, as mean ± sd for instance, that is said once at the end."""
        kinds = {_kind(mu) for mu in posteriors.values()}
        if len(kinds) == 1 and not any(mu.is_separated for mu in posteriors.values()):
            values = (f"{name} = {value(mu, units[name], style)}" for name, mu in posteriors.items())
            return ", ".join(values) + kinds.pop()
        return "; ".join(f"for {name}, {_statement(mu, units[name], style)}" for name, mu in posteriors.items())

    sentences = [f"{_method(answer)} gives, in a joint fit, {listed(answer.quantities)}."]
    if answer.modes:
        sentences.append("The joint posterior has several modes.")
    if answer.with_bias:
        scales = ", ".join(bias.size(biased, units[name]) for name, biased in answer.with_bias.items())
        sentences.append(
            f"Allowing for a bias that all results for a quantity share gives {listed(answer.with_bias)}. "
            f"Each bias is Student's t with 2 degrees of freedom; the scales are {scales}."
        )
    if "scatter" in answer.flags:
        sentences.append(_SCATTER)
    return " ".join(sentences)


def _method(answer: Result | Joint) -> str:
    """The subject of the first sentence: which combination, of which results."""
    data, symbols = answer.data, _symbols(answer.settings.prior)
    kind = "result" if data.correlation is None else "correlated result"
    results = f"{len(data.included):,} {kind}{'s' if len(data.included) > 1 else ''}"
    if data.log:
        results = f"the logarithms of {results}"
    if answer.doubted:
        which = doubts.listed(answer.problem.doubted, f"a gamma prior on 1/r², {symbols}")
        each = "each of " if len(answer.doubted) > 1 else ""
        results += f", with an unknown factor r on the uncertainty from {each}{which},"
    return f"{family_of(answer.settings.model).title.replace('{prior}', symbols)} of {results}"


def _symbols(prior: Prior) -> str:
    return f"δ = {prior.delta:.6g}, λ = {prior.lam:.6g}"
