import numpy as np
import pytest

from cable_pipeline.hazards import Vintages, fit_yearly_totals
from cable_pipeline.simulation.thin_records import true_yearly_failures, yearly_stock
from tests.measures.totals import totals_coverage


def test_removals_take_the_oldest_cable_first():
    stock = Vintages(np.array([1980, 1990, 2000]), np.array([10.0, 20, 30]), np.array([0, 0, 15.0]))
    assert (stock.standing(1999).tolist(), stock.standing(2000).tolist()) == ([10, 20, 0], [0, 15, 30])


def test_yearly_totals_are_recovered_from_many_failures_and_flagged_from_few():
    stock, years = yearly_stock(np.random.default_rng(1)), np.arange(1985, 2026)
    means = np.array([true_yearly_failures(stock, year) for year in years])
    sure = fit_yearly_totals(stock, years, np.round(1000 * means)).parameters()
    assert [sure[name].estimate for name in ("level", "quiet_years", "growth", "length_exponent")] == pytest.approx(
        [0.5, 8, 1.5, 1], rel=1e-3
    )
    assert all(found.is_identified for found in sure.values())
    assert not fit_yearly_totals(stock, years[-5:], np.round(means[-5:] / 10)).parameters()["quiet_years"].is_identified


def test_yearly_bands_and_schedule_hold_about_as_often_as_stated():
    shares = totals_coverage(histories=50, years=2)
    assert shares["next year's count is in the 95% band"] >= 0.86
    assert 0.86 <= shares["a year of the 95% schedule meets the target"] < 1
