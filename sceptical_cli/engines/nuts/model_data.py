"""What a model file is given: the true value mu, and the results as PyMC data.

All numbers live in pm.Data, so that one compilation serves every input file.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.traversal import ancestors

from ...errors import UserError
from ...prior import Prior
from ...problem import Problem
from .bounds import Bounds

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

    def __init__(self, problem: Problem, prior: Prior) -> None:
        scale = float(problem.frame.scale)
        self._problem = problem
        self._observed = False
        self.n = problem.n
        self.origin = _data("origin", float(problem.frame.origin))
        self.d = _data("d", problem.d * scale, "result")
        self.plus = _data("plus", problem.plus * scale, "result")
        self.minus = _data("minus", problem.minus * scale, "result")
        self.median_s = _data("median_s", np.median(problem.s) * scale)
        self.delta = _data("delta", prior.delta)
        self.lam = _data("lambda", prior.lam)

    @property
    def s(self) -> Tensor:
        """The uncertainties, if they are symmetric."""
        if self._problem.asymmetric:
            raise UserError("data.s needs symmetric errors; use data.observe(), or data.plus and data.minus.")
        return self.plus

    def observe(self, mu: Tensor, *, r: Tensor = 1.0, extra: Tensor = None) -> None:
        """Add the likelihood d_i ~ Normal(mu, sqrt((r_i s_i)² + extra_i²)).

        Each argument is a scalar or has one element for each result. Asymmetric errors follow the PDG's
        interpolation. Correlations apply to the r_i s_i; `extra` is independent.
        """
        if self._observed:
            raise UserError("data.observe() is called twice, which would count every result twice.")
        self._observed = True
        p, m, distance = self.plus, self.minus, mu - self.d
        e = m + (pt.clip(distance, -m, p) + m) * ((p - m) / (p + m))
        z, r = distance / e, r * pt.ones_like(self.d)
        correlation = self._problem.correlation
        if correlation is None:
            # The normalisation must not follow e: it would then pull on mu.
            variance = r**2 if extra is None else r**2 + (extra / e) ** 2
            log_width = pt.log(r) if extra is None else pt.log(r**2 + (2 * extra / (p + m)) ** 2) / 2
            logp = -pt.sum(log_width + z**2 / variance / 2)
        elif extra is None:
            whiten = _data("whitening", np.linalg.inv(np.linalg.cholesky(correlation)))
            logp = -pt.sum(pt.log(r) + (whiten * (z / r)).sum(axis=1) ** 2 / 2)
        else:
            covariance = _data("correlation", correlation) * r * r[:, None] + pt.diag((extra / e) ** 2)
            logp = pm.logp(pm.MvNormal.dist(pt.zeros_like(z), cov=covariance), z)
        pm.Potential("likelihood", logp)

    def check_used(self, model: pm.Model) -> None:
        """A model that silently ignored part of the input would give a wrong number."""
        if not self._observed and self._problem.correlation is not None:
            raise UserError("the results are correlated, and only data.observe() takes that into account. Call it.")
        observed = [model.rvs_to_values[variable] for variable in model.observed_RVs]
        if self._observed and self.d in ancestors(observed):
            raise UserError("data.d is observed and data.observe() is called, which counts every result twice.")
        own_terms = [*model.free_RVs[1:], *model.observed_RVs, *model.potentials[1:], *observed]
        if not {self.d, model[FREE_MU]} <= set(ancestors(own_terms)):
            raise UserError("the model has no likelihood that ties mu to the results. Call data.observe(mu).")
