"""A page as LaTeX tables, in ASCII, that compile with no package."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from sceptical_cli.output.numbers import Figure
from sceptical_cli.output.page import Cell, Page, Table, one_line, pieces

_SPECIAL = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"{}`{}",
    "[": "{[}",  # after a line's \\ these would be its options
    "*": "{*}",
    **dict(zip("ßæÆøØłŁœŒı", (f"{{\\{name}}}" for name in "ss ae AE o O l L oe OE i".split()), strict=True)),  # noqa: SIM905
    **{"±": r"$\pm$", "×": r"$\times$", "·": r"$\cdot$", "°": r"$^\circ$", "−": "$-$", "→": r"$\to$", "…": r"\dots{}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "µ": r"$\mu$", "‰": r"\textperthousand{}"},
    **{c: f"$^{{{plain}}}$" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)},
    **{c: f"$_{k}$" for k, c in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def escape(text: str) -> str:
    r"""
    >>> print(escape("TR&D_96 <µ> Müller"))
    TR\&D\_96 \textless{}$\mu$\textgreater{} M\"{u}ller
    """
    return "".join(map(_character, unicodedata.normalize("NFC", one_line(text))))


def _character(c: str) -> str:
    if c in _SPECIAL or c.isascii():
        return _SPECIAL.get(c, c)
    if c in _GREEK:
        name = unicodedata.name(c).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if c.isupper() else name.lower()}$"
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[U+{ord(c):04X}]}}"


def as_latex(page: Page) -> str:
    comments = [
        f"% {one_line(text).encode('ascii', 'backslashreplace').decode()}\n" for text in map(_spelt, page.sentences)
    ]
    comments += [f"% For a paper: {_cell(sentence)}\n" for sentence in page.for_a_paper]
    return "".join(comments) + "\n\\medskip\n".join(_tabular(table) for table in page.tables if table.rows)


def _spelt(text: str) -> str:
    return text.replace("±", "+-").replace("×", "x").replace("²", "^2")


def _tabular(table: Table) -> str:
    def line(row: Sequence[Cell]) -> str:
        return " & ".join(map(_cell, row)) + r" \\"

    header = [line(table.header), r"\hline"] if table.header else []
    begin = f"\\begin{{tabular}}{{{'l' * len(table.rows[0])}}}"
    rows = [line(row) for row in table.rows]
    if table.total:
        rows.insert(-1, r"\hline")
    return "\n".join([begin, r"\hline", *header, *rows, r"\hline", "\\end{tabular}\n"])


def _cell(cell: Cell) -> str:
    return "".join(piece.latex if isinstance(piece, Figure) else escape(piece) for piece in pieces(cell))
