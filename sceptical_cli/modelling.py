"""The public names that a model file imports. docs/models.md gives the contract."""

from sceptical_cli.engines.nuts.model_data import ModelData, Tensor

__all__ = ["ModelData", "Tensor"]
