"""A row that sums up the others would be counted as one more. It is known by its label, its numbers, or both."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import takewhile
from statistics import fmean

from sceptical_cli.question.measurements import Measurement
from sceptical_cli.reading.apply.results import Collector, Found
from sceptical_cli.reading.apply.row import RowReader
from sceptical_cli.reading.cells.appearance import are_numbers
from sceptical_cli.reading.cells.numbers import EXACT, PLAIN, last_place
from sceptical_cli.reading.objections import Caution, Refusal, option_for
from sceptical_cli.reading.table import SAMPLE, Row, listing, quote

_SURE = re.compile(  # a whole label
    r"(?i)(?:(?:(?:un)?weighted|wtd\.?|w\.|grand|overall)[ _-]?)?(?:mean|average|avg|median|total|sum)[.:]?"
    r"|(?:kcrv|mittelwert|summe|moyenne|std\.? ?dev|standard deviation|(?:consensus|reference) value)[.:]?"
)
_COMBINED = re.compile(r"(?i:(?<![a-z])(?:comb(?:ined|ination)?|average)(?![a-z])\.?)|\bBLUE\b")  # in a budget
_HINT = re.compile(  # a word in a label
    r"(?i)(?<![a-z])(?:mean|average[ds]?|av[eg]|weighted|comb(?:ined|ination)?|pooled|overall|(?:sub)?total|summary"
    r"|all|consensus|recommended|adopted|(?:random|fixed|common).effects?|[rf]e model|\w*mittel\w*|gesamt"
    r"|moyenne|m[eé]di[ao]|promedio|gemiddelde?|medel\w*|średni\w*|průměr)(?![a-z])|средн|平均|평균"
)
# Numbers are no accident if they agree more closely than in this fraction of tables.
_BY_CHANCE = 0.01
_BY_CHANCE_FOR_PART = 1e-4  # for a subtotal that no label marks
_NOTABLE = 0.05  # worth a warning
_LEAST_IF_EQUAL = 0.04  # where all have one value, as expected results do, only the uncertainty can tell
_MOST_SEARCHED = 1_000  # rows, for subtotals


def check_summary(collector: Collector, included: list[Found], quantities: int) -> Iterator[Caution]:
    """Refuse such a row; only warn where that may be chance, or the user has said which rows to use."""
    if len(included) < 3:
        return
    reader, options = collector.reader, collector.options
    labelled = _by_label(reader, included)
    suspects, chance = ([labelled], 0.0) if labelled else _by_numbers(reader, included)
    is_sure = chance * quantities <= _BY_CHANCE
    if not is_sure:
        subtotals, own_chance = _subtotals(reader, included)
        if own_chance < chance:
            suspects, chance, is_sure = subtotals, own_chance, own_chance * quantities <= _BY_CHANCE_FOR_PART
    suspects = suspects if chance * quantities <= _NOTABLE else []
    suspects += [found for found in _marked_averages(reader, included[:_MOST_SEARCHED]) if found not in suspects]
    if not suspects:
        return
    row, result, _ = suspects[0]
    more = f", as do those on {reader.table.row_word} {listing(x.row.line for x in suspects[1:])}" * (len(suspects) > 1)
    doubt = f"{reader.table.place(row)}: the row {quote(result.label)} seems to sum up others{more}"
    remedies = collector.leaving_out([found.row for found in suspects])
    if options.by_place or (options.include and not labelled) or not is_sure:
        yield Caution(
            f"{doubt}, but is counted. --exclude or --where leaves it out.",
            *remedies,
            grave=is_sure and not options.include,
        )
        return
    flag = option_for(reader.table, reader.plan.flags[0].column) if reader.plan.flags else "all"
    advice = "give it a label that says so" if labelled else f"give --include {flag}"
    raise Refusal(
        f"{doubt}. Leave it out with --exclude or --where; if it is a result of its own, {advice}.", *remedies
    )


def _marked_averages(reader: RowReader, included: list[Found]) -> list[Found]:
    """Rows that a word or an odd label marks, and that lie near the mean of the rows just above or just below.

    An average of correlated results, or of unrounded ones, does not repeat their mean to the last digit.
    """
    plan, labels = reader.plan, [found.result.label for found in included]
    texts = [" ".join([found.result.label, *map(found.row.cell, plan.unused)]) for found in included]
    worded = {i for i, text in enumerate(texts) if _HINT.search(text)}
    marked = worded | {i for i in range(2, len(labels)) if _is_odd(labels[i], labels[i - 2 : i])}
    averages = []
    for i in sorted(marked) if 2 * len(marked) < len(included) else ():
        row, result, _ = included[i]
        own, digit = float(result.plus + result.minus) / 2, _last_digit(reader, row)
        for run in (range(i - 1, -1, -1), range(i + 1, len(included))):
            points = as_floats(
                [included[k].result for k in takewhile(lambda k: k not in marked, run[:30])], result.value
            )
            for some in (points[:length] for length in range(2, len(points) + 1)):
                shift, u, chi2 = weighted_mean(some)
                is_near = abs(shift) <= own / 2 + digit / 2 and 0.85 * u < own < 1.25 * u * max(
                    1, math.sqrt(chi2 / (len(some) - 1))
                )
                is_plain_mean = i in worded and abs(fmean(x for x, _ in some)) <= 0.51 * digit <= own / 10
                if (is_plain_mean or (is_near and own <= min(size for _, size in some))) and included[
                    i
                ] not in averages:
                    averages.append(included[i])
    return averages


def _is_odd(label: str, above: list[str]) -> bool:
    """As "Near all" is after "Near A" and "Near B": it has their stem, and a word in place of their serial marks."""
    own, *others = (set(re.findall(r"[^\W\d_]+|[0-9]+", text)) for text in (label, *above))
    stem = own.intersection(*others)
    are_serial = all(len(words - stem) == 1 and len(min(words - stem)) <= 2 for words in others)
    return bool(stem) and are_serial and any(word.isalpha() and len(word) > 2 for word in own - stem)


def _last_digit(reader: RowReader, row: Row) -> float:
    """The unit of the last printed digit of the value, on the scale on which it is combined."""
    value = reader.value_cell(row.cells).value
    return 10.0 ** last_place(value) / (float(value) if reader.options.log else 1)


def _error_precision(reader: RowReader, row: Row) -> float:
    """The last printed digit of a lone uncertainty, as a fraction of it: that holds for 2σ or per cent too."""
    error, *more = reader.plan.errors or [reader.plan.inline]
    text = row.cell(error.plus).replace(",", ".").strip("±% ")
    if more or error.form == "ends" or not (PLAIN.fullmatch(text) and float(text)):
        return 0
    return 10.0 ** last_place(Decimal(text)) / abs(float(text))


def _by_label(reader: RowReader, included: list[Found]) -> Found | None:
    if reader.plan.label is None:
        return None
    named = [found for found in included if _SURE.fullmatch(found.result.label)]
    if 0 < len(named) < len(included) - 1:
        return named[0]
    *others, last = included
    is_best = all(result.plus > last.result.plus for _, result, _ in others)
    named = [found for found in included if reader.plan.signed and _COMBINED.search(found.result.label)]
    if len(named) == 1 and (_COMBINED.fullmatch(named[0].result.label) or (is_best and named[0] is last)):
        return named[0]  # correlations keep its numbers from showing it
    index = reader.plan.label
    if is_best and not last.row.cell(index) and all(row.cell(index) for row, _, _ in others):
        return last
    return None


def _subtotals(reader: RowReader, included: list[Found]) -> tuple[list[Found], float]:
    """Rows that repeat the mean of some others and its uncertainty, and the chance of that among all those tried."""
    included = included[:_MOST_SEARCHED]
    sizes = [float(result.plus + result.minus) / 2 for _, result, _ in included]
    groups = _groups(reader, included, sizes)
    tried, chances = 0, {}
    for i, found in enumerate(included):
        is_hinted = _HINT.search(found.result.label)
        for members, u in _possible_parts(i, sizes, groups.get(i, [])):
            gains = is_hinted or all(sizes[k] > sizes[i] for k in members)  # else it only resembles one of them
            if abs(u / sizes[i] - 1) < (0.6 if is_hinted else 0.15) and gains:
                tried += 1
                chance = _chance(reader, found, [included[k].result for k in members])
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
    for column in (
        i for i in reader.plan.unused if not are_numbers([found.row.cell(i) for found in included[:SAMPLE]])
    ):
        groups: dict[str, list[int]] = {}
        for i, (row, result, _) in enumerate(included):
            groups.setdefault(row.cell(column) or result.label, []).append(i)
        for members in groups.values():
            if 2 < len(members) < len(included):
                best, *others = sorted(members, key=sizes.__getitem__)
                found.setdefault(best, []).append(others)
    return found


def _by_numbers(reader: RowReader, included: list[Found]) -> tuple[list[Found], float]:
    """With a hint in its label, a row near the others' mean; else the most precise, with its `_chance`."""
    hinted = [found for found in included if _HINT.search(found.result.label)]
    if len(hinted) > min(2, len(included) - 2):
        hinted = []
    for found in hinted:
        row, result, _ = found
        others = [other.result for other in included if other not in hinted]
        shift, u, _ = weighted_mean(as_floats(others, result.value))
        own, digit = float(result.plus + result.minus) / 2, _last_digit(reader, row)
        plain = sum(float(EXACT.subtract(other.value, result.value)) for other in others) / len(others)
        stands_out = found in (included[0], included[-1]) or all(other.plus >= result.plus for other in others)
        is_near = abs(shift) <= digit + own / 2 and own > 0.7 * u
        repeats = min(abs(plain), abs(shift)) <= 0.51 * digit <= own / 10
        if (is_near and stands_out) or repeats or _chance(reader, found, others) < _BY_CHANCE:
            return [found], 0
    best = min(included, key=lambda found: found.result.plus)
    others = [other.result for other in included if other is not best]
    if sum((float(best.result.plus) / float(other.plus)) ** 2 for other in others) < 0.5:
        return [], math.inf  # far more precise than their mean
    return [best], _chance(reader, best, others)


