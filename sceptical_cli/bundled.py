"""The folders models/ and data/, which lie inside the package once installed, and beside it in a checkout."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from sceptical_cli.errors import UserError


def folder(name: str) -> Path:
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


@cache
def models() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in folder("models").glob("[!_]*.py")))


def examples() -> dict[str, str]:
    """The text of each data set. Its first line says what it is."""
    return {path.stem: path.read_text("utf-8") for path in sorted(folder("data").glob("*.csv"))}


def example(name: str) -> str:
    known = examples()
    if name.removesuffix(".csv") not in known:
        raise UserError(f'There is no example "{name}". Choose from {", ".join(known)}.')
    return known[name.removesuffix(".csv")]
