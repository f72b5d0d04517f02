"""Dark uncertainty, as in the NIST Consensus Builder: one unknown tau adds to every uncertainty in quadrature.

d_i ~ Normal(mu, sqrt(sigma_i² + tau²)),   tau ~ HalfCauchy(1.4826 MAD of the d_i, at least a tenth of the median s_i)

sigma_i = s_i, unless the result states its degrees of freedom nu_i. Then

nu_i s_i² / sigma_i² ~ chi²(nu_i),   sigma_i ~ HalfCauchy(the median s_i)

Results from 15 to 60 times vaguer than the second most precise fade out of the MAD and the median.
"""

import pymc as pm
import pytensor.tensor as pt

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    tau = pm.HalfCauchy("tau", beta=data.tau_scale)
    if data.dof is None:
        data.observe(mu, extra=tau)
        return

    # The sampler moves log(sigma_i / s_i) in units of its own width, which suits nu = 1 and nu = 1e9 alike.
    # Where nu is infinite the step has no effect on sigma_i, and is given a standard normal density.
    step = pm.Flat("sigma_step", dims="result")
    stated = ~pt.isinf(data.dof)
    nu = pt.switch(stated, data.dof, 1.0)
    log_r = stated * step / pt.sqrt(2 * nu + 1)
    sigma = pm.Deterministic("sigma", pt.exp(log_r) * (data.plus + data.minus) / 2, dims="result")

    chi2 = -nu * (log_r + pt.expm1(-2 * log_r) / 2)
    half_cauchy = log_r - pt.log1p((sigma / data.sigma_scale) ** 2)  # as a density of log sigma
    pm.Potential("sigma_density", pt.switch(stated, chi2 + half_cauchy, -(step**2) / 2).sum())
    data.observe(mu, r=pt.exp(log_r), extra=tau)
