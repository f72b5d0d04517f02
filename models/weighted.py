"""The weighted average: every uncertainty is taken as stated.

d_i ~ Normal(mu, s_i)
"""

from sceptical_cli.modelling import ModelData, Tensor


def build(mu: Tensor, data: ModelData) -> None:
    data.observe(mu)
