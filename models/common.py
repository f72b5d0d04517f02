"""The Bayesian form of a scale factor: all uncertainties are off by the same factor r.

d_i ~ Normal(mu, r s_i),   r = omega^(-1/2),   omega ~ Gamma(delta, lambda)
"""

import pymc as pm

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    omega = pm.Gamma("omega", alpha=data.delta, beta=data.lam)
    r = pm.Deterministic("r", 1 / pm.math.sqrt(omega))
    data.observe(mu, r=r)
