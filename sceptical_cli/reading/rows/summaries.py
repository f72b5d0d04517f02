"""A row that sums up the others would be counted as one more. It is known by its label, its numbers, or both."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurement
from sceptical_cli.reading.cells.numbers import EXACT, last_place
from sceptical_cli.reading.rows.parsing import RowReader
from sceptical_cli.reading.table import SAMPLE, Row, quote

Found = tuple[Row, Measurement, str | None]  # with the row's unit

_SURE = re.compile(  # a whole label
    r"(?i)(?:(?:(?:un)?weighted|wtd\.?|w\.|grand|overall)[ _-]?)?(?:mean|average|avg|median|total|sum)[.:]?"
    r"|(?:kcrv|mittelwert|summe|moyenne|std\.? ?dev|standard deviation|(?:consensus|reference) value)[.:]?"
)
_COMBINED = re.compile(r"(?i:(?<![a-z])(?:comb(?:ined|ination)?|average)(?![a-z])\.?)|\bBLUE\b")  # in a budget
HINT = re.compile(  # a word in a label
    r"(?i)(?<![a-z])(?:mean|average[ds]?|av[eg]|weighted|comb(?:ined|ination)?|pooled|overall|(?:sub)?total|summary"
    r"|all|consensus|recommended|adopted|(?:random|fixed|common).effects?|[rf]e model|\w*mittel\w*|gesamt)(?![a-z])"
)
# Numbers are no accident if they agree more closely than in this fraction of tables.
_BY_CHANCE = 0.01
_BY_CHANCE_FOR_PART = 1e-4  # for a subtotal that no label marks
_NOTABLE = 0.05  # worth a warning
_LEAST_IF_EQUAL = 0.04  # where all have one value, as expected results do, only the uncertainty can tell
_MOST_SEARCHED = 1_000  # rows, for subtotals


def check_summary(reader: RowReader, included: list[Found], quantities: int) -> list[str]:
    """Refuse such a row; only warn where that may be chance, or the user has said which rows to use."""
    if len(included) < 3:
        return []
    options, labelled = reader.options, _by_label(reader, included)
    suspects, chance = ([labelled], 0.0) if labelled else _by_numbers(reader, included)
    is_sure = chance * quantities <= _BY_CHANCE
    if not is_sure:
        subtotals, own_chance = _subtotals(reader, included)
        if own_chance < chance:
            suspects, chance, is_sure = subtotals, own_chance, own_chance * quantities <= _BY_CHANCE_FOR_PART
    if chance * quantities > _NOTABLE:
        return []
    doubt = f"{reader.table.place(suspects[0][0])}: this row seems to sum up the others"
    exclude = " ".join(f"--exclude {quote(result.label)}" for _, result, _ in suspects[:10])
    them = "such rows" if suspects[1:] else "it"
    if options.by_place or (options.include and not labelled) or not is_sure:
        return [f"{doubt}, but is counted. {exclude} leaves {them} out."]
    flag = reader.plan.flags[0].column.key if reader.plan.flags else "all"
    remedy = "give it a label that says so" if labelled else f"give --include {flag}"
    raise UserError(f"{doubt}. Leave {them} out with {exclude}; if it is a result of its own, {remedy}.")


def _by_label(reader: RowReader, included: list[Found]) -> Found | None:
    if reader.plan.label is None:
        return None
    named = [found for found in included if _SURE.fullmatch(found[1].label)]
    if 0 < len(named) < len(included) - 1:
        return named[0]
    *others, last = included
    is_best = all(result.plus > last[1].plus for _, result, _ in others)
    named = [found for found in included if reader.plan.signed and _COMBINED.search(found[1].label)]
    if len(named) == 1 and (_COMBINED.fullmatch(named[0][1].label) or (is_best and named[0] is last)):
        return named[0]  # correlations keep its numbers from showing it
    index = reader.plan.label.index
    if is_best and not last[0].cell(index) and all(row.cell(index) for row, _, _ in others):
        return last
    return None


def _subtotals(reader: RowReader, included: list[Found]) -> tuple[list[Found], float]:
    """Rows that repeat the mean of some others and its uncertainty, and the chance of that among all those tried."""
    included = included[:_MOST_SEARCHED]
    sizes = [float(result.plus + result.minus) / 2 for _, result, _ in included]
    groups = _groups(reader, included, sizes)
    tried, chances = 0, {}
    for i, found in enumerate(included):
        is_hinted = HINT.search(found[1].label)
        for members, u in _possible_parts(i, sizes, groups.get(i, [])):
            if abs(u / sizes[i] - 1) < (0.6 if is_hinted else 0.15):
                tried += 1
                chance = _chance(reader, found, [included[k][1] for k in members])
                if chance < 2 * _NOTABLE and is_hinted:
                    return [found], 0
                if chance < _NOTABLE:
                    chances[i] = chance
    return [included[i] for i in chances], math.prod(min(1, chance * tried) for chance in chances.values())


def _possible_parts(i: int, sizes: list[float], groups: list[list[int]]) -> Iterator[tuple[Sequence[int], float]]:
    """The sets of rows that row i could sum up, each with the uncertainty of its weighted mean.

    A set is a run of less precise rows just above or just below row i, or the rest of its group.
    """
    for run in (range(i - 1, -1, -1), range(i + 1, len(sizes))):
        weight = 0.0
        for length, k in enumerate(run[:SAMPLE], 1):
            if sizes[k] < sizes[i] or weight > 6:  # their mean is then far more precise
                break
            weight += (sizes[i] / sizes[k]) ** 2
            if length > 1 and weight:
                yield run[:length], sizes[i] / math.sqrt(weight)
    yield from ((members, sum(sizes[k] ** -2 for k in members) ** -0.5) for members in groups)


def _groups(reader: RowReader, included: list[Found], sizes: list[float]) -> dict[int, list[list[int]]]:
    """Map the most precise row of each group to the group's other rows.

    A group is the rows that have the same text in some column. Where that cell is empty, the row's label is used.
    """
    found: dict[int, list[list[int]]] = {}
    for column in reader.plan.texts:
        groups: dict[str, list[int]] = {}
        for i, (row, result, _) in enumerate(included):
            groups.setdefault(row.cell(column.index) or result.label, []).append(i)
        for members in groups.values():
            if 2 < len(members) < len(included):
                best, *others = sorted(members, key=sizes.__getitem__)
                found.setdefault(best, []).append(others)
    return found


def _by_numbers(reader: RowReader, included: list[Found]) -> tuple[list[Found], float]:
    """With a hint in its label, a row near the others' mean; else the most precise, with its `_chance`."""
    hinted = [found for found in included if HINT.search(found[1].label)]
    if len(hinted) > min(2, len(included) - 2):
        hinted = []
    for found in hinted:
        row, result, _ = found
        others = [other[1] for other in included if other not in hinted]
        shift, u, _ = weighted_mean(others, result.value)
        own, digit = float(result.plus + result.minus) / 2, reader.last_digit(row)
        plain = sum(float(EXACT.subtract(other.value, result.value)) for other in others) / len(others)
        stands_out = found in (included[0], included[-1]) or all(other.plus >= result.plus for other in others)
        is_near = abs(shift) <= digit + own / 2 and own > 0.7 * u
        repeats = min(abs(plain), abs(shift)) <= 0.51 * digit <= own / 10
        if (is_near and stands_out) or repeats or _chance(reader, found, others) < _BY_CHANCE:
            return [found], 0
    best = min(included, key=lambda found: found[1].plus)
    others = [other[1] for other in included if other is not best]
    if sum((float(best[1].plus) / float(other.plus)) ** 2 for other in others) < 0.5:
        return [], math.inf  # far more precise than their mean
    return [best], _chance(reader, best, others)


