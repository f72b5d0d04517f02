"""The cell parser against the PDG's own parsing of every measurement that is marked as used and has errors."""

import math
import sqlite3
from collections import Counter
from contextlib import closing
from importlib.resources import files

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply.arithmetic import in_quadrature
from sceptical_cli.reading.cells.notation import parse_cell

QUERY = """select value_text, value, error_positive, error_negative from pdgmeasurement_values
    where used_in_average and value is not null and error_positive > 0 and error_negative > 0"""
REFUSED = {
    # A minus before the bracket, which the PDG's own numbers ignore.
    "-(-4.04+-4.69+-0.14) E-2",
    "-(-0.6 +-2.5 +-1.8) E-2",
    "-(-1.1+-0.7+-0.4)E-2",
    # A space inside a number.
    "(32.7 +- 0. 7 +- 0.5) E-4",
    "(3.0 +-1.3 +-0. 6) E-4",
    "(1.64 +-0 .12 +- 0.09) E-03",
    # Limits.
    "<50",
    "<15",
    "< 17",
}


def test_every_text():
    with closing(sqlite3.connect(f"file:{files('pdg') / 'pdg.sqlite'}?mode=ro", uri=True)) as database:
        rows = database.execute(QUERY).fetchall()
    refused, agreed = set(), Counter()
    for text, *expected in rows:
        try:
            cell = parse_cell(text)
        except UserError:
            refused.add(text)
            continue
        found = [cell.value, *in_quadrature(list(cell.errors))] if cell.errors else [cell.value]
        assert all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(found, expected, strict=False)), text
        agreed["value and errors" if cell.errors else "value; the text has no error"] += 1
    assert refused == REFUSED
    assert agreed == {"value and errors": 17_589, "value; the text has no error": 67}
