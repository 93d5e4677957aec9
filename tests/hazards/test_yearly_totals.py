import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cable_pipeline.hazards import Vintages, fit_yearly_totals
from cable_pipeline.simulation.thin_records import true_yearly_failures, yearly_stock
from tests.measures.totals import real_histories, totals_coverage
from tests.projects import public_data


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
    shares = totals_coverage(histories=40, years=2)
    assert shares["next year's count is in the 95% band"] >= 0.86
    assert 0.86 <= shares["a year of the 95% schedule meets the target"] < 1


ONE_VINTAGE = Vintages(np.array([1970]), np.array([100.0]), np.zeros(1))
FLAT = {"quiet_years": 0, "growth": 0, "length_exponent": 1}


def test_steady_counts_give_the_poisson_likelihood_and_the_gamma_poisson_forecast():
    counts = [20, 23, 18, 21, 19, 22, 17, 20]
    fit = fit_yearly_totals(ONE_VINTAGE, range(2000, 2008), counts, **FLAT)
    assert (fit.drift, fit.dispersion, fit.expected(2010)) == (None, 1, pytest.approx(20))
    assert fit.log_likelihood.item() == pytest.approx(stats.poisson.logpmf(counts, 20).sum())
    chance = fit.sample(np.random.default_rng(0), 20_000).chance_within(25, 2010, {})
    assert chance == pytest.approx(stats.nbinom.cdf(25, 160.5, 8 / 9), abs=0.002)


def test_a_drifting_level_has_the_deviance_of_the_filter_taken_a_year_at_a_time():
    years, counts = [2000, 2001, 2002, 2005, 2006, 2007, 2008, 2009], [120, 110, 125, 70, 60, 35, 30, 33]
    fit = fit_yearly_totals(ONE_VINTAGE, years[::-1], counts[::-1], **FLAT)
    failures, exposure, deviance = counts[0], 1, 0
    for gap, count in zip(np.diff(years), counts[1:], strict=True):
        failures, exposure = failures * fit.drift.memory**gap, exposure * fit.drift.memory**gap
        level = (failures + count) / (exposure + 1)
        deviance += 2 * (count * np.log(count / level) + failures * np.log(failures / exposure / level))
        failures, exposure = failures + count, exposure + 1
    assert 2 * (stats.poisson.logpmf(counts, counts).sum() - fit.log_likelihood.item()) == pytest.approx(deviance)
    assert fit.expected(2010) == pytest.approx(failures / exposure)
    assert 30 < fit.expected(2010) < 40 < 100 < fit.expected(2001) < 125
    sample = fit.sample(np.random.default_rng(0))
    assert sample.quantile(0.975, 2019) > sample.quantile(0.975, 2010)


def test_a_misdated_sliver_does_not_take_the_blame_for_every_failure():
    stock = Vintages(np.array([1900, 1975]), np.array([0.1, 300]), np.zeros(2))
    counts = np.random.default_rng(0).poisson(30, 35)
    sample = fit_yearly_totals(stock, range(1990, 2025), counts).sample(np.random.default_rng(0))
    assert sample.quantile(0.975, 2060) < 60


@given(st.lists(st.integers(0, 200), min_size=3, max_size=15).filter(any), st.integers(1, 10))
@settings(max_examples=25)
def test_the_expectation_lies_in_the_band_whatever_the_counts(counts, ahead):
    stock, year = yearly_stock(np.random.default_rng(0)), 1999 + len(counts) + ahead
    fit = fit_yearly_totals(stock, range(2000, 2000 + len(counts)), counts, length_exponent=1)
    sample = fit.sample(np.random.default_rng(0), 300)
    assert sample.quantile(0.025, year) - 1 < fit.expected(year) < sample.quantile(0.975, year) + 1
    assert all(found.lower <= found.estimate <= found.upper for found in fit.parameters().values())


def test_calgary_forecasts_stay_near_the_latest_counts():
    for name, stock, observed in real_histories(public_data("calgary")):
        fit, recent = fit_yearly_totals(stock, observed.index, observed), observed.iloc[-5:]
        assert recent.min() <= fit.expected(2025) <= recent.max(), name
        assert fit.sample(np.random.default_rng(0), 500).quantile(0.975, 2034) < observed.max() + 100, name


@pytest.mark.thorough
def test_bands_hold_under_weather_and_drift():
    assert min(totals_coverage(histories=300, years=3, weather=0.2, drift=0.1).values()) >= 0.85
