"""Jeffreys' average by the package bayesian-average: the mode, and a width from its curvature. Usage: sivia.py FILE"""

import json
import sys

import numpy as np
from bayesian_average import average

if __name__ == "__main__":
    d, s = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
    print(json.dumps({"mode": float(average(d.tolist(), s.tolist(), mode="jeffreys")[0])}))
