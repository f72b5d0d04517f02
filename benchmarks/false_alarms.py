"""How often do the sampler's checks fail on ordinary data? Runs seeded PDG averages through the default engine.

Usage: python benchmarks/false_alarms.py [COUNT]
"""

from __future__ import annotations

import random
import sys
import warnings
from itertools import groupby

import pdg_averages

import sceptical_cli


def main(count: int) -> None:
    warnings.simplefilter("ignore")
    sets = [(id_, list(rows)) for id_, rows in groupby(pdg_averages.inputs(), lambda row: row[0])]
    reports = []
    for id_, rows in random.Random(1).sample(sets, count):
        _, values, plus, minus = zip(*rows, strict=True)
        report = sceptical_cli.combine(values, plus=plus, minus=minus).sampler
        assert report
        reports.append(report)
        if not report.ok:
            print(id_, *report.failures)
    print(f"{sum(not report.ok for report in reports)} of {count} runs failed the checks. The worst of all runs:")
    tables = [row for report in reports for row in report.diagnostics.values()]
    print(f"R-hat {max(row['r_hat'] for row in tables):.4f}")
    print(f"ESS {min(min(row['ess_bulk'], row['ess_tail']) for row in tables):.0f}")
    print(f"divergences {max(report.divergences for report in reports)}")
    print(f"distance from exact {max(report.deviation or 0 for report in reports):.1f} Monte Carlo errors")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
