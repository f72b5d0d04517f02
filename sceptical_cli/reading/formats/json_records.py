"""JSON as pandas and web services write it, and JSON lines. Numbers stay text, so they keep their digits."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.appearance import counts_up
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.delimited import make_row
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.limits import check_size
from sceptical_cli.reading.table import Row, Stored, Table, listing

_LONGEST_IN_A_ROW = 20  # a list inside a record gives a column for each item, up to this many
_ERROR_KEY = re.compile(r"(?i)(?<![a-z])(?:err|error|unc|uncertainty|sigma|stat|syst?|std)(?![a-z])|(?-i:^(s[de]?|u)$)")
_COVERAGE_KEY = re.compile(r"(?i)[^:]*(?:cover|sigma|confidence|error|uncert|scale|\b(?:k|cl):)")


def read(file: File) -> Table:
    try:
        top = _load(file)
        found = list(_tables("", top)) or [("", [top])]
    except (ValueError, RecursionError) as error:
        raise UserError(f"{file.name} cannot be read as JSON ({error}). Correct it.") from None
    return choose(file, [path or "top" for path, _ in found], lambda i: _table(file, top, *found[i]), "list")


def _load(file: File) -> Any:
    def each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            raise ValueError(f"a key occurs twice among {listing(key for key, _ in pairs)}")
        return members

    decoder = json.JSONDecoder(parse_float=Stored, parse_int=Stored, parse_constant=str, object_pairs_hook=each_once)
    text = re.sub(r"(?m)^ *(?:```|//).*", "", file.text)  # a code fence, or a comment
    documents, end = [], 0
    while start := re.compile(r"\S").search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        documents.append(document)
    return documents if len(documents) > 1 else documents[0]


def _tables(path: str, node: Any) -> Iterator[tuple[str, list[Any]]]:
    """All that could be the table, at any depth, each as its path and its records."""
    members = _members(node)
    lists = {key: one for key, one in members.items() if isinstance(one, list) and not any(map(_members, one))}
    objects = {key: one for key, one in members.items() if isinstance(one, dict)}
    lengths = {len(one) for one in lists.values() if Stored in map(type, one)} or set(map(len, lists.values()))
    columns = {key: one for key, one in lists.items() if {len(one)} == lengths}
    if isinstance(node, list):
        kinds = {type(one) for one in node if one is not None}
        if kinds == {dict} or (kinds == {list} and len(lists) == len(node)):
            yield path, node
    elif titled := dict(_under_titles(members)):
        yield from ((f"{path}.{key}".lstrip("."), records) for key, records in titled.items())
        members = {key: one for key, one in members.items() if key not in titled}
    elif len(columns) > 1:
        yield path, [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    elif len(objects) > 1 and set.intersection(*map(set, objects.values())):
        yield from _either_way(path, objects)
    for key, member in members.items():
        if any(map(_members, _members(member).values())):
            yield from _tables(f"{path}.{key}".lstrip("."), member)


def _under_titles(members: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """Rows as lists, beside a list of their titles: pandas' orient "split", and what databases answer."""
    lists = {key: one for key, one in members.items() if isinstance(one, list) and one}
    names = [[_title(item) for item in one] for key, one in lists.items() if key != "index"]
    for key, rows in lists.items():
        if set(map(type, rows)) != {list}:
            continue
        if fitting := [one for one in names if all(one) and len(one) == len(rows[0])]:
            if len(fitting) > 1 or len(set(fitting[0])) < len(rows[0]):
                raise ValueError(f'the titles of "{key}" are unclear')
            records = [dict(zip(fitting[0], row, strict=True)) for row in rows]
            yield key, _with_index(list(map(str, lists.get("index", ()))), records)


def _title(item: Any) -> str:
    if isinstance(item, dict) and item.get("name"):
        return Field(str(item["name"]), str(item.get("unit") or "")).title
    return item if isinstance(item, str) else ""


def _either_way(path: str, objects: dict[str, dict[str, Any]]) -> Iterator[tuple[str, list[Any]]]:
    """An object of objects holds rows (pandas' orient "index") or columns. If nothing shows which, both are offered."""
    inner = list(dict.fromkeys(key for one in objects.values() for key in one))
    check_size("the JSON object", max(len(objects), len(inner)), min(len(objects), len(inner)))
    turned = {key: {title: one.get(key) for title, one in objects.items()} for key in inner}

    def signs_of_columns(columns: dict[str, dict[str, Any]]) -> tuple[bool, ...]:
        one_type = all(len({type(cell) for cell in one.values() if cell is not None}) < 2 for one in columns.values())
        return any(map(_ERROR_KEY.search, columns)), not all(map(str.isdigit, columns)), one_type

    ways = [("index", objects, signs_of_columns(turned)), ("columns", turned, signs_of_columns(objects))]
    for orient, rows, signs in ways:
        if signs == max(ways[0][2], ways[1][2]):
            yield f"{path}.{orient}".lstrip("."), _with_index(list(rows), list(rows.values()))


def _with_index(index: list[str], records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The names of the rows become the last column, unless they only count."""
    if counts_up(index):
        return records
    return [{**record, "index": name, **record} for name, record in zip(index, records, strict=True)]


def _members(node: Any) -> dict[str, Any]:
    if isinstance(node, list):
        return {str(number): item for number, item in enumerate(node, 1)}
    return node if isinstance(node, dict) else {}


def _cells(node: Any, title: str = "") -> Iterator[tuple[str, str]]:
    """Titles and texts. What is nested gets a title such as mass.error."""
    if isinstance(node, list) and title and len(node) > _LONGEST_IN_A_ROW:
        yield title, f"a list of {len(node)}"
    elif isinstance(node, dict | list):
        for key, member in _members(node).items():
            yield from _cells(member, f"{title}.{key}" if title else key or " ")
    elif node is not None:
        yield title, node if isinstance(node, Stored) else " ".join(str(node).encode(errors="replace").decode().split())
    elif title:
        yield title, ""


def _table(file: File, top: Any, path: str, records: list[Any]) -> Table:
    flat = [dict(_cells(record)) for record in records]
    titles = list(dict.fromkeys(title for record in flat for title in record))
    parents = {title.rpartition(".")[0] for title in titles}  # a null may stand for a whole object
    titles = [title for title in titles if title not in parents or any(record.get(title) for record in flat)]
    check_size(file.name, len(flat), len(titles))
    rows = [make_row(i, [one.get(title, "") for title in titles]) for i, one in enumerate(flat, 1) if any(one.values())]
    table = described_table(file.name, [Field(title.strip()) for title in titles], rows, "entry")
    if list in map(type, records):
        table.header, table.width = None, 0  # the first row may hold titles
    if beside := [f"{key}: {text}" for key, text in _beside(top, path) if text and key not in titles]:
        table.prose = [Row(0, [text.replace("_", " ")], True) for text in beside]  # it may say that errors are 2σ
        matters = [text for text in beside if _COVERAGE_KEY.match(text) and not file.options.coverage_factor]
        said = table.warnings if matters else table.notes
        said.append(f"Not used, from outside the list: {listing(matters or beside)}.")
    return table


def _beside(node: Any, path: str) -> Iterator[tuple[str, str]]:
    """What the objects on the way to a table say besides, apart from other tables and pandas' schema."""
    for key, member in node.items() if isinstance(node, dict) else ():
        if f"{path}.".startswith(f"{key}."):
            yield from _beside(member, path[len(key) + 1 :])
        elif (
            key != "schema"
            and not isinstance(member, list)
            and (path not in ("index", "columns") or not _members(member))
        ):
            yield from _cells(member, key)
