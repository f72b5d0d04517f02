"""The bundled data sets. The first line of each file says what it is."""

from __future__ import annotations

from importlib.resources import files

from .errors import UserError


def texts() -> dict[str, str]:
    paths = sorted(files("sceptical_cli.data").iterdir(), key=lambda path: path.name)
    return {path.name.removesuffix(".csv"): path.read_text("utf-8") for path in paths if path.name.endswith(".csv")}


def text(name: str) -> str:
    known = texts()
    if name.removesuffix(".csv") not in known:
        raise UserError(f'There is no example "{name}". Choose from {", ".join(known)}.')
    return known[name.removesuffix(".csv")]
