from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, from_arrays, read

EXPECTED = [(Decimal("1.1"), Decimal("0.1")), (Decimal("2.234"), Decimal("0.3"))]


def pairs(measurements):
    return [(row.value, row.plus) for row in measurements.included]


@pytest.mark.parametrize(
    "convert",
    [list, iter, np.array, np.float32, pd.Series, lambda x: pd.Series(x, dtype="float32"), lambda x: map(str, x)],
)
def test_arrays_keep_their_shortest_digits(convert):
    assert pairs(from_arrays(convert([1.1, 2.234]), convert([0.1, 0.3]))) == EXPECTED


def test_arrays_with_notation_sides_and_options():
    assert pairs(from_arrays(["1.1 ± 0.1", "2.234(300)"])) == EXPECTED
    assert pairs(from_arrays([1.1, 2.234], [0.2, 0.6], options=ReadOptions(coverage_factor=2))) == EXPECTED
    found = from_arrays([1, 2], plus=[3, 4], minus=[5, 6], labels=["#a", 7], options=ReadOptions(exclude=7))
    assert [(row.label, row.plus, row.minus, row.included) for row in found.rows] == [
        ("#a", 3, 5, True),
        ("7", 4, 6, False),
    ]


def test_floats_that_are_too_short_are_warned_of():
    assert "as text" in from_arrays([429228004229873.02], [0.06]).source.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [1]), "differ in length"),
        (([1, np.nan], [1, 1]), "entry 2.*missing"),
        (([1, np.inf], [1, 1]), "entry 2"),
        (([1, 2], [1, 0]), "entry 2.*positive"),
        (([True], [1]), "not a number"),
        (([10**5000], [1]), "exponent"),
        (([1, 2],), "no uncertainty"),
        (([], []), "no measurements"),
        (("12", "34"), "sequence"),
        ((np.ones((2, 2)), [1, 1]), "sequence"),
        ((pd.Series({"a": 1, "b": 2}), pd.Series({"b": 1, "a": 2})), "different orders"),
    ],
)
def test_bad_arrays(arguments, words):
    with pytest.raises(UserError, match=words):
        from_arrays(*arguments)


def test_frames():
    frame = pd.DataFrame(
        {"year": [1990, 1991, 1992], "mass": [1.1, 2.234, None], "error": [0.1, 0.3, 1], "use": [True, True, False]},
        index=["A", "B", "C"],
    )
    assert pairs(read(frame)) == EXPECTED
    assert [row.label for row in read(frame).rows] == ["A", "B"]
    assert pairs(read(pd.DataFrame([[1.1, 0.1], [2.234, 0.3]]), ReadOptions(decimal=","))) == EXPECTED
    with pytest.raises(UserError, match=r"row 3.*missing"):
        read(frame.drop(columns="use"))
    with pytest.raises(UserError, match="DataFrame"):
        read([1, 2])


def test_errors_as_large_as_the_value_are_sizes():
    rows = from_arrays([5, 10], plus=[5, 10.5], minus=[5, 9.5]).rows
    assert [(float(row.plus), float(row.minus)) for row in rows] == [(5, 5), (10.5, 9.5)]
