"""A Student-t likelihood, whose degrees of freedom nu are learnt from the results.

d_i ~ StudentT(nu, mu, s_i),   nu ~ Gamma(2, 0.1)
"""

import pymc as pm

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    nu = pm.Gamma("nu", alpha=2, beta=0.1)
    pm.StudentT("d", nu=nu, mu=mu, sigma=data.s, observed=data.d, dims="result")
