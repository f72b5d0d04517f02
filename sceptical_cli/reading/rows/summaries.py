"""A row that sums up the others would be counted as one more. It is known by its label, its numbers, or both."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from itertools import pairwise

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
_BY_CHANCE = 0.01  # numbers that agree more closely than in this fraction of tables are no accident
_NOTABLE = 0.05  # and these are worth a warning


def check_summary(reader: RowReader, included: list[Found], quantities: int) -> list[str]:
    """Refuse such a row; only warn where the user has said which rows to use."""
    if len(included) < 3:
        return []
    options = reader.options
    labelled = _by_label(reader, included)
    sure = labelled or _subtotal(reader, included)
    suspect, chance = (sure, 0.0) if sure else _by_numbers(reader, included)
    if suspect is None or chance * quantities > _NOTABLE:
        return []
    row, result, _ = suspect
    doubt = f"{reader.table.place(row)}: this row seems to sum up the others"
    if options.by_place or (options.include and not labelled) or chance * quantities > _BY_CHANCE:
        return [f"{doubt}, but is counted. --exclude {quote(result.label)} leaves it out."]
    remedy = "give it a label that says so" if labelled else f"give --include {_flag(reader)}"
    raise UserError(
        f"{doubt}. Leave it out with --exclude {quote(result.label)}; if it is a result of its own, {remedy}."
    )


def _flag(reader: RowReader) -> str:
    return reader.plan.flags[0].column.key if reader.plan.flags else "all"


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


def _subtotal(reader: RowReader, included: list[Found]) -> Found | None:
    """A row with a hint in its label that repeats the mean, and its uncertainty, of some rows just above it."""
    hinted = [i for i, found in enumerate(included) if HINT.search(found[1].label)]
    for before, i in pairwise([-1, *hinted[:SAMPLE]]):
        for start in range(max(before + 1, i - SAMPLE), i - 1):
            if _chance(reader, included[i], [result for _, result, _ in included[start:i]]) < 2 * _NOTABLE:
                return included[i]
    return None


def _by_numbers(reader: RowReader, included: list[Found]) -> tuple[Found | None, float]:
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
            return found, 0
    best = min(included, key=lambda found: found[1].plus)
    others = [other[1] for other in included if other is not best]
    if sum((float(best[1].plus) / float(other.plus)) ** 2 for other in others) < 0.5:
        return None, math.inf  # far more precise than their mean
    return best, _chance(reader, best, others)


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
    return slack / (math.sqrt(math.pi) * scatter) * own_slack / u


def weighted_mean(results: list[Measurement], origin: Decimal) -> tuple[float, float, float]:
    """Roughly, without correlations: the mean less the origin, its uncertainty, and chi²."""
    values = [float(EXACT.subtract(result.value, origin)) for result in results]
    sizes = [(float(result.plus) + float(result.minus)) / 2 for result in results]
    least = min(sizes)
    weights = [(least / size) ** 2 for size in sizes]
    mean = math.fsum(w * x for w, x in zip(weights, values, strict=True)) / sum(weights)
    pulls = math.hypot(*((x - mean) / size for x, size in zip(values, sizes, strict=True)))
    return mean, least / math.sqrt(sum(weights)), pulls * pulls
