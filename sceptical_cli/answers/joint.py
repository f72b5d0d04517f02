"""Several quantities, fitted at once."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sceptical_cli.answers import propagation
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.budget import Contribution, Part, contributions, parts_of
from sceptical_cli.answers.factors import SharedFactors
from sceptical_cli.answers.joint_modes import Cloud, JointMode, separated
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import Quote
from sceptical_cli.answers.shown import Shown
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.methods.least_squares import LinearFit
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.presentation import named_parts
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from sceptical_cli.answers.tension import JointAgainst

_GAUSSIAN_DRAWS = 40_000


def correlation_of(covariance: np.ndarray) -> np.ndarray:
    sd = np.sqrt(np.diag(covariance))
    matrix = np.clip((covariance + covariance.T) / 2 / np.outer(sd, sd), -1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def gaussians(fit: LinearFit, design: Design, level: float) -> tuple[list[Posterior], Cloud]:
    """A linear fit as the posterior of each thing that the design watches, and as draws."""
    means, spread = design.readout @ fit.mean, design.readout @ fit.spread
    watched = []
    for k, (mean, sd) in enumerate(zip(means[:, None], np.linalg.norm(spread, axis=1)[:, None], strict=True)):
        as_one = Problem(design.frames[k], mean, np.zeros(1), sd, sd, log=design.problem.log)
        watched.append(Posterior(ExactDistribution(Weighted, as_one), design.alone(k) or as_one, level))
    points = means + np.random.default_rng(0).standard_normal((_GAUSSIAN_DRAWS, len(fit.mean))) @ spread.T
    return watched, Cloud(points, np.full(len(points), 1 / len(points)), {})


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """With every uncertainty as stated. `p_value` is None if there is no degree of freedom."""

    means: list[float]
    sds: list[float]
    correlation: np.ndarray
    chi2: float
    dof: int
    p_value: float | None
    pulls: list[float | None]  # of the included results
    sources: list[tuple[Contribution, ...]]  # of each quantity's variance; none without a budget

    @classmethod
    def of(cls, fit: LinearFit, design: Design) -> LeastSquares:
        readout = design.readout[: len(design.names)]
        spread = readout @ fit.spread
        scaled = list(zip(design.frames, readout @ fit.mean, np.linalg.norm(spread, axis=1), strict=False))
        means: list[float] = [frame.position(mean, sd) for frame, mean, sd in scaled]
        sds = [frame.width(sd) for frame, _, sd in scaled]
        p_value = chi2_p_value(fit.chi2, fit.dof) if fit.dof else None
        levers = readout @ fit.levers / np.linalg.norm(spread, axis=1, keepdims=True)
        sources = [contributions(design.problem.budget, own, sd) for own, sd in zip(levers, sds, strict=True)]
        return cls(means, sds, correlation_of(spread @ spread.T), fit.chi2, fit.dof, p_value, fit.pulls, sources)


@dataclass(frozen=True, eq=False, repr=False)
class Joint(SharedFactors, Shown):
    data: Measurements
    settings: Settings
    column: str | int  # of the quantities
    design: Design
    split: Parts
    weighted: LeastSquares
    engine: str  # where the numbers come from: "exact", "gibbs" or "nuts"
    watched: list[Posterior]  # as in Design
    correlation_matrix: np.ndarray  # of the quantities, with NaN where a variance does not exist
    cloud: Cloud
    variables: dict[str, Summary] = field(default_factory=dict)  # r[k], r_shared[k] and r_source[k]
    quotes: dict[str, Quote] = field(default_factory=dict)  # the answers to print, which need not be `quantities`
    with_bias: dict[str, WithBias] = field(default_factory=dict)  # `quantities` with a bias that all results share
    cautions: tuple[str, ...] = ()
    scattered: tuple[str, ...] = ()  # the quantities whose results disagree as a group
    extrapolated: tuple[str, ...] = ()  # those whose median, or a mode, lies well beyond what their results give
    sampler: SamplerReport | None = None  # of NUTS if it ran, or else of the Gibbs engine: the worst of `reports`
    gibbs: SamplerReport | None = None
    reports: tuple[SamplerReport, ...] = ()  # on each of `watched`
    draws: Draws | None = None  # of NUTS; their mu is the unknowns of `design.problem`
    against: JointAgainst | None = None  # under --against

    @property
    def problem(self) -> Problem:
        return self.design.problem

    @cached_property
    def quantities(self) -> dict[str, Posterior]:
        return dict(zip(self.design.names, self.watched, strict=False))

    @property
    def flags(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(word for name in self.quantities for word in self.flags_of(name)))

    def flags_of(self, name: str) -> list[str]:
        found = {"scatter": name in self.scattered, "unresolved": not self.quantities[name].resolves_level}
        found["extrapolates"] = name in self.extrapolated
        return [word for word, present in found.items() if present]

    @property
    def sources(self) -> dict[str, tuple[Contribution, ...]]:
        """Of each quantity's variance in least squares, whatever the model."""
        return dict(zip(self.design.names, self.weighted.sources, strict=True))

    @cached_property
    def parts(self) -> dict[str, tuple[Part, ...]]:
        """The same, as --part groups them."""
        named, fit = named_parts(self.data, self.settings.reading.part), self.weighted
        return {name: parts_of(fit.sources[k], fit.sds[k], named) for k, name in enumerate(self.design.names)}

    @property
    def ok(self) -> bool:
        return self.sampler is None or self.sampler.ok

    @cached_property
    @usual_arithmetic()
    def modes(self) -> list[JointMode]:
        """Most probable first; empty if there is only one."""
        return separated(self.cloud, self.watched, self.design.watched, self.settings.prior.typical_r)

    @property
    def rescalings(self) -> list[Summary | None]:
        """The r of each row of the table; None if it is left out or has no r."""
        return [self.variables.get(f"r[{k}]") for k, _ in enumerate(self.data.rows, 1)]

    @cached_property
    def labels(self) -> dict[str, str]:
        """What each r belongs to. A label that several results have gets its quantity."""
        rows = self.data.included
        given = [row.label for row in rows]
        own = {
            k: row.label if given.count(row.label) == 1 else f"{row.label} ({row.group})"
            for k, row in zip(self.data.numbers, rows, strict=True)
        }
        labels = {f"r[{k}]": label for k, label in own.items()}
        for name, block in self.blocks.items():
            members = ", ".join(own[k] for k in block)
            if len(block) > 2:
                members = "all results" if len(block) == len(rows) else f"{own[block[0]]} and {len(block) - 1} others"
            source = "pooled sources" if len(self.block_sources[name]) > 1 else self.block_source(name) or "shared"
            labels[name] = f"{source}: {members}"
        return labels | {name: f"{source.name}, doubted" for name, source in self.doubted.items()}

    @property
    def covariance_matrix(self) -> np.ndarray:
        sds = np.array([mu.sd for mu in self.quantities.values()], float)
        return self.correlation_matrix * np.outer(sds, sds)

    @property
    def correlation(self) -> pd.DataFrame:
        return self._labelled(self.correlation_matrix)

    @property
    def covariance(self) -> pd.DataFrame:
        return self._labelled(self.covariance_matrix)

    def _labelled(self, matrix: np.ndarray) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(matrix, list(self.quantities), list(self.quantities))

    @cached_property
    @usual_arithmetic()
    def idata(self) -> Any:
        """The draws as ArviZ holds them (InferenceData before ArviZ 1, then DataTree); None without NUTS."""
        if self.draws is None:
            return None
        from sceptical_cli.engines.nuts.arviz_bridge import inference_data

        return inference_data(self.draws, self.data, self.design)

    def to_ufloats(self) -> dict[str, Any]:
        """Each quoted value ± u, as correlated numbers of the `uncertainties` library; under `log`, of the ratios."""
        return dict(
            zip(self.quotes, propagation.ufloats([*self.quotes.values()], self.correlation_matrix), strict=True)
        )

    def to_gvars(self) -> dict[str, Any]:
        """The same as `gvar` numbers."""
        return dict(zip(self.quotes, propagation.gvars([*self.quotes.values()], self.correlation_matrix), strict=True))

    def __repr__(self) -> str:
        return f"Joint(model={self.settings.model!r}, engine={self.engine!r}, {self.quantities}, ok={self.ok})"
