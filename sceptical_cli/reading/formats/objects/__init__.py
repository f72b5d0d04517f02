"""Python objects: data frames, arrays, quantities and numbers with errors."""
