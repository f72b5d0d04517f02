"""How often does the reader warn of, or refuse, a table that has nothing wrong with it?

Each of the PDG's averages, and each quantity of the history sets, is written as a file of its own, with all the spare
columns that its source has, and is read with no option. What is said of the rows themselves may be true (real data
has duplicates, and laboratories that disagree), but here it all counts.

Usage: python benchmarks/reading_alarms.py [--history FOLDER ...]
"""

from __future__ import annotations

import argparse
import csv
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from sceptical_cli.errors import UserError
from sceptical_cli.reading import pdg_listings, read

Rows = list[Mapping[str, object]]

LIMIT = 0.02
KINDS = {  # a phrase of each check's message
    "groups": "explain the scatter",
    "average": "seems to sum up",
    "column": "is not used",
    "shift": "seem to have shifted",
    "mark": "may mark a limit",
    "duplicate": "duplicate rows",
    "other": "",
}


def by_quantity(rows: Iterable[Mapping[str, object]], key: str) -> list[Rows]:
    """Those with two results or more."""
    quantities: dict[object, Rows] = {}
    for row in rows:
        quantities.setdefault(row[key], []).append(row)
    return [own for own in quantities.values() if len(own) > 1]


def sets(folders: list[Path]) -> Iterator[tuple[str, list[Rows]]]:
    records, _ = pdg_listings.listings(None)
    yield "PDG averages", by_quantity((record for record in records if record["include"]), "id")
    for path in (path for folder in folders for path in sorted(folder.glob("*.csv"))):
        if not path.stem.endswith("_truth"):
            with path.open(encoding="utf-8", newline="") as file:
                yield path.stem, by_quantity(csv.DictReader(file), "quantity")


def alarms(rows: Rows, path: Path) -> set[str]:
    """The kinds of warning or refusal that these rows get."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    try:
        messages = read(path).source.warnings
    except UserError as error:
        messages = (str(error),)
    return {next(kind for kind, phrase in KINDS.items() if phrase in message) for message in messages}


def main(folders: list[Path]) -> int:
    print(f"| set | tables | with an alarm | {' | '.join(KINDS)} |\n|{'---|' * (len(KINDS) + 3)}")
    total = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for name, tables in sets(folders):
            found = [alarms(rows, Path(folder, "table.csv")) for rows in tables]
            counts = Counter(kind for kinds in found for kind in kinds)
            counts.update(tables=len(found), alarms=sum(map(bool, found)))
            total += counts
            print(_line(name, counts))
    print(_line("all", total))
    return int(total["alarms"] > LIMIT * total["tables"])


def _line(name: str, counts: Counter[str]) -> str:
    share = f"{counts['alarms'] / counts['tables']:.1%}"
    return f"| {name} | {counts['tables']:,} | {share} | {' | '.join(str(counts[kind]) for kind in KINDS)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--history", nargs="*", type=Path, default=[], metavar="FOLDER")
    sys.exit(main(parser.parse_args().history))
