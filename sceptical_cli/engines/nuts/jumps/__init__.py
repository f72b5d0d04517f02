"""The Metropolis jumps that carry a chain between separated modes, which NUTS alone never leaves.

Each is accepted on the PyMC model's own probability. docs/engines.md shows why they keep the posterior.
"""
