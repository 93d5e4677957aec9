"""How often the yearly-totals band and schedule hold on simulated histories, and on Calgary's water mains."""

import os
from pathlib import Path

from tests.measures.totals import real_backtest, totals_coverage

NOISE = {
    "Poisson counts": {},
    "each year with its own factor of 20%": {"weather": 0.2},
    "that, and a level that drifts by 10% a year": {"weather": 0.2, "drift": 0.1},
}


def main():
    for label, noise in NOISE.items():
        print(label)
        for name, share in totals_coverage(**noise).items():
            print(f"  {name}: {share:.1%}")
    if folder := os.environ.get("CABLE_PIPELINE_PUBLIC_DATA"):
        rows = real_backtest(Path(folder) / "calgary")
        known = rows.pop("years_known").map(lambda years: "20 years or more" if years >= 20 else "5 to 19 years")
        groups = rows.groupby([known, "years_ahead"])
        print("Calgary", groups.mean().assign(forecasts=groups.size()).round(3).to_string(), sep="\n")
