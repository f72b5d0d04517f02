"""Every sample that release 1.2 read gives the same labels, numbers, unit and correlations today."""

import json
import shlex

import click
import pytest
from support import INPUTS

from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.reading import ReadOptions, read

RELEASED = json.loads((INPUTS.parent / "stored" / "read_by_1.2.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", RELEASED)
def test_the_numbers_are_those_of_the_release(case):
    name, *words = shlex.split(case)
    command = click.command()(reading_options(lambda **given: ReadOptions(**given)))
    data = read(INPUTS / name, command.main(words, standalone_mode=False))
    rows = [
        f"{row.label}|{row.value}|{row.plus:.12g}|{row.minus:.12g}" + (f"|{row.dof:g}" if row.dof else "")
        for row in data.included
    ]
    lower_triangle = [x for i, row in enumerate([] if data.correlation is None else data.correlation) for x in row[:i]]
    assert (rows, data.unit) == (RELEASED[case]["rows"], RELEASED[case]["unit"])
    assert lower_triangle == pytest.approx(RELEASED[case].get("rho", []), abs=1e-9)