def _chance(reader: RowReader, found: Found, others: list[Measurement]) -> float:
    """How often a result repeats the others' mean and its uncertainty so closely; infinite if this one does not."""
    row, result, _ = found
    shift, u, chi2 = weighted_mean(as_floats(others, result.value))
    own, digit = float(result.plus + result.minus) / 2, _last_digit(reader, row)
    own_digit = 10.0 ** last_place(result.plus) if len(result.plus.as_tuple().digits) < 15 else digit
    own_digit = max(own_digit, own * _error_precision(reader, row))
    slack, own_slack = max(0.75 * digit, 0.01 * u), max(0.75 * own_digit, 0.005 * u)
    is_twin = any((other.value, other.plus) == (result.value, result.plus) for other in others)
    if abs(shift) > slack or abs(own - u) > own_slack or is_twin:
        return math.inf
    scatter = u * math.sqrt(min(1, (chi2 + 0.5) / (len(others) - 0.5)))
    chance = slack / (math.sqrt(math.pi) * scatter) * own_slack / u
    all_equal = all(abs(float(EXACT.subtract(other.value, result.value))) <= slack for other in others)
    return max(chance, _LEAST_IF_EQUAL) if all_equal else chance


def as_floats(results: list[Measurement], origin: Decimal) -> list[tuple[float, float]]:
    """Each value less the origin, and the mean of its two errors."""
    return [(float(EXACT.subtract(x.value, origin)), (float(x.plus) + float(x.minus)) / 2) for x in results]


def weighted_mean(points: list[tuple[float, float]]) -> tuple[float, float, float]:
    """Roughly, without correlations: the mean, its uncertainty, and chi²."""
    least = min(size for _, size in points)
    weights = [(least / size) ** 2 for _, size in points]
    mean = math.fsum(w * x for w, (x, _) in zip(weights, points, strict=True)) / sum(weights)
    pulls = math.hypot(*((x - mean) / size for x, size in points))
    return mean, least / math.sqrt(sum(weights)), pulls * pulls
