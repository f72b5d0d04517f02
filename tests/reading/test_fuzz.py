"""Any input gives sound measurements or a UserError; and what is written is what is read."""

from decimal import Decimal
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sceptical_cli.errors import UserError
from sceptical_cli.reading import from_arrays, with_matrix
from sceptical_cli.reading.cells.notation import parse_cell

fuzz = settings(
    max_examples=200, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

SAMPLES = [path.read_bytes() for path in sorted((Path(__file__).parents[1] / "inputs").glob("*.csv"))]
PIECES = [*"0159.,+-±()eE^_{}$%<×⁻³ ", "1.5", "+-", r"\pm", r"\times 10", "MeV", "stat", "e400"]
WORDS = ["", "A", "B", "1", "0", "2.5", "-1", "1,234", "1(2)", "5%", "#", '"', "value", "u", "U", "k", "stat", "plus"]
WORDS += ["minus", "lower", "upper", "2σ", "use", "unit", "var", "MeV"]

cells = st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=10)
tables = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)),
    st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=5),
    st.sampled_from(",;\t "),
)


def damaged(samples):
    return st.builds(
        lambda data, at, cut, new: data[: at % len(data)] + new + data[at % len(data) + cut :],
        st.sampled_from(samples),
        st.integers(0, 400),
        st.integers(0, 5),
        st.binary(max_size=3) | st.sampled_from([*WORDS, *PIECES, "\n"]).map(str.encode),
    )


def outcome(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except UserError as error:
        assert str(error)
        return None


@fuzz
@given(cells)
def test_any_cell(text):
    if cell := outcome(parse_cell, text):
        assert cell.value.is_finite()
        assert all(side >= 0 for sides in cell.errors for side in sides)


@fuzz
@given(damaged(SAMPLES) | tables | st.binary(max_size=40))
def test_any_file(read_text, content):
    if found := outcome(read_text, content):
        assert found.included
        assert all(row.value.is_finite() and row.plus > 0 and row.minus > 0 for row in found.rows)


MATRICES = [b"1,0.3\n0.3,1\n", b",A,B\nA,1,-0.5\nB,-0.5,1\n", b"A,B,0.9\n", b"1\n0.25 1\n"]


def test_any_matrix(save):
    results, accepted = from_arrays([1, 2], [1, 1], labels=["A", "B"]), []

    @fuzz
    @given(tables | damaged(MATRICES), st.booleans())
    def attach(content, covariance):
        if found := outcome(with_matrix, results, save(content), covariance=covariance):
            accepted.append(found.correlation)

    attach()
    assert len(accepted) > 5 and all(matrix.shape == (2, 2) and abs(matrix[0, 1]) < 1 for matrix in accepted)


@fuzz
@given(
    st.lists(st.tuples(st.integers(-(10**20), 10**20), st.integers(1, 999)), min_size=1, max_size=4),
    st.integers(4, 12),
    st.sampled_from(["{d}|{s}", "{d} ± {s}|", "{d}({digits})|", r"${d}^{{+{s}}}_{{-{s}}}$|", "({d} +- {s}) E0|"]),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ",")]),
)
def test_what_is_written_is_read(read_text, pairs, places, notation, locale):
    expected = [(Decimal(f"{d}e-{places}"), Decimal(f"{s}e-{places}")) for d, s in pairs]
    rows = [notation.format(d=f"{d:f}", s=f"{s:f}", digits=n) for (d, s), (_, n) in zip(expected, pairs, strict=True)]
    text = "\n".join(["value|error", *rows]).replace(".", locale[1]).replace("|", locale[0])
    assert [(row.value, row.minus) for row in read_text(text).rows] == expected
