"""Add to a combination what --between and --against ask for.

Tension is a matter of the results alone, so bounds and a prior of mu take no part: under --lower 0, any result would
rule out a prediction of 0. An external error cancels between groups, and counts against a prediction.
"""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import combinations

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import DARK, SCHMELLING, Quote
from sceptical_cli.answers.result import Result
from sceptical_cli.answers.tension import Against, Group, Pair, Significance, Tension
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.sceptical import Sceptical
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.against import POINT, against, as_stated, gaussian, one_value, significance
from sceptical_cli.jobs.combination import combine_group
from sceptical_cli.jobs.joint import joint
from sceptical_cli.methods.least_squares import least_squares
from sceptical_cli.methods.relative import with_relative_sources
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.numerics.precise import WIDE, Frame, difference
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.settings import Settings

Members = dict[str, np.ndarray]  # of each group, by their places among the included results
_MOST_PAIRS, _MOST_LINKED_PAIRS = 1225, 66  # all those of 50 groups, and of 12
_SCATTER = "The results scatter as a group, which the joint fit does not allow for: its sigma is likely to be too high."
_NOT_JOINT = (
    "The line quoted is not the joint fit's, so what this group shares with others cancels only in the sigma as "
    "stated. The other two take the groups as independent."
)


def with_tension(result: Result) -> Result:
    settings = result.settings
    if not settings.asks_tension:
        return result
    tension = None if settings.between is None else _between(result)
    return replace(result, tension=tension, against=_against(result) if settings.against else None)


def _plain(settings: Settings) -> Settings:
    """For the results alone, and by NUTS only where no other engine can answer."""
    engine = "auto" if settings.engine == "nuts" else settings.engine
    return replace(settings, engine=engine, lower=None, upper=None, mu_prior=None, external=None, above=(), below=())


def stated_errors(result: Result) -> tuple[float, float]:
    """The errors of the weighted average, up and down."""
    pdg, sd = result.pdg, result.weighted.sd
    return (pdg.plus / pdg.scale, pdg.minus / pdg.scale) if result.problem.asymmetric else (sd, sd)


def _against(result: Result) -> Against:
    settings, external = result.settings, result.quote.external
    if settings.against[0].quantity is not None:
        raise UserError("against= takes (value, u) here. Only a joint fit names its quantities.")
    better_engine = result.engine != "exact" and (result.reference or result.model.is_exact_for(result.problem))
    if settings.constrains_mu or external or better_engine:
        result = combine_group(result.data, _plain(settings))
    size = external.size if external else 0.0
    return against(settings.against[0], result.quote, result.weighted.mean, stated_errors(result), size)


def _between(whole: Result) -> Tension:
    data, settings, problem = whole.data, _plain(whole.settings), whole.problem
    members = _members(data, settings)
    place = np.array([row.group for row in data.included])
    ties = [np.outer(x.part.diagonal(), x.part.diagonal()) for x in problem.doubted]
    ties += [] if problem.correlation is None else [problem.correlation]
    linked = any(tie[place[:, None] != place].any() for tie in ties)
    found, within = (_jointly if linked else _each_alone)(whole, settings, members)
    return replace(found, chi2=max(whole.weighted.chi2 - within, 0.0))


def _members(data: Measurements, settings: Settings) -> Members:
    members: dict[str, list[int]] = {}
    place = f"{data.source.name}: --between {settings.between}"
    for k, row in enumerate(data.included):
        if not row.group:
            raise UserError(f'{place}: the result "{row.label}" is in no group. Fill in its cell, or --exclude it.')
        members.setdefault(row.group, []).append(k)
    if len(members) == 1:
        raise UserError(
            f'{place}: all included results are in the one group "{row.group}", so there is nothing to compare. Name '
            "a column that divides them."
        )
    return {name: np.array(places) for name, places in members.items()}


def _select(data: Measurements, places: np.ndarray) -> Measurements:
    """As the file states them."""
    data, among = data.as_stated or data, np.ix_(places, places)
    return replace(
        data,
        rows=tuple(data.included[k] for k in places),
        correlation=None if data.correlation is None else data.correlation[among],
        budget=tuple(replace(source, part=source.part[among]) for source in data.budget),
    )


def _group(name: str, data: Measurements, places: np.ndarray, quote: Quote, mean: float, sd: float) -> Group:
    return Group(name, tuple(data.numbers[k] for k in places), quote, mean, sd)


def _most_apart(stated: dict[tuple[int, int], Significance], most: int) -> list[tuple[int, int]]:
    return sorted(sorted(stated, key=lambda pair: -stated[pair].sigma)[:most])


def _said_once(cautions: list[tuple[str, str]]) -> tuple[str, ...]:
    """Each text, after the groups that it concerns."""
    texts = dict.fromkeys(text for _, text in cautions)
    return tuple(f"{', '.join(name for name, own in cautions if own == text)}: {text}" for text in texts)


def _each_alone(whole: Result, settings: Settings, members: Members) -> tuple[Tension, float]:
    """Also gives the chi² within the groups."""
    data, groups, sides, cautions, failures = whole.data, [], [], [], []
    for name, places in members.items():
        own = combine_group(with_relative_sources(_select(data, places), settings), settings)
        groups.append(_group(name, data, places, own.quote, own.weighted.mean, own.weighted.sd))
        sides.append(stated_errors(own))
        cautions += [(name, text) for text in own.quote.cautions or own.cautions]
        failures += [f'in the group "{name}", {text}' for text in (own.sampler.failures if own.sampler else ())]
    stated = {}
    for i, j in combinations(range(len(groups)), 2):
        gap = difference(groups[i].weighted_mean, groups[j].weighted_mean)
        stated[i, j] = as_stated(gap, math.hypot(sides[i][gap > 0], sides[j][gap <= 0]))
    pairs = tuple(_pair(stated[i, j], groups[i], groups[j]) for i, j in _most_apart(stated, _MOST_PAIRS))
    within = sum(weighted(whole.problem.select(places)).chi2 for places in members.values())
    return Tension(tuple(groups), pairs, False, _said_once(cautions), tuple(failures)), within


