"""Whole screens, kept as text files, so that a change of wording is one diff to read.

After such a change, run `UPDATE_SCREENS=1 .venv/bin/pytest tests/test_screens.py`, and read what git shows. All are
integrated exactly, so no sampler's noise is in them.
"""

import os
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from support import INPUTS, ROOT

from sceptical_cli.commands.cli import cli

SCREENS = {
    "kaon": "combine kaon.csv --engine exact",
    "kaon_latex": "combine kaon.csv --engine exact --format latex",
    "scatter": "combine newton_g.csv --engine exact",
    "scatter_named_model": "combine newton_g.csv --model weighted --engine exact",
    "separated_modes": "combine two_apart.csv --engine exact",
    "limits": "combine kaon.csv --engine exact --lower 493.65 --above 493.7 --prior cautious",
    "dark": "combine kaon.csv --model dark --engine exact",
    "budget_in_parts": "combine budget.csv --model weighted --engine exact --part stat=stat --external 1% --expand 2",
    "relative_source": "combine peelle.csv --model weighted --engine exact",
    "groups": "combine two_samples.csv --by sample",
    "tension": "combine kaon_nine.csv --between team --against 493.6 0.01 --engine exact",
    "compare": "compare kaon.csv",
    "check": "check kaon.csv",
    "check_budget": "check budget.csv --model weighted",
    "equivalence": "equivalence kaon.csv",
    "joint": "joint hyperon_masses.csv --quantity quantity --model weighted --engine exact",
    "prior": "prior",
}


@pytest.mark.parametrize("name", SCREENS)
def test_the_screen(name):
    for folder in ROOT / "data", INPUTS / "quoting":
        shutil.copytree(folder, ".", dirs_exist_ok=True)
    done = CliRunner().invoke(cli, [*shlex.split(SCREENS[name]), "--no-files", "--quiet"], catch_exceptions=False)
    screen, kept = f"$ sceptical {SCREENS[name]}\n{done.stdout}", Path(__file__).with_name("screens") / f"{name}.txt"
    if os.environ.get("UPDATE_SCREENS"):
        kept.write_text(screen, encoding="utf-8")
    assert done.exit_code == 0 and screen == kept.read_text(encoding="utf-8")
