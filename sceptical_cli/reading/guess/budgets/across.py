"""A budget as papers print it, with a column for each result and a row for each source."""

from __future__ import annotations

from statistics import median

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.source_names import Name, matching, split_option
from sceptical_cli.reading.cells.appearance import Kind, kind_of
from sceptical_cli.reading.cells.notation import try_cell
from sceptical_cli.reading.cells.units import RELATIVE, is_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.budgets.rho_rows import CORRELATION
from sceptical_cli.reading.guess.columns.warning_signs import names_a_component
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.plan import Pairs
from sceptical_cli.reading.table import SAMPLE, Row, Table, filled_width, quote

_CORNERS = v.UNCERTAINTY | {"source", "sources", "systematic", "systematics", "component", "contribution"}


def turn_if_across(table: Table, options: ReadOptions, pairs: Pairs | None) -> bool:
    """Turn the table if its first row is plainly the values. If it only seems to run across, refuse it."""
    rows = table.live_rows()
    titles = [Name(table.title(i), (parse_title(table.title(i)).name, str(i + 1))) for i in range(table.width)]
    if len(rows) < 2 or table.implied or (options.value and matching(options.value, titles)):
        return False
    sign = _named_as_source(rows[:SAMPLE], titles, options, pairs)
    of_values = _row_of_values(rows[:SAMPLE], titles)
    if not (sign or of_values or _has_corner(table)):
        return False
    leads = of_values is rows[0] or parse_title(rows[0].cells[0]).words in (("value",), ("result",))
    if not (sign and leads and _is_plain(table, rows)):
        raise UserError(
            f"{table.name}: the results seem to run across the page, with a row for each source. Give each result a "
            'row; or put their names, in words, in the header, then a row "value", then "stat" and the other '
            "sources. If each row is a result already, name the column of values with --value."
        )
    _turn(table, rows)
    table.notes.append(f"Read across: each column is a result, with its value in the row {quote(rows[0].cells[0])}.")
    return True


def _named_as_source(rows: list[Row], titles: list[Name], options: ReadOptions, pairs: Pairs | None) -> bool:
    """Whether a row has a name that only a source would have, and no column has."""
    if any(names_a_component(title.text) for title in titles[1:]):
        return False
    labels = [Name(row.cells[0], (parse_title(row.cells[0]).name,)) for row in rows]
    wanted = {split_option(text, labels)[0] for text in options.sources}
    wanted |= {pair.source for pair in (pairs.rows if pairs else ())}
    if any(matching(name, titles) for name in wanted):
        return False
    return any(matching(name, labels) for name in wanted) or any(names_a_component(label.text) for label in labels)


def _row_of_values(rows: list[Row], titles: list[Name]) -> Row | None:
    """The one whose numbers are like each other, and well above those of the other rows in every column."""
    columns = [i for i in range(1, len(titles)) if not CORRELATION.search(titles[i].text)]
    sizes = [[_size(row.cell(i)) for i in columns] for row in rows]
    if len(columns) < 2 or any(kind_of(row.cells[0]) >= Kind.NUMBER for row in rows):
        return None
    k = max(range(len(rows)), key=lambda k: median(sizes[k]))
    own, others = sizes[k], sizes[:k] + sizes[k + 1 :]
    above = all(size > 2 * other for row in others for size, other in zip(own, row, strict=True))
    return rows[k] if above and 2 * min(own) > max(own) else None


def _size(text: str) -> float:
    cell = None if "%" in text else try_cell(text)
    return abs(float(cell.value)) if cell else 0


def _has_corner(table: Table) -> bool:
    """Such as "Source" over the first column, while no other title says what its column is."""
    corner, *others = (parse_title(table.title(i)) for i in range(table.width))
    unknown = all(title.role not in (Role.VALUE, Role.UNCERTAINTY) for title in others)
    return corner.has(_CORNERS) and unknown and not any(kind_of(cell) >= Kind.NUMBER for cell in table.sample(0))


def _is_plain(table: Table, rows: list[Row]) -> bool:
    """Whether nothing that the table says would be lost by turning it."""
    if table.header is None or table.units or table.descriptions or table.copied or table.carries_errors:
        return False
    corner, *others = map(parse_title, table.header.cells)
    if corner.has(v.RELATIVE) or corner.expanded or corner.squared or any(title.sigmas for title in others):
        return False
    if parse_title(rows[0].cells[0]).role is Role.UNCERTAINTY:
        return False
    results = [title for title in others if not CORRELATION.search(title.name)]
    units = {title.unit if title.unit and is_unit(title.unit) else None for title in results}
    if len(units) > 1 or not units.isdisjoint(RELATIVE):
        return False
    shorter = (row for row in rows if len(row.cells) < table.width and table.delimiter and any(row.cells[1:]))
    return not any(shorter) and all(filled_width(row.cells) <= table.width for row in rows)


def _turn(table: Table, rows: list[Row]) -> None:
    """A unit in the corner is that of the sources."""
    names = [row.cells[0] for row in rows]
    if (unit := parse_title(table.title(0)).unit) and (is_unit(unit) or unit in RELATIVE or "10" in unit):
        names[1:] = [name if is_unit(parse_title(name).unit or "?") else f"{name} ({unit})" for name in names[1:]]
    left_out = [row for row in table.rows if row.commented and row not in table.remarks]
    table.notes += [f"Left out the source on {table.row_word} {row.line}, a comment." for row in left_out]
    table.rows = [Row(i + 1, [table.title(i), *(row.cell(i) for row in rows)]) for i in range(1, table.width)]
    table.remarks = [row._replace(line=0) for row in table.remarks]
    table.header, table.width, table.index = Row(0, ["label", *names]), len(names) + 1, []
    table.row_word, table.column_word = "column", "row"
