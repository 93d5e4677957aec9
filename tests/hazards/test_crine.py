from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from cable_pipeline.hazards import LifeTests, fit_crine
from cable_pipeline.simulation.thin_records import CRINE, life_test_records
from tests.projects import public_data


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
