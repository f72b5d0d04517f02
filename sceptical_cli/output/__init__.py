"""From answers to text, JSON, CSV, LaTeX, plots and the report, and the folder that holds them."""
