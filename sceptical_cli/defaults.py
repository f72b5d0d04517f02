"""Defaults and size limits, free of imports so that --help can show them."""

ENGINES = ("auto", "nuts", "exact", "gibbs")
FORMATS = ("text", "json", "csv", "latex")
SORTS = ("value", "uncertainty", "label")
PLOT_FORMATS = ("png", "pdf", "svg")
JOINT_MODELS = ("sceptical", "weighted")
PRIORS = ("paper", "calibrated", "cautious")

LEVEL = 0.95
SEED = 1
DRAWS = 1500
CHAINS = 4
TUNE = 250
TARGET_ACCEPT = 0.85

MAX_RESULTS_AUTO_NUTS = 200  # above this, --engine auto does not run NUTS as a check
MAX_RESULTS_MATRIX = 200  # above this, no correlation matrix of the r_i
MAX_RESULTS_SHOWN = 60  # above this, plots and the text table show a selection
MAX_QUANTITIES, MAX_RESULTS_JOINT = 50, 500  # in one joint fit
MAX_STORED_DRAWS = 20_000_000  # chains × draws × variables; 160 MB for each copy
