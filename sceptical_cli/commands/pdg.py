"""sceptical pdg"""

from __future__ import annotations

import re

import click

from sceptical_cli.commands.console import emit, say
from sceptical_cli.errors import UserError

_MOST_MATCHES = 25


@click.command(short_help="Print a PDG listing as CSV, or find one.")
@click.argument("words", nargs=-1, required=True, metavar="ID...|WORDS")
@click.option("--search", is_flag=True, help="List the IDs whose description has these words.")
@click.option(
    "--all", "everything", is_flag=True, help="Add the results that the PDG does not average, marked as left out."
)
@click.option(
    "--column", metavar="NAME", help="Which quantity, where a listing has several, such as MODULUS and PHASE."
)
def pdg(words: tuple[str, ...], search: bool, everything: bool, column: str | None) -> None:
    """Print the measurements that the Particle Data Group averages under ID, as CSV.

    It needs their package, which works offline: pip install pdg.

    \b
      sceptical pdg --search neutron mean life
      sceptical pdg S017T | sceptical combine -
      sceptical pdg S010M S017T | sceptical combine - --by id
    """
    from sceptical_cli.output.machine import as_csv
    from sceptical_cli.reading import pdg_listings

    text = " ".join(words)
    if search or (" " in text and not re.match(r"[A-Za-z]\d{3}", text)):
        return _list(text, pdg_listings.search(text))
    records, doubts = pdg_listings.listings(words, all=everything, column=column)
    titles = pdg_listings.descriptions()
    comments = [f"PDG listing {id_}: {titles[id_]}" for id_ in dict.fromkeys(record["id"] for record in records)]
    emit("".join(f"# {line}\n" for line in (*comments, pdg_listings.credit(), *doubts)) + as_csv(records))
    for doubt in doubts:
        say(f"Warning: {doubt}")


def _list(words: str, matches: list[tuple[str, int, str]]) -> None:
    if not matches:
        raise UserError(f'No PDG listing has the words "{words}". Try fewer, and symbols for particles: "K+- mass".')
    lines = [f"{id_:10} {description} ({n} in use)\n" for id_, n, description in matches[:_MOST_MATCHES]]
    emit("".join(lines), for_people=True)
    if len(matches) > _MOST_MATCHES:
        say(f"These are the best {_MOST_MATCHES} of {len(matches):,}. More words narrow them down.")
