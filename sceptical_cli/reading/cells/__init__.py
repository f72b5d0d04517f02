"""One cell at a time: its number, errors, unit and typography."""
