"""What a model file is given: the true value mu, and the results as PyMC data.

All numbers live in pm.Data, so that one compilation serves every input file.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.traversal import ancestors

from sceptical_cli.engines.families.dark.prior import prior_scales, usable_dof
from sceptical_cli.engines.nuts import multinormal
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.parts import Parts
from sceptical_cli.errors import UserError
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

Tensor: TypeAlias = Any  # a PyTensor variable, or a number
FREE_MU = "mu_free"


def _data(name: str, value: Any, dims: str | None = None) -> Tensor:
    return pm.Data(f"data_{name}", np.asarray(value, float), dims=dims)


def true_value(problem: Problem) -> Tensor:
    """mu in the user's unit, counted from the origin, with its bounds and its prior."""
    numbers = Bounds.between(problem.lower, problem.upper)
    bounds = Bounds(_data("lower", numbers.lower), _data("upper", numbers.upper), pt.softplus)
    mean, sd = problem.mu_prior or (0.0, np.inf)
    x = pm.Flat(FREE_MU)
    scaled = bounds.to_mu(x)
    pull = (scaled - _data("prior_mean", mean)) * _data("prior_inverse_sd", 1 / sd)
    pm.Potential("mu_prior", bounds.log_slope(x) - pull**2 / 2)
    return pm.Deterministic("mu", scaled * _data("scale", float(problem.frame.scale)))


class ModelData:
    """The included results, in the user's unit. `d` and mu are both counted from `origin`."""

    def __init__(self, problem: Problem, parts: Parts, prior: Prior) -> None:
        scale = float(problem.frame.scale)
        self._problem, self._parts, self._prior = problem, parts, prior
        self._observed = False
        self.arguments: dict[str, Tensor] = {}  # of observe()
        self.positions: set[str] = set()
        self.n = problem.n
        self.n_shared = len(parts.blocks)
        self.origin = _data("origin", float(problem.frame.origin))
        self.d = _data("d", problem.d * scale, "result")
        self.plus = _data("plus", problem.plus * scale, "result")
        self.minus = _data("minus", problem.minus * scale, "result")
        self.median_s = _data("median_s", np.median(problem.s) * scale)
        self.delta = _data("delta", prior.delta)
        self.lam = _data("lambda", prior.lam)
        self.sigma_scale = _data("sigma_scale", prior_scales(problem).sigma * scale)
        self.tau_scale = _data("tau_scale", prior_scales(problem).tau * scale)
        # None if no result states its degrees of freedom, or if they are correlated; else inf where not stated.
        dof = usable_dof(problem)
        self.dof = None if dof is None else _data("dof", dof, "result")

    @property
    def s(self) -> Tensor:
        """The uncertainties, if they are symmetric."""
        if self._problem.asymmetric:
            raise UserError("data.s needs symmetric errors; use data.observe(), or data.plus and data.minus.")
        return self.plus

    def observe(self, mu: Tensor, *, r: Tensor = 1.0, r_shared: Tensor = None, extra: Tensor = None) -> None:
        """Add the likelihood d_i ~ Normal(mu, sqrt((r_i s_i)² + extra_i²)).

        `r` and `extra` are scalars, or have one element for each result. Asymmetric errors follow the PDG's
        interpolation. Of correlated results, an r for each scales only its own error, and a scalar r everything.
        `r_shared`, a scalar or one for each block, is the factor of the shared errors. `extra` is independent.
        """
        if self._observed:
            raise UserError("data.observe() is called twice, which would count every result twice.")
        self._observed = True
        r = pt.as_tensor(r)
        if self._parts.loadings.size:
            r_shared = r_shared if r_shared is not None else r if all(r.broadcastable) else 1.0
            pm.Potential("likelihood", self._correlated(self.d - mu, r, r_shared, extra))
        else:
            pm.Potential("likelihood", self._independent(mu - self.d, r * pt.ones_like(self.d), extra))
            r_shared = None
        self.arguments = {"centre": mu, "r": r, "r_shared": r_shared, "extra": extra}

    def position(self, variable: Tensor) -> Tensor:
        """Mark a named variable as counted from `origin`, as mu is, and return it. All output adds the origin."""
        model = pm.modelcontext(None)
        if not any(variable is known for known in [*model.free_RVs, *model.deterministics]):
            raise UserError('data.position() needs a named variable, as in data.position(pm.Deterministic("x", ...)).')
        self.positions |= {variable.name} - {"mu"}
        return variable

    def _independent(self, distance: Tensor, r: Tensor, extra: Tensor) -> Tensor:
        p, m = self.plus, self.minus
        e = m + (pt.clip(distance, -m, p) + m) * ((p - m) / (p + m))
        # The normalisation must not follow e: it would then pull on mu.
        variance = r**2 if extra is None else r**2 + (extra / e) ** 2
        log_width = pt.log(r) if extra is None else pt.log(r**2 + (2 * extra / (p + m)) ** 2) / 2
        return -pt.sum(log_width + (distance / e) ** 2 / variance / 2)

    def _correlated(self, gaps: Tensor, r: Tensor, r_shared: Tensor, extra: Tensor) -> Tensor:
        """The log likelihood, for the covariance V = diag(own²) + F Fᵀ, with F = loadings × factor."""
        parts, scale = self._parts, float(self._problem.frame.scale)
        own = r * _data("own", np.sqrt(parts.own) * scale, "result")
        own_variance = own**2 if extra is None else own**2 + extra**2
        factors = [r_shared * _data("blocks", np.ones(self.n_shared))] if self.n_shared else []
        factors += [self._doubts()] if self._problem.doubted else []
        factor = pt.concatenate(factors)[pm.Data("data_owner", parts.owner)]
        loadings = _data("loadings", parts.loadings * scale)
        route = multinormal.by_shared_errors if parts.few_shared else multinormal.by_results
        return route(gaps, own_variance, loadings, factor)

    def _doubts(self) -> Tensor:
        """The factor of each doubted source. It is the same in every model, so no model file need know of it."""
        priors = [source.prior(self._prior) for source in self._problem.doubted]
        delta = _data("source_delta", [prior.delta for prior in priors], "source")
        lam = _data("source_lambda", [prior.lam for prior in priors], "source")
        omega = pm.Gamma("omega_source", alpha=delta, beta=lam, dims="source")
        return pm.Deterministic("r_source", 1 / pt.sqrt(omega), dims="source")

    def reads_prior(self, model: pm.Model) -> bool:
        if any(source.eps is None for source in self._problem.doubted):
            return True
        return not {self.delta, self.lam}.isdisjoint(ancestors([*model.basic_RVs, *model.potentials]))

    def check_used(self, model: pm.Model) -> None:
        """A model that silently ignored part of the input would give a wrong number."""
        if not self._observed and self._problem.correlation is not None:
            raise UserError("the results are correlated, and only data.observe() takes that into account. Call it.")
        if not self._observed and self._problem.doubted:
            raise UserError("only data.observe() takes --doubt into account. Call it.")
        observed = [model.rvs_to_values[variable] for variable in model.observed_RVs]
        if self._observed and self.d in ancestors(observed):
            raise UserError("data.d is observed and data.observe() is called, which counts every result twice.")
        own_terms = [*model.free_RVs[1:], *model.observed_RVs, *model.potentials[1:], *observed]
        if not {self.d, model[FREE_MU]} <= set(ancestors(own_terms)):
            raise UserError("the model has no likelihood that ties mu to the results. Call data.observe(mu).")
