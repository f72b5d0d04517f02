"""The calibration of the tension takes a short cut, which must give the command's numbers."""

import pandas as pd
from hindcast_cases import Row
from pytest import approx
from split_tension import by_year, combined, compare
from support import exact

ROWS = [
    Row(1990, 1.0, 1, 2),
    Row(1991, 2.5, 1, 1),
    Row(1991, 0.2, 2, 2),
    Row(1995, 3.0, 0.5, 0.4),
    Row(1999, 2.0, 1, 1),
]


def test_a_year_is_never_parted():
    assert by_year(ROWS) == (ROWS[:3], ROWS[3:]) and by_year(ROWS[:4]) is None


def test_a_planted_shift_is_as_if_the_results_were_moved():
    rows = [("a", x.value + 9, x.plus, x.minus) for x in ROWS[:3]] + [("b", *x[1:4]) for x in ROWS[3:]]
    table = pd.DataFrame(rows, columns=["half", "value", "plus", "minus"])
    pair = exact(table, between="half", plus="plus", minus="minus").tension.worst
    expected = [way.sigma for way in (pair.weighted, pair.posterior, pair.with_bias)]
    assert compare(combined(ROWS[:3]), combined(ROWS[3:]), 9) == approx(expected)
