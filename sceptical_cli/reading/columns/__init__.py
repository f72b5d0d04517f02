"""From rows of cells to a plan: where the header is, and which column is what."""
