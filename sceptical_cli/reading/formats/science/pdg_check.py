"""Hold the measurements of a PDG listing against the average that the PDG itself gives for them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

Record = dict[str, Any]


def reconcile(id_: str, records: list[Record], average: Mapping[str, Any]) -> str | None:
    """Mend the records if a power of ten explains both the mean and its error. Returns what the user must be told."""
    used = [record for record in records if record["include"]]
    if not used or average["value"] is None or not (average["error_positive"] and average["error_negative"]):
        return None
    weights = [(2 / float(record["plus"] + record["minus"])) ** 2 for record in used]
    mean = sum(w * float(record["value"]) for w, record in zip(weights, used, strict=True)) / sum(weights)
    error = (average["scale_factor"] or 1) / math.sqrt(sum(weights))
    theirs, their_error = average["value"], (average["error_positive"] + average["error_negative"]) / 2

    def agrees(factor: float) -> bool:  # loosely, for the PDG allows for asymmetry and for correlations
        return abs(mean * factor - theirs) < their_error and 0.4 < error * factor / their_error < 2.5

    if agrees(1):
        return None
    power = round(math.log10(their_error / error))
    if not agrees(10.0**power):
        return (
            f"{id_}: these measurements average to {mean:.6g} ± {error:.2g}, but the PDG's own average is "
            f"{theirs:.6g} ± {their_error:.2g}. See the notes of the printed listing."
        )
    for record in records:
        if isinstance(record["value"], Decimal):
            record.update({key: record[key].scaleb(power) for key in ("value", "plus", "minus")})
        else:
            record["value"] += f" (× 1e{power})"
    return f"{id_}: the database's measurements lack the factor 1e{power} of the PDG's own average. It was applied."
