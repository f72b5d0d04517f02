"""What many test files share."""

import html
import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import sceptical_cli

COMMAND = str(Path(sys.executable).with_name("sceptical"))
INPUTS = Path(__file__).parent / "inputs"
ROOT = Path(__file__).parent.parent
QUICK = ("--engine", "exact", "--no-files")


def example(name):
    return str(ROOT / "data" / f"{name}.csv")


def exact(*data, **options):
    return sceptical_cli.combine(*data, engine="exact", **options)


def arrays(name):
    rows = exact(example(name)).data.rows
    return [float(row.value) for row in rows], [float(row.plus) for row in rows]


def run(*words, status=0, env=None, **options):
    """The installed command. Whatever its status, there is no traceback."""
    command = [COMMAND, *map(str, words)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | (env or {}), **options)
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr
    return done


def strict_json(text, *, digits=False):
    def refuse(name):
        raise AssertionError(f"{name} is not JSON")

    return json.loads(text, parse_constant=refuse, parse_float=Decimal if digits else float)


def run_json(*words, **options):
    return strict_json(run(*words, "--format", "json", **options).stdout)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def report_of(result):
    """The report's text, without the plots and the cross checks."""
    from sceptical_cli.output.numbers import Style
    from sceptical_cli.output.report import CrossChecks, report

    return html.unescape(report(result, Style(), {}, CrossChecks([], {}, None, [], None)))
