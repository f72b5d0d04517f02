"""The linear opinion pool: one of the results is right, and each is as likely to be that one."""

from __future__ import annotations

import math

import numpy as np


def linear_pool(d: np.ndarray, s: np.ndarray) -> tuple[float, float]:
    """The mean and the sd of the equal mixture of Normal(d_i, s_i). The sd does not shrink as results are added.

    >>> linear_pool(np.array([0.0, 8.0]), np.array([3.0, 3.0]))
    (4.0, 5.0)
    """
    return float(d.mean()), math.sqrt(d.var() + np.mean(s**2))
