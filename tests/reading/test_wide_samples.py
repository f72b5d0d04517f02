"""The samples of wide tables and of the field's own formats, each with its weighted average or its refusal."""

import csv
import shlex
from pathlib import Path

import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read

WIDE = Path(__file__).parents[1] / "inputs/wide"
EXPECTED = list(csv.DictReader((WIDE / "expected.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_wide_sample(case):
    words = shlex.split(case["options"])
    options = ReadOptions(**{name[2:]: given for name, given in zip(words[::2], words[1::2], strict=True)})
    if case["error_names"]:
        with pytest.raises(UserError) as refusal:
            read(WIDE / case["file"], options)
        assert case["error_names"] in str(refusal.value).replace(case["file"], "")
        return
    rows = read(WIDE / case["file"], options).included
    weights = [float((row.plus + row.minus) / 2) ** -2 for row in rows]
    mean = sum(weight * float(row.value) for weight, row in zip(weights, rows, strict=True)) / sum(weights)
    expected = float(case["weighted_mean"]), float(case["weighted_sd"])
    assert (mean, sum(weights) ** -0.5) == pytest.approx(expected, rel=1e-6)
