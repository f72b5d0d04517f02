import io
import json
from decimal import Decimal

import pandas as pd
import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import read

FRAME = pd.DataFrame({"lab": ["A", "B", "C"], "value": [41.2, 40.6, 41.0], "error": [0.4, 0.6, 0.5]})
RECORDS = FRAME.to_dict("records")
RESULTS = [("A", 41.2, 0.4), ("B", 40.6, 0.6), ("C", 41.0, 0.5)]


def results(found):
    return [(row.label, float(row.value), float(row.plus)) for row in found.included]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
@pytest.mark.parametrize("indent", [None, 2])
def test_what_pandas_writes(read_text, orient, indent):
    assert results(read_text(FRAME.to_json(orient=orient, indent=indent))) == RESULTS
    if orient not in ("records", "values"):  # these drop the index
        assert results(read_text(FRAME.set_index("lab").to_json(orient=orient, indent=indent))) == RESULTS


def test_lines_on_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(FRAME.to_json(orient="records", lines=True)))
    assert results(read("-")) == RESULTS


@pytest.mark.parametrize(
    "document",
    [
        {"count": 3, "next": None, "results": RECORDS},
        {"data": {"items": RECORDS, "page": {"size": 3, "number": 1}}, "links": [{"rel": "self"}]},
        [{"page": 1, "pages": 1}, RECORDS],
        FRAME.to_dict("list") | {"tags": ["x"]},
        {"fields": ["error", "lab", "value"], "rows": [[error, lab, value] for lab, value, error in RESULTS]},
        {"metadata": [{"name": "lab"}, {"name": "e_M"}, {"name": "M"}], "data": [[a, c, b] for a, b, c in RESULTS]},
        {"values": [["lab", "error", "value"], *([lab, error, value] for lab, value, error in RESULTS)]},
        [{"lab": lab, "mass": {"value": value, "error": error}} for lab, value, error in RESULTS],
        [{"lab": lab, "result": f"{value} ± {error}", "tags": ["x", "y"]} for lab, value, error in RESULTS],
    ],
    ids=range(9),
)
def test_what_services_write(read_text, document):
    assert results(read_text(json.dumps(document))) == RESULTS


def test_all_digits_are_kept(read_text):
    [row] = read_text('[{"value": 429228004229873.0123, "error": 6E-2}]').rows
    assert (row.value, row.plus) == (Decimal("429228004229873.0123"), Decimal("0.06"))


@pytest.mark.parametrize("last", [{"error": None}, {"error": float("nan")}, {}])
def test_what_is_missing_is_not_zero(read_text, last):
    text = json.dumps([*RECORDS, {"lab": "D", "value": 50.0, **last}])
    with pytest.raises(UserError, match=r"entry 4.*missing"):
        read_text(text)
    assert results(read_text(text, skip_incomplete=True)) == RESULTS


def test_a_null_may_stand_for_an_object(read_text):
    records = [{"lab": lab, "m": {"value": value, "error": error}} for lab, value, error in RESULTS]
    assert results(read_text(json.dumps([*records, {"lab": "D", "m": None}]))) == RESULTS


def test_several_readings_are_never_guessed_between(read_text):
    text = json.dumps({"old": RECORDS[:2], "runs": [{"results": RECORDS}]})
    with pytest.raises(UserError, match=r"old.*runs\.1\.results.*--sheet"):
        read_text(text)
    assert results(read_text(text, sheet="runs.1.results")) == RESULTS
    text = '{"Wert": {"A": 41.2, "B": 40.6}, "Fehler": {"A": 0.4, "B": 0.6}}'
    with pytest.raises(UserError, match=r"index, columns.*--sheet"):
        read_text(text)
    assert results(read_text(text, sheet="columns", value="Wert", uncertainty="Fehler")) == RESULTS[:2]


def test_what_stands_beside_the_list_is_heeded(read_text):
    assert "unit: g" in read_text(json.dumps({"unit": "g", "data": RECORDS})).source.notes[0]
    assert "k: 2" in read_text(json.dumps({"meta": {"k": 2}, "data": RECORDS})).source.warnings[0]
    with pytest.raises(UserError, match="--coverage-factor"):
        read_text(json.dumps({"note": "errors are 2σ", "data": RECORDS}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[{"value": 1,\n "error": }]', "line 2"),
        ('[{"value": 1, "error": 1, "error": 2}]', "twice"),
        ("[" * 5000, "JSON"),
        ('{"columns": ["value", "error"], "data": [[1, 2], [1, 2, 3]]}', "JSON"),
    ],
    ids=range(4),
)
def test_bad_json(read_text, text, words):
    with pytest.raises(UserError, match=words):
        read_text(text)
