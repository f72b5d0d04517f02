"""Each result's log-likelihood and its replicas at every draw, which is what ArviZ compares and checks models with.

`terms` holds what the sampler records. `normal` works out the likelihood of `data.observe()`, with the help of
`mixtures`, `lopsided` and `conditional`. All is NumPy, and none of it runs until the draws are handed to ArviZ.
"""
