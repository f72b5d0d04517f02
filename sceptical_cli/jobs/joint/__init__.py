"""Choose the engines for a fit of several quantities, and run them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sceptical_cli import defaults, reading
from sceptical_cli.answers.joint import Joint, LeastSquares, correlation_of, gaussians
from sceptical_cli.answers.joint_modes import Cloud
from sceptical_cli.engines import exact, gibbs, nuts
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families import family_of
from sceptical_cli.engines.families.sceptical import Sceptical
from sceptical_cli.engines.family import IGNORES_DOF
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.errors import UserError, check_choice
from sceptical_cli.jobs import against, flags, loading, sampled
from sceptical_cli.jobs.combination import Sampling
from sceptical_cli.jobs.joint.quotes import with_quotes
from sceptical_cli.methods.least_squares import least_squares
from sceptical_cli.methods.relative import with_relative_sources
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.numerics.summary import QUANTILES, Summary
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.process.quiet import one_blas_thread
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.presentation import named_parts
from sceptical_cli.question.settings import Settings

_FOR_ONE_QUANTITY = ("lower", "upper", "mu_prior", "above", "below")
_MOST_CAUTIONS = 2  # on the Monte Carlo error, for the worst quantities
_TIED = 30  # a condition number of the unknowns' correlation matrix
_IGNORES_DOF = "The joint fit ignores the stated degrees of freedom."


def load(table: Any, column: str | int, **options: Any) -> tuple[Measurements, Settings, Design]:
    check_choice("--model", str(options.get("model") or Settings.model), defaults.JOINT_MODELS)
    for name in _FOR_ONE_QUANTITY:
        if options.get(name) not in (None, ()):
            raise UserError(f"{name}= is for one quantity, and a joint fit cannot use it. Leave it out.")
    if not reading.is_table(table):
        raise UserError("quantity= names a column, so it needs a file or a DataFrame.")
    data, settings = loading.load(table, quantity=column, **options)
    named_parts(data, settings.reading.part)  # to refuse a bad one before the work
    design = stated = Design.of(data, settings)
    against.check_quantities(settings.against, design.names)
    measured = [frozenset(terms.items()) for terms in stated.terms]
    data = with_relative_sources(data, settings, stated.problem, measured)
    if data.as_stated:
        design = Design.of(data, settings)
    if settings.bias and not data.log and len(set(design.units)) > 1:
        raise UserError("--bias gives one size, but the quantities differ in unit. Leave it out, or give --bias 0.")
    source = replace(data.source, warnings=(*data.source.warnings, *design.warnings))
    return replace(data, source=source), settings, design


def joint(
    data: Measurements,
    settings: Settings,
    design: Design,
    column: str | int,
    reporter: Reporter = SILENT,
    waiter: Callable[[Sampling, Joint], Draws] | None = None,
) -> Joint:
    """The numbers come from least squares or the Gibbs engine, and NUTS checks them. `waiter` runs it."""
    family, problem = family_of(settings.model), design.problem
    has_factors = bool(family.factors or problem.doubted)
    if has_factors and settings.engine == "exact":
        raise UserError(
            "--engine exact can fit several quantities only by least squares: --model weighted, with no --doubt. For "
            "the numbers alone, use --engine gibbs."
        )
    with one_blas_thread():
        known = _by_least_squares(data, settings, design, column)
        known = _by_gibbs(known) if has_factors else replace(known, scattered=_scattered(known))
    if settings.engine in ("exact", "gibbs"):
        return _finished(known)
    if settings.engine == "auto" and problem.n > defaults.MAX_RESULTS_AUTO_NUTS:
        why = f"With over {defaults.MAX_RESULTS_AUTO_NUTS} results NUTS is not run; --engine nuts runs it."
        return _finished(replace(known, cautions=(*known.cautions, why)))

    nuts.check_size(problem, settings)
    sampling = partial(_sample, known)
    if settings.engine == "nuts":
        tails = _finished(known).against if settings.against else None  # the Gaussians reach farther than draws
        return replace(_finished(_by_nuts(_checked(known, sampling(reporter)))), against=tails)
    known = _finished(known)
    return _checked(known, waiter(sampling, known) if waiter else sampling(reporter))


def _by_least_squares(data: Measurements, settings: Settings, design: Design, column: str | int) -> Joint:
    fit = least_squares(design.problem)
    (watched, cloud), weighted = gaussians(fit, design, settings.level), LeastSquares.of(fit, design)
    parts = Parts.of(design.problem, level=family_of(settings.model).scales_blocks)
    return Joint(data, settings, column, design, parts, weighted, "exact", watched, weighted.correlation, cloud)


def _by_gibbs(plain: Joint) -> Joint:
    design, settings, numbers = plain.design, plain.settings, plain.data.numbers
    model = LinearModel.of(design.problem, plain.split, settings.prior, family_of(settings.model).factors)
    found = gibbs.sample(model, settings, design.readout)
    failures = found.convergence.failures([*design.watched, *found.names(numbers)], settings.jump)
    marginals = [found.distribution(k, mu.problem) for k, mu in enumerate(plain.watched)]
    reports = tuple(sampled.gibbs_report(found, k, x, design.frames[k], failures) for k, x in enumerate(marginals))
    cloud = Cloud(found.sweeps.mu.reshape(len(found.weights), -1), found.weights, found.factors(numbers))
    overall, integrals = _worst(reports), _integrals(plain)
    worst = np.argsort(-found.convergence.error[: len(design.names)])
    cautions = [f"{design.names[k]}: {text}" for k in worst if k not in integrals for text in found.cautions(k)]
    return replace(
        _with_marginals(plain, [integrals.get(k, x) for k, x in enumerate(marginals)], found.covariance()),
        engine="gibbs",
        cloud=cloud,
        variables=found.variables(numbers),
        cautions=tuple(cautions[:_MOST_CAUTIONS]),
        scattered=_scattered(plain, found.centres if family_of(settings.model).factors else None),
        sampler=overall,
        gibbs=overall,
        reports=reports,
    )


def _integrals(answer: Joint) -> dict[int, Distribution]:
    """A quantity whose results are independent of each other, and of all the rest, is integrated as in `combine`."""
    design, density, found = answer.design, partial(Sceptical, prior=answer.settings.prior), {}
    for problem, columns in design.unlinked if family_of(answer.settings.model).factors else ():
        for k in range(len(design.names)):
            if problem.independent and design.readout[k, columns].any() and (alone := design.alone(k)):
                found[k] = ExactDistribution(density, alone)
    return {k: integral for k, integral in found.items() if integral.error < exact.TARGET}


def _scattered(answer: Joint, centres: Centres | None = None) -> tuple[str, ...]:
    """Results that nothing links are judged apart, as `combine` would judge them."""
    design, found = answer.design, np.zeros(answer.problem.design.shape[1], bool)
    for problem, columns in design.unlinked:
        fit = least_squares(problem)
        p_value = chi2_p_value(fit.chi2, fit.dof) if fit.dof else None
        found[columns] = flags.scattered(problem, answer.settings.prior, p_value, centres if columns.all() else None)
    return tuple(name for name, readout in zip(design.names, design.readout, strict=False) if readout[found].any())


def _with_marginals(answer: Joint, marginals: Sequence[Distribution], covariance: np.ndarray) -> Joint:
    watched = [replace(mu, scaled=scaled) for mu, scaled in zip(answer.watched, marginals, strict=True)]
    count = len(answer.design.names)
    matrix, missing = correlation_of(covariance[:count, :count]), [mu.sd is None for mu in watched[:count]]
    matrix[missing], matrix[:, missing] = np.nan, np.nan
    return replace(answer, watched=watched, correlation_matrix=matrix)


def _sample(known: Joint, reporter: Reporter) -> Draws:
    """NUTS steps along the axes. Where a large shared error ties the unknowns together, it gets uncorrelated ones."""
    problem, settings = known.design.problem, known.settings
    spread = least_squares(problem).spread
    variances, axes = np.linalg.eigh(correlation_of(spread @ spread.T))
    turn = np.eye(len(axes))
    if problem.correlation is not None and variances[-1] > _TIED * variances[0]:
        turn = np.linalg.norm(spread, axis=1)[:, None] * axes * np.sqrt(np.abs(variances))
    turned = replace(problem, matrix=problem.matrix @ turn)
    draws = nuts.sample(family_of(settings.model), turned, known.split, settings, known.data.numbers, reporter)
    return replace(draws, mu=draws.mu @ turn.T)


def _each(draws: Draws, design: Design) -> list[Draws]:
    """The draws of each thing watched, as if it were the one mu. The first has the factors too."""
    columns = enumerate(zip(design.frames, design.readout, strict=True))
    return [replace(draws, frame=frame, mu=draws.mu @ x, others={} if k else draws.others) for k, (frame, x) in columns]


def _checked(known: Joint, draws: Draws) -> Joint:
    """Hold the draws to the known posterior of each quantity."""
    design, earlier = known.design, known.reports or [None] * len(known.watched)
    reports = tuple(
        sampled.both(nuts.judge(own, mu.scaled, sampled.moments(mu.scaled), before, name), before)
        for name, own, mu, before in zip(design.watched, _each(draws, design), known.watched, earlier, strict=True)
    )
    return replace(known, draws=draws, sampler=_worst(reports), reports=reports)


def _worst(reports: Sequence[SamplerReport]) -> SamplerReport:
    """One report with the worst diagnostics of all. Figures that have a unit stay in each quantity's own."""
    return replace(
        reports[0],
        mean=None,
        sd=None,
        mcse=None,
        quoted_mcse=None,
        ess=min((report.ess for report in reports if report.ess), default=None),
        r_hat=max((report.r_hat for report in reports if report.r_hat), default=None),
        deviation=max((report.deviation for report in reports if report.deviation is not None), default=None),
        failures=tuple(dict.fromkeys(text for report in reports for text in report.failures)),
        diagnostics={name: row for report in reports for name, row in report.diagnostics.items()},
    )


