"""D'Agostini's sceptical combination: each uncertainty is off by its own factor r_i.

d_i ~ Normal(mu, r_i s_i),   r_i = omega_i^(-1/2),   omega_i ~ Gamma(delta, lambda)

Of correlated results, r_i scales only the result's own error, and each block of shared errors has one more r.
"""

import pymc as pm

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    omega = pm.Gamma("omega", alpha=data.delta, beta=data.lam, dims="result")
    r = pm.Deterministic("r", 1 / pm.math.sqrt(omega), dims="result")
    r_shared = None
    if data.n_shared:
        omega_shared = pm.Gamma("omega_shared", alpha=data.delta, beta=data.lam, dims="block")
        r_shared = pm.Deterministic("r_shared", 1 / pm.math.sqrt(omega_shared), dims="block")
    data.observe(mu, r=r, r_shared=r_shared)
