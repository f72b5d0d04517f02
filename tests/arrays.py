"""Problems made straight from arrays, and the published data that several test files use."""

from decimal import Decimal

import numpy as np

from sceptical_cli.numerics.precise import Frame
from sceptical_cli.question.problem import Problem

# CCQM-K25, PCB 28 in sediment (IRMM, KRISS, NARL, NIST, NMIJ, NRC), as in the NIST Consensus Builder's examples.
PCB28 = np.array([34.3, 32.9, 34.53, 32.42, 31.9, 35.8]), np.array([1.03, 0.69, 0.83, 0.29, 0.4, 0.38])
PCB28_DOF = [60, 4, 18, 2, 13, 60]
# BIPM.RI(II)-K1.Ra-223, in kBq (LNE-LNHB, NPL, POLATOM, PTB).
RA223 = np.array([54400.0, 54740, 55055, 54590]), np.array([120.0, 300, 210, 150])


def problem(d, s, *, minus=None, dof=None, **rest):
    d, s = np.array(d, float), np.array(s, float)
    minus = s if minus is None else np.array(minus, float)
    dof = None if dof is None else np.array(dof, float)
    return Problem(Frame(Decimal(0), Decimal(1)), d, 0 * d, s, minus, dof=dof, **rest)