def _chance(reader: RowReader, found: Found, others: list[Measurement]) -> float:
    """How often a result repeats the others' mean and its uncertainty so closely; infinite if this one does not."""
    row, result, _ = found
    shift, u, chi2 = weighted_mean(others, result.value)
    own, digit = float(result.plus + result.minus) / 2, reader.last_digit(row)
    own_digit = 10.0 ** last_place(result.plus) if len(result.plus.as_tuple().digits) < 15 else digit
    own_digit = max(own_digit, own * reader.error_precision(row))
    slack, own_slack = max(0.75 * digit, 0.01 * u), max(0.75 * own_digit, 0.005 * u)
    is_twin = any((other.value, other.plus) == (result.value, result.plus) for other in others)
    if abs(shift) > slack or abs(own - u) > own_slack or is_twin:
        return math.inf
    scatter = u * math.sqrt(min(1, (chi2 + 0.5) / (len(others) - 0.5)))
    chance = slack / (math.sqrt(math.pi) * scatter) * own_slack / u
    all_equal = all(abs(float(EXACT.subtract(other.value, result.value))) <= slack for other in others)
    return max(chance, _LEAST_IF_EQUAL) if all_equal else chance


def weighted_mean(results: list[Measurement], origin: Decimal) -> tuple[float, float, float]:
    """Roughly, without correlations: the mean less the origin, its uncertainty, and chi²."""
    values = [float(EXACT.subtract(result.value, origin)) for result in results]
    sizes = [(float(result.plus) + float(result.minus)) / 2 for result in results]
    least = min(sizes)
    weights = [(least / size) ** 2 for size in sizes]
    mean = math.fsum(w * x for w, x in zip(weights, values, strict=True)) / sum(weights)
    pulls = math.hypot(*((x - mean) / size for x, size in zip(values, sizes, strict=True)))
    return mean, least / math.sqrt(sum(weights)), pulls * pulls
