import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

from cable_pipeline.hazards import Exponential, Lognormal, Weibull
from cable_pipeline.policies.unit_lives import best_replacement_age, first_failures, renewals

scales = st.floats(1e-3, 200)


@given(st.floats(1.5, 8), scales, st.floats(2, 100))
@settings(max_examples=25)
def test_best_age_solves_barlow_and_proschans_equation_in_its_closed_form_for_a_weibull(shape, scale, ratio):
    best = best_replacement_age(Weibull(shape, scale), 1000, 1000 * ratio, 0)
    worn = (best.age_years / scale) ** shape
    in_service = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, worn)
    hazard = shape * worn / best.age_years
    assert hazard * in_service + np.expm1(-worn) == pytest.approx(1 / ratio, rel=1e-7)
    assert best.cost_per_year == pytest.approx(1000 * ratio * hazard, rel=1e-7)
    assert best.never_cost_per_year == pytest.approx(1000 * (1 + ratio) / scale / special.gamma(1 + 1 / shape))


@pytest.mark.parametrize("shape", [1.5, 2, 3.5])
def test_best_age_tends_to_the_explicit_formula_as_failures_grow_dear(shape):
    explicit = 50 * (1e-4 / (shape - 1)) ** (1 / shape)
    assert best_replacement_age(Weibull(shape, 50), 1, 1e4, 0).age_years == pytest.approx(explicit, rel=1e-3)


def test_discounted_age_is_later_and_beats_its_neighbours_by_direct_integration():
    model, decay = Weibull(2.5, 40), np.log(1.05)

    def present_cost(age):
        failed = integrate.quad(lambda t: np.exp(-decay * t) * model.hazard(t) * model.reliability(t), 0, age)[0]
        survived = np.exp(-decay * age) * model.reliability(age)
        return (1000 * survived + 9000 * failed) / (1 - survived - failed)

    best = best_replacement_age(model, 1000, 8000, 0.05)
    assert best.age_years > best_replacement_age(model, 1000, 8000, 0).age_years
    assert present_cost(best.age_years) < min(present_cost(best.age_years * step) for step in (0.999, 1.001))
    assert best.cost_per_year == pytest.approx(decay * present_cost(best.age_years))


@given(st.floats(0.2, 1), scales, st.floats(0, 1e9), st.sampled_from([0, 0.05]))
@settings(max_examples=25)
def test_a_shape_of_one_or_less_is_never_replaced(shape, scale, failure_cost, rate):
    assert best_replacement_age(Weibull(shape, scale), 100, failure_cost, rate).age_years == np.inf


def test_a_hazard_that_rises_too_little_before_it_falls_is_never_replaced():
    assert best_replacement_age(Lognormal(30, 1.2), 1000, 2000, 0.05).age_years == np.inf


@pytest.mark.parametrize("rate", [0.01, 1, 500])
def test_units_with_a_steady_hazard_fail_at_that_rate_for_ever(rate):
    years = np.arange(31.0)
    found = renewals(Exponential(rate), np.array([0.0, 7]), np.array([40.0, 60]), years)
    assert found == pytest.approx(100 * rate * years, rel=2e-3)


@pytest.mark.parametrize("shape", [0.6, 3])
def test_renewals_match_simulated_units(shape):
    model, draw, years = Weibull(shape, 12), np.random.default_rng(1), np.array([0.0, 1, 5, 30])
    ages = np.repeat([2.0, 10], 20_000)
    first = 12 * ((ages / 12) ** shape + draw.exponential(size=len(ages))) ** (1 / shape) - ages
    times = first[:, None] + np.c_[0 * ages, np.cumsum(12 * draw.weibull(shape, (len(ages), 30)), axis=1)]
    stock = model, np.array([2.0, 10]), np.array([20_000.0, 20_000]), years
    assert renewals(*stock) == pytest.approx([(times <= year).sum() for year in years], rel=0.03)
    assert first_failures(*stock) == pytest.approx([(first <= year).sum() for year in years], rel=0.03)