def _by_nuts(known: Joint) -> Joint:
    """Quote the draws in place of the known numbers."""
    assert known.draws
    each, marginals, cautions = _each(known.draws, known.design), [], []
    for name, own, mu, report in zip(known.design.watched, each, known.watched, known.reports, strict=True):
        marginal, doubts = sampled.from_draws(own, mu.problem, report.ess or 1, mu.scaled)
        marginals.append(marginal)
        cautions += [f"{name}: {text}" for text in doubts]
    points = np.column_stack([own.mu.ravel() for own in each])
    r = {name: each[0].columns[name].ravel() for name in known.variables}
    return replace(
        _with_marginals(known, marginals, np.atleast_2d(np.cov(points, rowvar=False))),
        engine="nuts",
        cloud=Cloud(points, np.full(len(points), 1 / len(points)), r),
        variables={name: _summary(r[name], like) for name, like in known.variables.items()},
        cautions=tuple(cautions),
        gibbs=None,
    )


def _summary(draws: np.ndarray, like: Summary) -> Summary:
    """`like` says which moments exist."""
    quantiles = dict(zip(QUANTILES, np.quantile(draws, QUANTILES).tolist(), strict=True))
    return Summary(like.mean and float(draws.mean()), like.sd and float(draws.std(ddof=1)), quantiles)


def _finished(answer: Joint) -> Joint:
    cautions = family_of(answer.settings.model).cautions(answer.design.problem, answer.settings.prior)
    cautions = [_IGNORES_DOF if text == IGNORES_DOF else text for text in cautions]
    with one_blas_thread():
        answer = with_quotes(replace(answer, cautions=(*answer.cautions, *cautions)))
    return replace(answer, against=against.of_joint(answer)) if answer.settings.against else answer
