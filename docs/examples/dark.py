"""Dark uncertainty: an unknown tau, the same for all results, adds to each uncertainty in quadrature.

d_i ~ Normal(mu, sqrt(s_i² + tau²)),   tau ~ HalfCauchy(the median s_i)
"""

import pymc as pm

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    tau = pm.HalfCauchy("tau", beta=data.median_s)
    data.observe(mu, extra=tau)
