"""An unused column whose groups explain the scatter: the rows may be of several quantities.

The chi² of all rows about one mean is the sum of that within the groups and that between them. The latter must be too
large for the stated errors, and also for the scatter within the groups (an F test), since errors are often too small.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations

from sceptical_cli.reading.apply.results import Collector, Found
from sceptical_cli.reading.cells.appearance import are_numbers
from sceptical_cli.reading.checks.summaries import as_floats, weighted_mean
from sceptical_cli.reading.objections import Caution, option_for
from sceptical_cli.reading.table import Row, count, listing

# The chances that count as too small, before they are shared among all the groupings that are tried.
_BY_THE_ERRORS = 1e-3
_BY_THE_SCATTER = 2e-3
_IF_LITTLE_REMAINS = 0.04  # by the scatter, where that is no more than the errors allow, or a tenth of the whole
_MOST_PAIRED = 5  # columns, of which every two are also tried together


def check_groups(
    collector: Collector, included: list[Found], blocks: list[list[Row]], quantities: int
) -> Iterator[Caution]:
    """The table holds so many `quantities`, and each is tested."""
    table, plan, rows = collector.table, collector.plan, [one.row for one in included]
    columns = {i: [row.cell(i) for row in rows] for i in (*plan.unused, plan.label) if i is not None}
    columns = {i: cells for i, cells in columns.items() if len(set(cells)) > 1}
    tried: dict[tuple[int, ...], Sequence[Hashable]] = {(i,): x for i, x in columns.items() if len(set(x)) < len(x)}
    for (i,), (j,) in list(combinations(tried, 2)) if len(tried) <= _MOST_PAIRED else ():
        pairs = list(zip(columns[i], columns[j], strict=True))
        if max(len(set(columns[i])), len(set(columns[j]))) < len(set(pairs)) < len(pairs):
            tried[i, j] = pairs
    if len(blocks) > 1 and not plan.groups:
        block = {id(row): k for k, some in enumerate(blocks) for row in some}
        tried[()] = [block.get(id(row)) for row in rows]
    points = as_floats([one.result for one in included], included[0].result.value) if tried else []
    if not tried or weighted_mean(points)[2] < max(10, len(points)):  # there is no scatter to explain
        return
    found = []
    for key, cells in tried.items():
        is_lopsided = len(set(cells)) == 2 or 2 * max(Counter(cells).values()) > len(cells)
        are_marks = not key or (len(key) == 1 and is_lopsided and not are_numbers(columns[key[0]]))
        if verdict := _explains(points, cells, are_marks, len(tried) * quantities):
            found.append((verdict[0] * 100 ** (len(key) != 1), key, verdict[1]))
    if not found:
        return
    _, key, figures = min(found)
    if not key:
        spans = [f"{some[0].line}-{some[-1].line}" for some in blocks]
        yield Caution(
            f"{table.name}: the blocks on {table.row_word}s {listing(spans)} differ{figures}, and are combined as one. "
            "If they are of different quantities, choose one with --lines.",
            *({"lines": span} for span in spans[:3]),
        )
        return
    names = [option_for(table, i) for i in key]
    place = " and ".join(f"{table.column_word} {i + 1} ({listing(dict.fromkeys(columns[i]), 4)})" for i in key)
    by = " ".join(f"--by {name}" if name.isidentifier() or name.isdigit() else f'--by "{name}"' for name in names)
    yield Caution(
        f"{table.name}: the groups of {place} explain the scatter{figures}, but are combined as one. "
        f"To keep them apart give {by}; to take one of them, --where.",
        {"by": names},
    )


def _explains(
    points: list[tuple[float, float]], cells: Sequence[Hashable], are_marks: bool, trials: int
) -> tuple[float, str] | None:
    """The chance by the scatter, and the figures in words.

    A group of one row shows nothing but an outlier, unless it is a word that marks a few rows apart from the rest.
    """
    times = Counter(cells)
    groups: dict[Hashable, list[tuple[float, float]]] = {}
    for point, cell in zip(points, cells, strict=True):
        if times[cell] > 1 or are_marks:
            groups.setdefault(cell, []).append(point)
    n, k = sum(map(len, groups.values())), len(groups)
    if not 1 < k < n or 3 * n < len(points):
        return None
    total = weighted_mean([point for group in groups.values() for point in group])[2]
    within = sum(weighted_mean(group)[2] for group in groups.values())
    between = total - within
    if not between > max(k + 8, (total - n) / 3):
        return None
    from scipy.special import chdtrc, fdtrc  # only now, since it takes longer to load than a table to read

    by_scatter = float(fdtrc(k - 1, n - k, between / (k - 1) / max(within / (n - k), 1e-9)))
    limit = _IF_LITTLE_REMAINS if chdtrc(n - k, within) > 0.1 or within < total / 10 else _BY_THE_SCATTER
    if chdtrc(k - 1, between) * trials > _BY_THE_ERRORS or by_scatter * trials > limit:
        return None
    return by_scatter, f" (chi² is {total:.3g} for {count(n, 'row')}, and {within:.3g} within the {k:,} groups)"
