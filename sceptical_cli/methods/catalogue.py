"""The methods of `compare`: each one's name, title and heading. It imports nothing, so that --help can show them.

jobs/methods.py has a function of the same name for each.
"""

FAMILIES = _WEIGHTED, _RESCALED, _ADDED, _OUTLIERS, _UNWEIGHTED = (
    "Weighted by the stated errors",
    "Errors rescaled (Bayesian)",
    "A common variance added",
    "Results dropped or reweighted",
    "Equal weights",
)
# In the order of the rows of compare.csv, so a new one goes last.
CATALOGUE = {
    "weighted": ("weighted average", _WEIGHTED),
    "birge": ("Birge ratio", _WEIGHTED),
    "pdg": ("PDG scale factor", _WEIGHTED),
    "sceptical": ("sceptical", _RESCALED),
    "calibrated": ("sceptical, calibrated prior", _RESCALED),
    "common": ("common rescaling", _RESCALED),
    "conservative": ("conservative (Sivia)", _RESCALED),
    "jeffreys": ("Jeffreys", _RESCALED),
    "dersimonian-laird": ("DerSimonian-Laird", _ADDED),
    "paule-mandel": ("Paule-Mandel", _ADDED),
    "mean": ("mean", _UNWEIGHTED),
    "median": ("median", _UNWEIGHTED),
    "cautious": ("sceptical, cautious prior", _RESCALED),
    "dark": ("dark uncertainty", _ADDED),
    "power-moderated": ("power-moderated mean", _ADDED),
    "linear-pool": ("linear pool", _UNWEIGHTED),
    "consistent-subset": ("largest consistent subset", _OUTLIERS),
    "lwm": ("limitation of weights", _OUTLIERS),
    "normalised-residuals": ("normalised residuals", _OUTLIERS),
    "with_bias": ("sceptical, with a shared bias", _RESCALED),
    "schmelling": ("Schmelling", _WEIGHTED),
    "mswd": ("widened by the MSWD", _WEIGHTED),
    "reml": ("REML", _ADDED),
    "expansion": ("CODATA expansion factor", _WEIGHTED),
}
