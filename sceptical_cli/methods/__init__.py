"""The averages that have a formula or a recipe rather than a posterior. All work in scaled units."""
