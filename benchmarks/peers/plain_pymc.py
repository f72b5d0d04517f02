"""The sceptical model as one would first write it in PyMC. Usage: plain_pymc.py FILE"""

import json
import sys

import numpy as np
import pymc as pm

if __name__ == "__main__":
    d, s = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
    with pm.Model():
        mu = pm.Flat("mu", initval=d.mean())
        omega = pm.Gamma("omega", alpha=1.3, beta=0.6, shape=len(d))
        pm.Normal("d", mu, s / pm.math.sqrt(omega), observed=d)
        draws = pm.sample(5000, chains=4, cores=2, random_seed=1, progressbar=False).posterior["mu"]
    print(json.dumps({"mu": {"mean": float(draws.mean()), "sd": float(draws.std())}}))
