"""YAML as lists, dicts and text, within limits. Numbers stay text, so they keep their digits."""

from __future__ import annotations

import re
from typing import Any

import yaml

from sceptical_cli.errors import UserError
from sceptical_cli.reading.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_NODES

_NULL = "tag:yaml.org,2002:null"
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    """It resolves only <<, which merges, and null. A tag builds nothing: its node is read as it stands."""

    yaml_implicit_resolvers = {"<": yaml.SafeLoader.yaml_implicit_resolvers["<"]}  # noqa: RUF012
    yaml_constructors = {_NULL: lambda loader, node: ""}  # noqa: RUF012


_Loader.add_implicit_resolver(_NULL, re.compile("(?:~|null|Null|NULL)$"), list("~nN"))


def load_documents(name: str, text: str, *, any_tags: bool = False) -> list[Any]:
    if len(text) > MAX_YAML_BYTES:
        raise UserError(f"{name} is over the limit of {MAX_YAML_BYTES // 10**6} MB for YAML. Save the table as CSV.")
    try:
        _check_size(name, text, any_tags)
        return list(yaml.load_all(text, _Loader))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}, line {mark.line + 1}" if mark else name
        raise UserError(f"{place}: this is not plain YAML ({getattr(error, 'problem', error)}). Correct it.") from None


def _check_size(name: str, text: str, any_tags: bool) -> None:
    """Count before anything is built. An alias counts as all that it stands for."""
    total = 0
    sizes: dict[str | None, int] = {}
    inside: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        tag = getattr(event, "tag", None) or "!"
        if not (any_tags or re.fullmatch("!|tag:yaml.org,2002:(?:str|null|seq|map)", tag)):
            raise UserError(f"{name}: this is not plain YAML, for the tag {tag} is not read. Remove it.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in sizes:
                raise UserError(f"{name}: the alias *{event.anchor} stands for nothing, or for itself. Write it out.")
            total += sizes[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // 100
            total += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            inside.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = inside.pop()
            sizes[anchor] = total - before
        if total > MAX_YAML_NODES or len(inside) > MAX_YAML_DEPTH:
            raise UserError(
                f"{name} is over the limit of {MAX_YAML_DEPTH} levels of nesting or {MAX_YAML_NODES:,} items, "
                "with its aliases written out. Save the table as CSV."
            )
