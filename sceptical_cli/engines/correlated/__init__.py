"""Correlated results, with one unknown factor for each independent error.

parts       the stated covariance as own and shared errors
factors     given every factor, mu is Gaussian
patterns    the likely sets of factors, between which a chain jumps
ensemble    from the draws of NUTS to many such Gaussians
mixture     their sum, as a density for the integrator
"""
