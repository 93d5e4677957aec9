"""The forecast and the plan against the truth, on ten simulated networks with each flaw. Name flaws as a+b."""

import tempfile
from pathlib import Path

import pandas as pd

from tests.measures.flaws import against_the_truth

CASES = (
    "none",
    "forgetting",
    "blank-dates",
    "default-dates",
    "blank-dates+scattered-dates",
    "feeder-only",
    "forgetting+blank-dates+half-feeder-only",
    "shared-weakness",
    "shared-weakness+feeder-only",
    "blank-types+blank-lengths",
    "dates-by-year",
    "late-log",
    "length-exponent",
    "calendar-years",
)


def main(*words):
    networks = next((int(word) for word in words if word.isdigit()), 10)
    for case in [word for word in words if not word.isdigit()] or CASES:
        flaws, rows = [] if case == "none" else case.split("+"), []
        for seed in range(1, networks + 1):
            with tempfile.TemporaryDirectory() as folder:
                rows.append(against_the_truth(Path(folder), flaws, seed))
        found = pd.DataFrame(rows)
        mean, forecasts = found.mean(), found["forecast"]
        print(
            f"{case}: forecast {mean['forecast']:.3f} ({forecasts.min():.2f} to {forecasts.max():.2f}), covered "
            f"{found['covered'].sum()} of {networks}, benefit {mean['benefit']:.1%}, tenth {mean['tenth']:.1%} "
            f"(true parameters {mean['best_tenth']:.1%})",
            flush=True,
        )
