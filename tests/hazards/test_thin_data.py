from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from cable_pipeline import bundled
from cable_pipeline.analysis.fits.catalog import design_mechanisms
from cable_pipeline.hazards import LifeData, LifeTests, Vintages, fit_crine, fit_yearly_totals
from cable_pipeline.hazards.mechanisms import CABLE_KM, Mechanism, MechanismHazard, update_prior
from cable_pipeline.settings.models import Engineering
from cable_pipeline.simulation.thin_records import CRINE, life_test_records, true_yearly_failures, yearly_stock
from tests.measures.totals import totals_coverage
from tests.projects import public_data

CONSTRUCTIONS = ("unshielded_duct_dry_ends", "shielded_duct_dry_ends", "shielded_buried_spliced")
PUBLISHED = {
    "butyl": (0.0047, 0.0056, 0.0067),
    "xlpe": (None, 0.0051, 0.0063),
    "tr_xlpe": (None, None, 0.0063),
    "black_epr": (0.0048, 0.0056, 0.0065),
    "brown_epr": (0.0048, 0.0056, 0.0067),
    "pink_epr": (0.0045, 0.0052, 0.0063),
}


def per_cable(age, **design):
    design = Engineering(**design)
    return (
        MechanismHazard.of(design_mechanisms(design, bundled.DEFAULTS, "any"), design.stressors).hazard(age) * CABLE_KM
    )


@pytest.mark.parametrize(
    ("insulation", "construction", "rate"),
    [
        (name, construction, rate)
        for name, rates in PUBLISHED.items()
        for construction, rate in zip(CONSTRUCTIONS, rates, strict=True)
        if rate
    ],
)
def test_catalog_gives_the_rates_of_epri_2009(insulation, construction, rate):
    assert per_cable(1, insulation=insulation, construction=construction) == pytest.approx(rate, rel=0.08)


@pytest.mark.parametrize(("construction", "step"), list(zip(CONSTRUCTIONS, (2.5, 2.3, 2.0), strict=True)))
def test_butyl_steps_up_at_wear_out_as_in_epri_2009(construction, step):
    before, after = per_cable([39, 41], insulation="butyl", construction=construction)
    assert after / before == pytest.approx(step, rel=0.15)


def test_accessories_add_their_published_rates():
    bare = per_cable(1, insulation="xlpe")
    assert per_cable(1, insulation="xlpe", splices=1) - bare == pytest.approx(0.0015)
    assert per_cable(1, insulation="xlpe", terminations=1) - bare == pytest.approx(0.002, rel=0.08)


def test_a_stressor_acts_by_the_timing_of_its_mechanism():
    random, triggered, universal = (
        Mechanism("p", "m", timing, 20, frozenset({"heat"})) for timing in ("random", "triggered", "universal")
    )
    assert random.step(["heat"])[0] == 0.04
    assert (triggered.step([])[2], triggered.step(["heat"])[1:]) == (0.000375, (20, 0.286 / 20))
    assert (universal.step([])[1], universal.step(["heat"])[1]) == (20, 10)


def test_prior_gives_way_as_exposure_grows():
    prior = MechanismHazard(1.0, ((0.005, 0.0, 0.005),))
    rates = [
        update_prior(prior, LifeData.from_segments([0], [10], [km], [0], [5], failure_count=km / 100)).model.hazard(5)
        for km in (1e-6, 10, 1e6)
    ]
    assert rates[0] == pytest.approx(prior.hazard(5), rel=1e-4)
    assert rates[0] > rates[1] > rates[2] == pytest.approx(0.001, rel=1e-3)


def test_removals_take_the_oldest_cable_first():
    stock = Vintages(np.array([1980, 1990, 2000]), np.array([10.0, 20, 30]), np.array([0, 0, 15.0]))
    assert (stock.standing(1999).tolist(), stock.standing(2000).tolist()) == ([10, 20, 0], [0, 15, 30])


def test_yearly_totals_are_recovered_from_many_failures_and_flagged_from_few():
    stock, years = yearly_stock(np.random.default_rng(1)), np.arange(1985, 2026)
    means = np.array([true_yearly_failures(stock, year) for year in years])
    sure = fit_yearly_totals(stock, years, np.round(1000 * means)).parameters()
    assert [sure[name][0] for name in ("level", "quiet_years", "growth", "length_exponent")] == pytest.approx(
        [0.5, 8, 1.5, 1], rel=1e-3
    )
    assert all(identified for *_, identified in sure.values())
    assert not fit_yearly_totals(stock, years[-5:], np.round(means[-5:] / 10)).parameters()["quiet_years"][-1]


def test_yearly_bands_and_schedule_hold_about_as_often_as_stated():
    shares = totals_coverage(histories=50, years=2)
    assert shares["next year's count is in the 95% band"] >= 0.86
    assert 0.86 <= shares["a year of the 95% schedule meets the target"] < 1


def as_tests(rows):
    return LifeTests(
        rows["temperature"].to_numpy() + 273.15,
        rows["field"].to_numpy() * 1e6,
        rows["life"].to_numpy() * 3600,
        rows["failed"].to_numpy(bool),
    )


def test_crine_life_equals_the_plain_formula():
    thermal = constants.k * 333
    argument = constants.epsilon_0 * 2.3 * CRINE.activation_volume * 4e6**2 / (2 * thermal)
    plain = (
        np.exp(CRINE.log_prefactor)
        * constants.h
        / (2 * thermal)
        * np.exp(CRINE.activation_energy / thermal)
        / np.sinh(argument)
    )
    assert np.exp(CRINE.log_life(333, 4e6)) == pytest.approx(plain)


def test_crine_fit_recovers_simulated_parameters_within_its_bounds():
    fit = fit_crine(as_tests(life_test_records(1)), resamples=100)
    for name in ("log_prefactor", "activation_energy", "activation_volume", "spread"):
        lower, upper = fit.bounds(name)
        assert 0.6 * getattr(CRINE, name) < lower < getattr(CRINE, name) < upper < 1.4 * getattr(CRINE, name)


@given(st.floats(1, 2000), st.floats(1e-300, 1e21), st.sampled_from(["weibull", "lognormal"]))
def test_crine_life_never_overflows(kelvin, field, scatter):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert np.isfinite(replace(CRINE, scatter=scatter).log_quantile(kelvin, field, 0.5))


@pytest.mark.parametrize("scatter", ["weibull", "lognormal"])
def test_crine_model_fits_the_capacitors(scatter):
    rows = pd.read_csv(public_data("life_tests/capacitor.csv")).rename(
        columns={"voltage": "field", "time": "life", "status": "failed"}
    )
    fit = fit_crine(as_tests(rows), scatter=scatter)
    fourth_of_eight = rows.groupby(["temperature", "field"])["life"].max().reset_index()
    median = (
        np.exp(fit.model.log_quantile(fourth_of_eight["temperature"] + 273.15, fourth_of_eight["field"] * 1e6, 0.5))
        / 3600
    )
    assert fit.converged
    assert np.abs(np.log(median / fourth_of_eight["life"])).max() < np.log(1.7)
