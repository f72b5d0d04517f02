"""Three independent routes to the posterior (`exact`, `gibbs`, `nuts`), and the models that they run (`families`)."""
