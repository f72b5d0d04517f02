"""The package's imports run one way, and its folders stay small. `make lint` holds the order of the folders."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "sceptical_cli").rglob("*.py")
}


def imported_by(module):
    """Late imports count too."""
    names = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {inner if (inner := f"{node.module}.{x.name}") in FILES else node.module for x in node.names}
        elif isinstance(node, ast.Import):
            names |= {x.name for x in node.names}
    return names & FILES.keys()


def test_no_imports_form_a_circle():
    assert len(list(TopologicalSorter({module: imported_by(module) for module in FILES}).static_order())) == len(FILES)


def test_what_computes_imports_nothing_that_shows():
    folders = {module: module.partition(".")[2].partition(".")[0] for module in FILES}
    computing = [module for module in FILES if folders[module] in ("answers", "engines", "jobs", "methods", "reading")]
    assert len(computing) > 100
    assert not {folders[name] for module in computing for name in imported_by(module)} & {"output", "commands", "api"}


def test_no_folder_holds_over_fifteen_files():
    counts = Counter(path.parent.relative_to(ROOT) for path in FILES.values())
    assert {folder: count for folder, count in counts.items() if count > 15} == {}
