"""--external and --part: how the uncertainty of an answer is to be given. --against: what it is held against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.source_names import Name, find_source, matching

REST = "other"  # the name of the part that holds the sources that no --part names


@dataclass(frozen=True)
class ExternalError:
    """A standard uncertainty that all results share, and that their own uncertainties do not hold."""

    number: Decimal
    percent: bool

    def __post_init__(self) -> None:
        if not self.number > 0:
            raise UserError(f"--external is {self}. It must be a positive size, or a percentage such as 1%.")

    def size(self, value: float, log: bool) -> float:
        """Beside this value of mu. In a logarithm, 1% is 0.01."""
        if not self.percent:
            return float(self.number)
        return float(self.number) / 100 * (1 if log else abs(value))

    def __str__(self) -> str:
        return f"{self.number}{'%' if self.percent else ''}"


@dataclass(frozen=True)
class Theory:
    """A predicted value, with a Gaussian uncertainty that may be 0."""

    value: Decimal
    u: Decimal
    quantity: str | None = None  # in a joint fit

    def __post_init__(self) -> None:
        if self.u < 0:
            raise UserError(f"--against has the uncertainty {self.u}. It must be positive, or 0 for an exact value.")

    @property
    def words(self) -> list[str]:
        """As on the command line."""
        return [str(x) for x in (self.quantity, self.value, self.u) if x is not None]


def named_parts(data: Measurements, texts: Sequence[str]) -> dict[str, list[str]]:
    """The sources of each part, from the texts NAME=SOURCE,SOURCE. Every source is in exactly one."""
    if not texts:
        return {}
    place = f"{data.source.name}: --part"
    if not data.budget:
        raise UserError(f"{place} {texts[0]} needs the uncertainty by source. Add --budget if each has its column.")
    known = [Name(source.name, source.aliases) for source in data.budget]
    parts: dict[str, list[str]] = {}
    taken: set[str] = set()
    for text in texts:
        name, _, listed = (piece.strip() for piece in text.partition("="))
        if not (name and listed):
            raise UserError(f'{place} is "{text}". Give a name and its sources, as in --part lumi=Vdm,Lumi.')
        for wanted in _split(listed, known):
            source = known[find_source(wanted, known, f"{place} {text}")].text
            if source in taken:
                raise UserError(f'{place} names "{source}" twice, so the parts would not add up. Give it once.')
            taken.add(source)
            parts.setdefault(name, []).append(source)
    if rest := [name.text for name in known if name.text not in taken]:
        parts["all the rest" if REST in parts else REST] = rest
    return parts


def _split(listed: str, known: Sequence[Name]) -> list[str]:
    """At the commas, except those inside a source's name.

    >>> _split("JES, b,stat", [Name("JES, b"), Name("stat")])
    ['JES, b', 'stat']
    """
    pieces, found = listed.split(","), []
    while pieces:
        count = next((k for k in range(len(pieces), 1, -1) if matching(",".join(pieces[:k]), known)), 1)
        found.append(",".join(pieces[:count]))
        pieces = pieces[count:]
    return found
