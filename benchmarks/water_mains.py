"""Kitchener's water mains: choosing a model on the years to February 2019, then judging it on the five that follow."""

import itertools
import json
import tempfile
from pathlib import Path

import numpy as np

from tests.projects import KITCHENER, make, public_data, run

FACTORS = ([], ["length"], ["PIPE_SIZE"], ["length", "PIPE_SIZE"])
RECENT_YEARS = (None, 5)


def backtest(folder, end, factors, recent_years):
    """Share of the last five years' breaks on the worst tenth of the length, and the breaks forecast and observed."""
    settings = [
        f"study.records_end={end}",
        f"hazard.factors={json.dumps(factors)}",
        *[f"hazard.recent_years={recent_years}"] * bool(recent_years),
    ]
    store = run(
        make(folder, KITCHENER.format(folder=public_data("kitchener/2024"))), *settings, until="backtest", quick=False
    )
    caught = store.one(
        "SELECT failure_share FROM results.backtest_capture WHERE ranking = 'model' AND length_share = 0.1"
    )
    return caught, *store.one(
        "SELECT expected_failures, observed_failures FROM results.backtest WHERE cable_type IS NULL"
    )


def main():
    """The factors are chosen by the share caught, and then the level by its error, in two earlier backtests."""
    with tempfile.TemporaryDirectory() as temporary:
        folders = (Path(temporary) / str(number) for number in itertools.count())

        def earlier(factors, recent_years):
            caught, expected, observed = np.array(
                [backtest(next(folders), end, factors, recent_years) for end in ("2014-02-28", "2019-02-28")]
            ).T
            error = np.abs(np.log(expected / observed)).mean()
            print(
                f"earlier years: factors {factors}, recent_years {recent_years}: "
                f"caught {caught.mean():.1%}, error {error:.1%}",
                flush=True,
            )
            return caught.mean(), error

        factors = max(FACTORS, key=lambda factors: earlier(factors, None)[0])
        recent_years = min(RECENT_YEARS, key=lambda years: earlier(factors, years)[1])
        for name, choice in (
            ("default", ([], None)),
            (f"chosen (factors {factors}, recent_years {recent_years})", (factors, recent_years)),
        ):
            caught, expected, observed = backtest(next(folders), "2024-02-29", *choice)
            print(
                f"{name}: caught {caught:.1%}; "
                f"forecast {expected:.0f} against {observed:.0f} ({expected / observed - 1:+.0%})"
            )
