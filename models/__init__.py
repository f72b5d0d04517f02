"""The built-in PyMC models, one a file. docs/models.md gives the contract."""
