"""D'Agostini's sceptical combination: each uncertainty is off by its own factor r_i.

d_i ~ Normal(mu, r_i s_i),   r_i = omega_i^(-1/2),   omega_i ~ Gamma(delta, lambda)
"""

import pymc as pm

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    omega = pm.Gamma("omega", alpha=data.delta, beta=data.lam, dims="result")
    r = pm.Deterministic("r", 1 / pm.math.sqrt(omega), dims="result")
    data.observe(mu, r=r)
