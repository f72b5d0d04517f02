"""Several quantities, fitted at once."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.factors import SharedFactors
from sceptical_cli.answers.joint_modes import Cloud, JointMode, separated
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.shown import Shown
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.methods.least_squares import LinearFit
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.numerics.summary import Summary
from sceptical_cli.question.design import Design
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


def correlation_of(covariance: np.ndarray) -> np.ndarray:
    sd = np.sqrt(np.diag(covariance))
    matrix = np.clip((covariance + covariance.T) / 2 / np.outer(sd, sd), -1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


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

    @classmethod
    def of(cls, fit: LinearFit, design: Design) -> LeastSquares:
        readout = design.readout[: len(design.names)]
        spread = readout @ fit.spread
        scaled = list(zip(design.frames, readout @ fit.mean, np.linalg.norm(spread, axis=1), strict=False))
        means: list[float] = [frame.position(mean, sd) for frame, mean, sd in scaled]
        sds = [frame.width(sd) for frame, _, sd in scaled]
        p_value = chi2_p_value(fit.chi2, fit.dof) if fit.dof else None
        return cls(means, sds, correlation_of(spread @ spread.T), fit.chi2, fit.dof, p_value, fit.pulls)


@dataclass(frozen=True, eq=False, repr=False)
class Joint(SharedFactors, Shown):
    data: Measurements
    settings: Settings
    column: str | int  # of the quantities
    design: Design
    parts: Parts
    weighted: LeastSquares
    engine: str  # where the numbers come from: "exact", "gibbs" or "nuts"
    watched: list[Posterior]  # as in Design
    correlation_matrix: np.ndarray  # of the quantities, with NaN where a variance does not exist
    cloud: Cloud
    variables: dict[str, Summary] = field(default_factory=dict)  # r[k], r_shared[k] and r_source[k]
    with_bias: dict[str, WithBias] = field(default_factory=dict)  # of the quantities that a result measures alone
    cautions: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    extrapolated: tuple[str, ...] = ()  # the quantities that have a mode well beyond all of their results
    sampler: SamplerReport | None = None  # of NUTS if it ran, or else of the Gibbs engine: the worst of `reports`
    gibbs: SamplerReport | None = None
    reports: tuple[SamplerReport, ...] = ()  # on each of `watched`
    draws: Draws | None = None  # of NUTS; their mu is the unknowns of `design.problem`

    @property
    def problem(self) -> Problem:
        return self.design.problem

    @cached_property
    def quantities(self) -> dict[str, Posterior]:
        return dict(zip(self.design.names, self.watched, strict=False))

    @property
    def ok(self) -> bool:
        return self.sampler is None or self.sampler.ok

    @cached_property
    @usual_arithmetic()
    def modes(self) -> list[JointMode]:
        """Most probable first; empty if there is only one."""
        return separated(self.cloud, self.watched, self.design.watched)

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

    def __repr__(self) -> str:
        return f"Joint(model={self.settings.model!r}, engine={self.engine!r}, {self.quantities}, ok={self.ok})"
