"""sceptical example"""

from __future__ import annotations

import click

from sceptical_cli.commands.console import emit


def _complete(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    from sceptical_cli import bundled

    return [name for name in bundled.examples() if name.startswith(start)]


@click.command(short_help="List the bundled data sets, or print one.")
@click.argument("name", required=False, shell_complete=_complete)
def example(name: str | None) -> None:
    """Print the data set NAME as CSV, with its sources. With no NAME, list them."""
    from sceptical_cli import bundled

    if name is not None:
        return emit(bundled.example(name))
    titles = {name: text.splitlines()[0].lstrip("# ") for name, text in bundled.examples().items()}
    width = max(map(len, titles))
    emit("".join(f"{name:{width}}  {title}\n" for name, title in titles.items()), for_people=True)
