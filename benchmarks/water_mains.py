"""The backtests on two public registers of water mains, and what the correction for forgotten mains does."""

import tempfile
from pathlib import Path

from tests.measures.water_mains import DATA61
from tests.projects import KITCHENER, make, public_data, run

_CUT_OFFS = """
    SELECT fitted_until, observed_failures, round(expected_failures) AS expected, lower, upper,
        round(tenth_by_model, 3) AS model, round(tenth_by_past_failures, 3) AS past, round(tenth_by_age, 3) AS age
    FROM results.backtest_cut_offs ORDER BY fitted_until DESC
"""
_TERMS = """
    SELECT term, round(applied, 3) FROM results.model_terms WHERE support > 0.5 AND coalesce(cable_type, 'CI') = 'CI'
"""
_CAST_IRON = """
    SELECT description, cumulative_failures AS five_years FROM results.decision_hazards JOIN results.forecast
    USING (cable_type) WHERE cable_type = 'CI' AND year = 2029
"""


def main():
    kitchener = KITCHENER.format(folder=public_data("kitchener/2024"))
    for name, settings, overrides in (
        ("Kitchener", kitchener, []),
        ("Kitchener, uncorrected", kitchener, ["hazard.forgotten_after=0"]),
        ("data61", DATA61.format(folder=public_data("data61")), []),
    ):
        with tempfile.TemporaryDirectory() as folder:
            store = run(make(Path(folder), settings), *overrides, until="backtest segment_risk", quick=False)
            print(f"\n{name}\n{store.frame(_CUT_OFFS).to_string(index=False)}")
            for description, failures in store.rows(_CAST_IRON):
                print(f"Cast iron: {description}; {failures:.0f} breaks in five years")
            print(store.rows(_TERMS))
