"""One combination. What costs time is worked out when it is first asked for."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.answers import propagation
from sceptical_cli.answers.averages import PdgAverage, Prediction, WeightedAverage
from sceptical_cli.answers.bias import WithBias
from sceptical_cli.answers.budget import Blue, Contribution, Part, parts_of
from sceptical_cli.answers.factors import SharedFactors
from sceptical_cli.answers.lazy import Lazy
from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.answers.quote import Quote
from sceptical_cli.answers.ratio import Ratio
from sceptical_cli.answers.shown import Shown
from sceptical_cli.engines.distribution import Nuisance
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.families import family_of
from sceptical_cli.engines.families.weighted import Weighted
from sceptical_cli.engines.family import Family
from sceptical_cli.engines.gibbs import moments
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.numerics.summary import QUANTILES, Summary
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.presentation import named_parts
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from sceptical_cli.answers.tension import Against, Tension


class Chance(NamedTuple):
    side: str  # "above" or "below"
    threshold: Decimal
    p: float
    rest: float  # 1 - p, with digits of its own


def chances(mu: Posterior, settings: Settings) -> list[Chance]:
    """What --above and --below ask for."""
    found = []
    for side, thresholds in ("above", settings.above), ("below", settings.below):
        for x in thresholds:
            above, below = mu.above(settings.as_mu(x)), mu.below(settings.as_mu(x))
            found.append(Chance(side, x, above, below) if side == "above" else Chance(side, x, below, above))
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Result(SharedFactors, Shown):
    data: Measurements
    settings: Settings
    engine: str  # where the numbers come from: "exact", "gibbs" or "nuts"
    mu: Posterior
    weighted: WeightedAverage
    pdg: PdgAverage
    nuisance: Nuisance | Draws | None  # the source of everything but mu
    cautions: tuple[str, ...]  # what limits the numbers, such as a moment that does not exist
    split: Parts | None = None  # own and shared errors, where a sampler gives the numbers
    sampler: SamplerReport | None = None  # of NUTS if it ran, or else of the Gibbs engine
    gibbs: SamplerReport | None = None  # of the Gibbs engine, where it gives the numbers
    draws: Draws | None = None  # of NUTS
    reference: Result | None = None  # another engine's answer, where the draws are quoted in its place
    with_bias: WithBias | None = None  # allowing for a bias that all results share
    lazy_quote: Lazy[Quote] | None = None
    lazy_cautious: Lazy[Posterior] | None = None
    without_constraints: Result | None = None  # only where there are bounds or a prior of mu: see `unconstrained`
    scatters: bool = False  # the results disagree as a group
    extrapolates: bool = False  # the median, or a mode, lies well beyond every result
    conflicts: tuple[str, ...] = ()  # the options about mu that contradict the results
    tension: Tension | None = None  # under --between
    against: Against | None = None  # under --against

    @property
    def quote(self) -> Quote:
        """The answer to print. `mu` is the posterior of the run's own model, which need not be the line quoted."""
        assert self.lazy_quote
        return self.lazy_quote.value

    @property
    def model(self) -> Family:
        return family_of(self.settings.model)

    @property
    def problem(self) -> Problem:
        return self.mu.problem

    @property
    def ratio(self) -> Ratio | None:
        """Under --log, where `mu` is its logarithm."""
        return self.mu.ratio

    @property
    def cautious(self) -> Posterior | None:
        """Under the cautious prior, where this is the exact answer under the paper's."""
        return self.lazy_cautious.value if self.lazy_cautious else None

    @property
    def unconstrained(self) -> Result | None:
        """The same run without bounds or a prior of mu. None where that would take a second NUTS run."""
        return self.without_constraints if self.settings.constrains_mu else self

    @cached_property
    @usual_arithmetic()
    def blue(self) -> Blue:
        return Blue.of(self.data, self.mu.problem)

    @cached_property
    @usual_arithmetic()
    def prediction(self) -> Prediction | None:
        """Of a new result's true value, in a model that lets the true values scatter."""
        if self.model.prediction is None:
            return None
        level = self.settings.level
        places = self.model.prediction(self.nuisance, np.array([1 - level, 1, 1 + level]) / 2)
        return Prediction.of(places, self.mu.problem, level)

    @property
    def pdg_applies(self) -> bool:
        """The PDG average takes the results as independent."""
        return self.mu.problem.correlation is None

    @property
    def sources(self) -> tuple[Contribution, ...]:
        """Of BLUE's variance, whatever the model."""
        return self.blue.sources

    @property
    def is_blue(self) -> bool:
        """Whether the model's posterior is the weighted average itself."""
        plain = not (self.problem.asymmetric or self.doubted or self.settings.constrains_mu or self.engine == "nuts")
        return plain and self.model.density is Weighted

    @property
    def blue_external(self) -> float | None:
        """The size of --external, beside BLUE's value."""
        external = self.settings.external
        return external.size(self.weighted.mean, self.data.log) if external else None

    @property
    def parts(self) -> tuple[Part, ...]:
        """Of BLUE's uncertainty, as --part groups its sources."""
        named = named_parts(self.data, self.settings.reading.part)
        return parts_of(self.sources, self.blue.sd, named) if named else ()

    @property
    def flags(self) -> list[str]:
        chances = [self.mu.resolves(min(chance.p, chance.rest)) for chance in self.chances]
        unresolved = self.engine != "exact" and not (self.mu.resolves_level and all(chances))
        found = {"scatter": self.scatters, "conflict": self.conflicts, "unresolved": unresolved}
        found["extrapolates"] = self.extrapolates
        return [word for word, present in found.items() if present]

    @property
    def uses_prior(self) -> bool:
        if any(source.eps is None for source in self.mu.problem.doubted):
            return True
        return self.draws.reads_prior if self.draws else bool(self.model.uses_prior)

    @property
    def ok(self) -> bool:
        return (self.sampler is None or self.sampler.ok) and not (self.tension and self.tension.failures)

    @cached_property
    def chances(self) -> list[Chance]:
        return chances(self.mu, self.settings)

    @property
    def probabilities(self) -> list[tuple[str, Decimal, float]]:
        return [chance[:3] for chance in self.chances]

    @cached_property
    @usual_arithmetic()
    def variables(self) -> dict[str, Summary]:
        """mu, then r[k] for the result in row k of the table, or whatever else the model has."""
        others: dict[str, Summary] = {}
        if isinstance(self.nuisance, Draws):
            others = {name: self._summarise(name, x) for name, x in self.nuisance.columns.items() if name != "mu"}
        elif self.nuisance:
            others = self.nuisance.variables(self.data.numbers)
        return {"mu": self.mu.summary, **others}

    def _summarise(self, name: str, draws: np.ndarray) -> Summary:
        quantiles = dict(zip(QUANTILES, np.quantile(draws, QUANTILES).tolist(), strict=True))
        assert self.draws
        mean, sd = float(draws.mean()), float(draws.std(ddof=1))
        if self.draws.is_position(name):
            width = quantiles[0.75] - quantiles[0.25]
            quantiles = {p: self.draws.placed(x, width) for p, x in quantiles.items()}
            mean = self.draws.placed(float(draws.mean()), width)
        has_mean = self.mu.mean is not None and self._source_moments.get(name, 2) > 0
        return Summary(mean if has_mean else None, sd if self.has_sd(name) else None, quantiles)

    @cached_property
    def _source_moments(self) -> dict[str, int]:
        """How many of its mean and variance the r of each doubted source has."""
        if not (self.split and self.doubted):
            return {}
        model = LinearModel.of(self.mu.problem, self.split, self.settings.prior, factors=None)
        return {name: moments.of_factor(model, k) for k, name in enumerate(self.doubted)}

    def has_sd(self, variable: str) -> bool:
        """E[r_i² | mu] needs delta > 1/2 in the sceptical model, and grows as mu² in all."""
        if variable in self._source_moments:
            return self.mu.sd is not None and self._source_moments[variable] == 2
        too_flat = variable != "mu" and self.model.factors == "each" and self.settings.prior.delta <= 0.5
        return self.mu.sd is not None and not too_flat

    @cached_property
    def rescalings(self) -> list[Summary | None]:
        """The r of each row of the table; None if it is left out or the model has no r."""
        known = self.variables
        rows = enumerate(self.data.rows, 1)
        own = self.draws is None or "r" in self.draws.per_result
        return [known.get(f"r[{k}]" if own and "r" not in known else "r") if row.included else None for k, row in rows]

    @cached_property
    def own_shares(self) -> list[float] | None:
        """Of each included result's variance, where r scales only that."""
        each_has_r = "r" in self.draws.per_result if self.draws else self.model.factors == "each"
        return self.split.own_shares.tolist() if self.split and self.split.loadings.size and each_has_r else None

    @cached_property
    def labels(self) -> dict[str, str]:
        """The label of the result that each variable belongs to, or ""."""
        own = {"r"} if self.draws is None else self.draws.per_result
        rows = {f"{name}[{k}]": self.data.rows[k - 1].label for name in own for k in self.data.numbers}
        rows |= {name: ": ".join(filter(None, [self.block_source(name), self.sharers(name)])) for name in self.blocks}
        rows |= {name: source.name for name, source in self.doubted.items()}
        notes = {name: self.draws.note(name) if self.draws else "" for name in self.variables}
        return {name: "; ".join(filter(None, [rows.get(name), note])) for name, note in notes.items()}

    @cached_property
    @usual_arithmetic()
    def correlation_matrix(self) -> np.ndarray | None:
        """Among `variables`, with NaN where a variance does not exist. None for too many results."""
        if self.nuisance is None:
            return np.ones((1, 1))
        if len(self.variables) > defaults.MAX_RESULTS_MATRIX + 1:
            return None
        matrix = self.nuisance.correlation()
        missing = [not summary.sd for summary in self.variables.values()]
        matrix[missing], matrix[:, missing] = np.nan, np.nan
        return matrix

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The table of summary.csv, as floats."""
        import pandas as pd

        rows = [summary.record() for summary in self.variables.values()]
        return pd.DataFrame(rows, index=list(self.variables), dtype=float).assign(label=list(self.labels.values()))

    @cached_property
    def correlation(self) -> pd.DataFrame | None:
        """The table of correlation.csv."""
        import pandas as pd

        names = list(self.variables)
        return None if self.correlation_matrix is None else pd.DataFrame(self.correlation_matrix, names, names)

    @cached_property
    @usual_arithmetic()
    def idata(self) -> Any:
        """The draws as ArviZ holds them (InferenceData before ArviZ 1, then DataTree); None without NUTS."""
        if self.draws is None:
            return None
        from sceptical_cli.engines.nuts.arviz_bridge import inference_data

        return inference_data(self.draws, self.data)

    def to_ufloat(self) -> Any:
        """The quoted value ± u as a number of the `uncertainties` library; under `log`, that of the ratio."""
        return propagation.ufloats([self.quote], np.ones((1, 1)))[0]

    def to_gvar(self) -> Any:
        """The same as a `gvar`."""
        return propagation.gvars([self.quote], np.ones((1, 1)))[0]

    def __repr__(self) -> str:
        return f"Result(model={self.settings.model!r}, engine={self.engine!r}, mu={self.mu}, ok={self.ok})"