def _pair(stated: Significance, first: Group, second: Group) -> Pair:
    a, b = first.quote, second.quote
    with_bias = significance(a.safe, b.safe) if a.safe and b.safe else None
    return Pair(stated, significance(a.mu, b.mu), with_bias, first.name, second.name)


def _jointly(whole: Result, settings: Settings, members: Members) -> tuple[Tension, float]:
    """The differences are fitted with relative sources at the one value of all results, where they cancel exactly."""
    _check_joint(whole, len(members))
    names, settings = list(members), replace(settings, engine="gibbs", against=())
    data = _as_quantities(whole.data, names)
    design, stated = Design.of(data, settings), {}
    plain, differences = least_squares(design.problem), {}
    for i, j in combinations(range(len(names)), 2):
        frame, row = differences[i, j] = _difference(design, i, j)
        sd = float(np.linalg.norm(row @ plain.spread))
        stated[i, j] = as_stated(float(frame.position(row @ plain.mean, sd)), frame.width(sd))
    chosen = _most_apart(stated, _MOST_LINKED_PAIRS)
    design = replace(
        design,
        watched=(*names, *(f"{names[i]} - {names[j]}" for i, j in chosen)),
        frames=(*design.frames, *(differences[pair][0] for pair in chosen)),
        readout=np.vstack([design.readout, *(differences[pair][1] for pair in chosen)]),
    )
    fit = joint(data, settings, design, "")
    own = _at_own_values(data, settings, names) if data.as_stated else fit
    groups, cautions = [], []
    for k, (key, quote) in enumerate(own.quotes.items()):
        name, mean, sd = names[k], own.weighted.means[k], own.weighted.sds[k]
        groups.append(_group(name, data, members[name], replace(quote, quantity=name, unit=data.unit), mean, sd))
        if quote.line in (DARK, SCHMELLING):
            cautions.append((name, _NOT_JOINT))
        elif key in own.scattered:
            cautions.append((name, _SCATTER))
    gaps = zip(chosen, fit.watched[len(names) :], strict=True)
    pairs = tuple(_linked_pair(stated[i, j], gap, groups[i], groups[j]) for (i, j), gap in gaps)
    failed = (f"in the fit of the groups, {text}" for x in (fit, own) if x.sampler for text in x.sampler.failures)
    return Tension(tuple(groups), pairs, True, _said_once(cautions), tuple(dict.fromkeys(failed))), plain.chi2


def _check_joint(whole: Result, groups: int) -> None:
    settings = whole.settings
    start = f"{whole.data.source.name}: shared errors link the groups of --between {settings.between}, so they need a"
    if settings.model not in defaults.JOINT_MODELS:
        raise UserError(f"{start} joint fit, which --model {settings.model} lacks. Leave out --model.")
    if groups > defaults.MAX_QUANTITIES or whole.problem.n > defaults.MAX_RESULTS_JOINT:
        raise UserError(
            f"{start} joint fit, which takes at most {defaults.MAX_RESULTS_JOINT} results in "
            f"{defaults.MAX_QUANTITIES} groups. Compare fewer at a time."
        )


def _as_quantities(data: Measurements, names: list[str]) -> Measurements:
    """A joint fit would read a name such as "a-b" as a difference, so the groups are numbered."""
    rows = (replace(row, group=f"g{names.index(row.group or '')}") if row.included else row for row in data.rows)
    return replace(data, rows=tuple(rows))


def _at_own_values(data: Measurements, settings: Settings, names: list[str]) -> Joint:
    """For each group's own answer, a relative source is a share of that group's value."""
    assert data.as_stated
    stated = _as_quantities(data.as_stated, names)
    measured = [row.group for row in stated.included]
    own = with_relative_sources(stated, settings, Design.of(stated, settings).problem, measured)
    return joint(own, settings, Design.of(own, settings), "")


def _difference(design: Design, i: int, j: int) -> tuple[Frame, np.ndarray]:
    """The frame and the readout of one quantity less another."""
    a, b = design.frames[i], design.frames[j]
    frame = Frame(WIDE.subtract(a.origin, b.origin), max(a.scale, b.scale))
    return frame, design.readout[i] * float(a.scale / frame.scale) - design.readout[j] * float(b.scale / frame.scale)


def _linked_pair(stated: Significance, gap: Posterior, first: Group, second: Group) -> Pair:
    """The difference is held against 0; and, with the first group's bias, against the second group's."""
    if {first.quote.line, second.quote.line} & {DARK, SCHMELLING}:
        return _pair(stated, first, second)
    zero, with_bias = Decimal(0), None
    if first.quote.safe and second.quote.safe:
        bias = one_value(zero, second.quote.safe.scale)
        student = ExactDistribution(partial(Sceptical, prior=Prior(1.0, 1.0)), bias)  # 2 degrees of freedom
        with_bias = significance(WithBias.of(gap, first.quote.safe.scale), Posterior(student, bias, gap.level))
    posterior = significance(gap, gaussian(zero, POINT * gap.width, gap.level))
    return Pair(stated, posterior, with_bias, first.name, second.name)
