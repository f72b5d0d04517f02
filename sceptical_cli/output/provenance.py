"""What was read, with which options and which versions.

Options that cannot change a number (--cores, --out, --quiet) and the time are left out: a rerun gives the same bytes.
"""

from __future__ import annotations

import hashlib
import shlex
import sys
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.prior import NAMED
from sceptical_cli.question.settings import Settings
from sceptical_cli.version import __version__

SCHEMA = 1
_NO_OPTIONS = ("cores", "matrix", "reading", "model_named")
_SAMPLING = ("pymc", "pytensor", "arviz")


def heading(data: Measurements) -> list[str]:
    source, n, left_out = data.source, len(data.included), len(data.rows) - len(data.included)
    columns = source.columns if source.brief_columns is None else source.brief_columns
    details = ", ".join(filter(None, [columns.replace(f" ({data.unit})", ""), data.unit and f"in {data.unit}"]))
    line = f"{n:,} result{'s' if n > 1 else ''} from {source.name}" + (f" ({details})" if details else "")
    return [line + (f"; {left_out:,} left out" if left_out else ""), *source.notes]


def footer(job: str, data: Measurements, settings: Settings, *, sampled: bool, **extra: Any) -> dict[str, Any]:
    """The last keys of every JSON document. `extra` holds options of the job itself, such as by."""
    source = data.source
    matrix = settings.matrix and {"kind": settings.matrix, "name": source.matrix_name, "sha256": source.matrix_sha256}
    model = hashlib.sha256(Path(settings.model).read_bytes()).hexdigest() if settings.own_model else None
    options = _options(settings) | extra
    changed = {name: value for name, value in options.items() if value != _USUAL.get(name)}
    return {
        "warnings": list(source.warnings),
        "input": {
            "name": source.name,
            "sha256": source.sha256,
            "columns": source.columns,
            "notes": list(source.notes),
            "matrix": matrix,
            "model_sha256": model,
        },
        "seed": int(settings.seed),
        "options": options,
        "command": _command(job, data, settings, changed),
        "versions": versions(sampled),
    }


@cache
def versions(sampled: bool) -> dict[str, str]:
    libraries = {"numpy": sys.modules["numpy"].__version__}
    if sampled:
        from importlib.metadata import version  # PyMC may have run in another process

        libraries |= {name: version(name) for name in _SAMPLING}
    return {"sceptical": __version__, "python": sys.version.split()[0], **libraries}


def _options(settings: Settings) -> dict[str, Any]:
    own = {f.name: getattr(settings, f.name) for f in fields(settings) if f.name not in _NO_OPTIONS}
    own["external"] = settings.external and str(settings.external)
    own["against"] = [theory.words for theory in settings.against]
    whole = {name: int(own[name]) for name in ("seed", "draws", "chains", "tune")}
    reading = {f.name: getattr(settings.reading, f.name) for f in fields(settings.reading)}
    return own | whole | {"prior": settings.prior.name} | reading


_USUAL = _options(Settings())


def _command(job: str, data: Measurements, settings: Settings, changed: dict[str, Any]) -> str:
    """A command that gives the same numbers."""
    from sceptical_cli.question.keywords import BY_COMMAND, TOLERATED  # the screen has no need of them

    prior = settings.prior
    if settings.model_named:
        changed = {"model": settings.model} | changed
    if prior not in NAMED.values():
        changed |= {"prior": None, "delta": prior.delta, "lambda": prior.lam}
    if settings.matrix:
        changed[settings.matrix] = data.source.matrix_name
    words = ["sceptical", job, "-" if data.source.name == "standard input" else data.source.name]
    foreign = TOLERATED - BY_COMMAND[job].__annotations__.keys()  # Python took them, and ignored them
    for name, value in changed.items():
        if name in foreign:
            continue
        option = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{option}" if value else f"--no-{option}")
        elif name == "against":
            words += [word for theory in value for word in ("--against", *theory)]
        elif name in ("mu_prior", "interval"):
            words += [f"--{option}", *map(str, value)]
        elif value is not None:
            words += [
                str(word) for x in (value if isinstance(value, tuple) else [value]) for word in (f"--{option}", x)
            ]
    return shlex.join(words)
