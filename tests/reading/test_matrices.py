import hashlib
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, from_arrays, with_matrix

RHO = np.array([[1, 0.1, 0.2], [0.1, 1, -0.3], [0.2, -0.3, 1]])
SQUARE = "1,0.1,0.2\n0.1,1,-0.3\n0.2,-0.3,1\n"
LABELLED = ",C,A,B\nC,1,0.2,-0.3\nA,0.2,1,0.1\nB,-0.3,0.1,1\n"
LAYOUTS = [
    SQUARE,
    SQUARE.replace(",", "  "),
    SQUARE.replace(",", ";").replace(".", ","),
    "Correlations\n# from the paper\n" + SQUARE,
    "A,B,C\n" + SQUARE,
    "# C A B\n1 0.2 -0.3\n0.2 1 0.1\n-0.3 0.1 1\n",
    LABELLED,
    "label" + LABELLED,
    LABELLED.replace(",", " "),
    LABELLED.partition("\n")[2],
    ",C,A,B\nA,0.2,1,0.1\nB,-0.3,0.1,1\nC,1,0.2,-0.3\n",
    ",0,1,2\n0,1,0.1,0.2\n1,0.1,1,-0.3\n2,0.2,-0.3,1\n",
    "0,1,2\n" + SQUARE,
    "1\n0.1,1\n0.2,-0.3,1\n",
    "1,,\n0.1,1,\n0.2,-0.3,1\n",
    "1,0.1,0.2\n,1,-0.3\n,,1\n",
    "1 0.1 0.2\n  1  -0.3\n       1\n",
    "A,1\nB,0.1,1\nC,0.2,-0.3,1\n",
    ",A,B,C\nA,1,0.1,0.2\nB,,1,-0.3\nC,,,1\n",
    ",A,B,C\nA,-,0.1,0.2\nB,,-,-0.3\nC,,,-\n",
    ",A,B,C\nA,,0.1,0.2\nB,0.1,,-0.3\nC,0.2,-0.3,\n",
    ",A,B\nB,0.1\nC,0.2,-0.3\n",
    ",B,C\nA,0.1,0.2\nB,,-0.3\n",
    "0.1\n0.2,-0.3\n",
    "0.1,0.2\n-0.3\n",
    "A,B,0.1\nC,A,0.2\nB,C,-0.3\n",
    "first,second,rho\nA,B,0.1\nB,A,0.1\nA,A,1\nC,A,0.2\nB,C,-0.3\n",
]


def results(labels="ABC", **options):
    return from_arrays([1, 2, 3], ["1.0", "2.0", "3.0"], labels=list(labels), options=ReadOptions(**options))


@pytest.mark.parametrize("content", LAYOUTS)
def test_layouts_follow_the_rows_left_out(save, content):
    path = save(content)
    found = with_matrix(results(), path, covariance=False)
    assert found.correlation.tolist() == RHO.tolist()
    assert (found.source.matrix_name, found.source.matrix_sha256) == (
        str(path),
        hashlib.sha256(content.encode()).hexdigest(),
    )
    assert with_matrix(results(exclude="A"), path, covariance=False).correlation.tolist() == RHO[1:, 1:].tolist()


@pytest.mark.parametrize(
    "content", [SQUARE, "1,2,0.1\n1,3,0.2\n2,3,-0.3\n", LABELLED.translate(str.maketrans("ABC", "123"))]
)
def test_labels_that_are_numbers(save, content):
    assert with_matrix(results("123"), save(content), covariance=False).correlation.tolist() == RHO.tolist()


def test_python_objects():
    frame = pd.DataFrame(RHO, index=list("ABC"), columns=list("ABC"))
    pairs = [("A", "B", 0.1), ("A", "C", 0.2), ("B", "C", -0.3)]
    objects = [RHO, RHO.tolist(), np.float32(RHO), pd.DataFrame(RHO), frame.iloc[::-1, [1, 0, 2]], pairs]
    for matrix in [*objects, pd.DataFrame(pairs, columns=["a", "b", "rho"])]:
        assert with_matrix(results(), matrix, covariance=False).correlation == pytest.approx(RHO)


def test_small_matrices(save):
    for content in ["A,C,0.2\n", "1,0.2\n0.2,1\n", "0.2\n", "A,1,0.2\nC,0.2,1\n", "C,A\n1,0.2\n0.2,1\n"]:
        assert with_matrix(results(exclude="B"), save(content), covariance=False).correlation[0, 1] == 0.2


def test_covariance(save):
    for content in ["1,0.2,0.6\n0.2,4,-1.8\n0.6,-1.8,9\n", "1\n0.2,4\n0.6,-1.8,9\n", "A,B,0.2\nA,C,0.6\nB,C,-1.8\n"]:
        found = with_matrix(results(), save(content), covariance=True)
        assert found.correlation == pytest.approx(RHO)
        assert not found.source.notes


def test_covariance_refines_rounded_uncertainties():
    found = with_matrix(from_arrays([9.5, 11.9], [1.66, 1.29]), [[2.74, 1.15], [1.15, 1.67]], covariance=True)
    assert found.rows[0].plus == pytest.approx(Decimal("2.74").sqrt())
    assert found.correlation[0, 1] == pytest.approx(1.15 / (2.74 * 1.67) ** 0.5)
    assert "diagonal" in found.source.notes[0]


@pytest.mark.parametrize(
    ("content", "covariance", "words"),
    [
        ("1,0.1\n0.1,1\n", False, "2 × 2.*3 results"),
        ("1,0.1,0.2\n0.1,1,0.3\n", False, "square"),
        (SQUARE.replace("0.2,-0.3,1", "0.2,0.3,1"), False, "line 3.*not symmetric"),
        ("1\n0.9,1\n-0.9,0.9,1\n", False, "not positive definite"),
        ("A,B,1\n", False, "not positive definite"),
        ("A,B,1.2\n", False, "between -1 and 1"),
        ("A,B,0.1\nB,A,0.2\n", False, "not symmetric"),
        ("A,D,0.1\n", False, '"D" is unknown'),
        ("A,B,0.l\n", False, "line 1.*not a number"),
        (LABELLED.replace("C", "D"), False, '"D" is unknown'),
        (LABELLED.replace("C", "A"), False, "repeated"),
        (",A,B\nA,1,0\nB,0,1\n", False, "no row for C"),
        ("1,0,0\n0,4,0\n0,0,9\n", False, "--covariance"),
        (SQUARE, True, "line 2.*diagonal"),
        ("1,0,0\n0,-4,0\n0,0,9\n", True, "diagonal"),
        ("", False, "no matrix"),
    ],
)
def test_refused(save, content, covariance, words):
    with pytest.raises(UserError, match=words):
        with_matrix(results(), save(content), covariance=covariance)


def test_repeated_labels_need_a_matrix_without_labels(save):
    assert with_matrix(results("AAB"), RHO, covariance=False).correlation.tolist() == RHO.tolist()
    with pytest.raises(UserError, match="repeated"):
        with_matrix(results("AAB"), save("A,B,0.1\n"), covariance=False)


def test_asymmetric_errors_allow_only_zero_correlations():
    asymmetric = from_arrays(["1 +1 -2", "2(1)", "3(1)"])
    assert with_matrix(asymmetric, np.eye(3), covariance=False).correlation is None
    with pytest.raises(UserError, match="asymmetric"):
        with_matrix(asymmetric, RHO, covariance=False)
