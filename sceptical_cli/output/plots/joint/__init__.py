"""The plots that only a joint fit has."""
