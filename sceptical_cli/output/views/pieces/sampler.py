"""The draws' own summary, with ArviZ's diagnostics."""

from __future__ import annotations

import numpy as np

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.nuts.checks import MAX_DEVIATION, MAX_DIVERGING
from sceptical_cli.engines.report import MAX_R_HAT, MIN_ESS
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import plain
from sceptical_cli.output.page import Cell, Table


def arviz_summary(result: Result) -> list[Record]:
    """The columns of az.summary, unrounded and the same under every ArviZ: a 95% interval with equal tails."""
    assert result.draws and result.sampler
    frame, records = result.draws.frame, []
    for name, values in result.draws.columns.items():
        low, high = np.quantile(values, [0.025, 0.975]).tolist()
        row = {"mean": float(values.mean()), "sd": float(values.std(ddof=1)), "eti_2.5%": low, "eti_97.5%": high}
        row |= result.sampler.diagnostics.get(name, {})
        if name == "mu":
            row |= {key: frame.position(row[key], row["sd"] or 1.0) for key in ("mean", "eti_2.5%", "eti_97.5%")}
            row |= {key: frame.width(row[key]) for key in ("sd", "mcse_mean", "mcse_sd")}
        elif result.draws.is_position(name):
            row |= {key: result.draws.placed(row[key], row["sd"]) for key in ("mean", "eti_2.5%", "eti_97.5%")}
        missing = {"mean": None, "mcse_mean": None} if result.mu.mean is None else {}
        missing |= {"sd": None, "mcse_sd": None, "mcse_mean": None} if not result.has_sd(name) else {}
        records.append({"variable": name, **row, **missing, "label": result.labels.get(name, "")})
    return list(records)


def checks(result: Result | Joint) -> Table:
    assert result.draws and result.sampler
    report, table = result.sampler, result.sampler.diagnostics.values()
    rows: list[list[Cell]] = [
        ["Largest R-hat", plain(max(row["r_hat"] for row in table), 4), f"at most {MAX_R_HAT}"],
        ["Smallest ESS", plain(min(min(row["ess_bulk"], row["ess_tail"]) for row in table)), f"at least {MIN_ESS}"],
        [
            "Divergences",
            f"{report.divergences:,}",
            f"at most {int(MAX_DIVERGING * result.draws.stats['diverging'].size):,}",
        ],
    ]
    if report.deviation is not None:
        rows.append(
            [
                "Distance from the other engine, in Monte Carlo errors",
                plain(report.deviation, 2),
                f"at most {MAX_DEVIATION:g}",
            ]
        )
    return Table(["check", "found", "allowed"], rows)
