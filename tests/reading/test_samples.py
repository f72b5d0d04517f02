"""Samples of wide tables, of the field's own formats and of usual faults, each with its weighted average or refusal."""

import csv
import shlex

import click
import pytest
from support import INPUTS

from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read

EXPECTED = [
    pytest.param(INPUTS / folder / case["file"], case, id=f"{case['file']} {case['options']}")
    for folder in ("wide", "faults")
    for case in csv.DictReader((INPUTS / folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
]


@pytest.mark.parametrize(("path", "case"), EXPECTED)
def test_sample(path, case):
    command = click.command()(reading_options(lambda **given: ReadOptions(**given)))
    options = command.main(shlex.split(case["options"]), standalone_mode=False)
    if case["error_names"]:
        with pytest.raises(UserError) as refusal:
            read(path, options)
        message = str(refusal.value).replace(str(path), "").partition("\n")[0]  # without the lines that it shows
        assert case["error_names"] in message
        return
    rows = read(path, options).included
    weights = [float((row.plus + row.minus) / 2) ** -2 for row in rows]
    mean = sum(weight * float(row.value) for weight, row in zip(weights, rows, strict=True)) / sum(weights)
    assert mean == pytest.approx(float(case["weighted_mean"]), rel=1e-7)
    assert sum(weights) ** -0.5 == pytest.approx(float(case["weighted_sd"]), rel=1e-5)
