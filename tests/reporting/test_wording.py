import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.analysis.findings import counted, plain
from cable_pipeline.analysis.fits.backtest import SKIPPED
from cable_pipeline.assets import graph
from cable_pipeline.reporting.caveats import CHECKS_AT_STAKE, CHECKS_BY_TYPE, caveats
from cable_pipeline.reporting.rounding import amount, band, beside, percent, rounded_up, within
from cable_pipeline.tables.records import WARNINGS
from tests.projects import workspace


def test_an_estimate_has_the_digits_that_its_band_supports():
    assert (within(2_032_542, 606_364, 7_250_991), band(2_032_542, 606_364, 7_250_991)) == (
        "2 million",
        "610,000 to 7.3 million",
    )
    assert (within(887.3, 702, 1140), band(887.3, 702, 1140)) == ("890", "700 to 1,100")
    assert within(12_345, 12_000, 12_700) == "12,300"
    assert (amount(999_600), amount(-2_917_022), beside(102.9, 72.1)) == ("1 million", "-2.9 million", "103")


@given(st.floats(1e-9, 9e12), st.integers(1, 4))
def test_no_figure_is_written_with_an_exponent_or_loses_its_size(number, digits):
    text = plain(number, digits)
    assert re.fullmatch(r"[\d,.]+", text)
    assert float(text.replace(",", "")) == pytest.approx(number, rel=0.5 * 10 ** (1 - digits))
    assert number * (1 - 1e-12) <= rounded_up(number) <= max(number * 1.0101, number + 0.0101)


def test_counts_and_shares_read_truly():
    assert [counted(count, "more warning") for count in (1, 1200)] == ["1 more warning", "1,200 more warnings"]
    assert [percent(share) for share in (0, 0.001, 0.997, 1)] == ["0%", "under 1%", "over 99%", "100%"]


def test_warnings_rank_by_what_they_bear_on_and_by_the_share_of_their_types(small):
    worst_first = [
        ("values_are_plausible", "Lengths seem to be in feet."),
        ("window_is_known", "The records may start later."),
        ("types_are_fitted", "No fit for XLPE."),
        ("systems_agree", "Some segments are not in the GIS."),
        ("types_are_fitted", "No fit for EPR."),
    ]
    rows = [{"stage": "", "check_name": check, "severity": "warning", "message": text} for check, text in worst_first]
    with workspace(small) as work:
        work.store.write(WARNINGS, rows[::-1])
        ranked = caveats(work.store)
    assert [caveat.message for caveat in ranked] == [text for _, text in worst_first]
    assert (ranked[0].stake, ranked[-1].stake) == ("Could change every figure", "Bears on a small part of the results")


def test_every_ranked_check_exists():
    ranked = {check for checks in (*CHECKS_AT_STAKE.values(), CHECKS_BY_TYPE) for check in checks}
    assert ranked - {check for stage in graph.STAGES for check in stage.checks} == {SKIPPED}
