import numpy as np
import pytest
from scipy import integrate, special, stats

from cable_pipeline.hazards import (
    Bathtub,
    Exponential,
    ExtremeValue,
    Lognormal,
    Normal,
    PiecewiseLinear,
    Weibull,
    aging_ratio,
    average_rate,
    life_statistics,
    no_failure_bound,
)

EACH = [
    Exponential(0.02),
    Weibull(2.5, 60, 8),
    Normal(50, 20),
    Lognormal(60, 0.7),
    ExtremeValue(0.002, 15),
    PiecewiseLinear(0.01, 20, 5),
    Bathtub(0.01, 20, 10, 3),
]


@pytest.mark.parametrize("model", EACH, ids=lambda model: model.name)
def test_cumulative_hazard_is_the_integral_of_the_hazard(model):
    for age in (5, 30, 90):
        assert model.cumulative(age) == pytest.approx(integrate.quad(model.hazard, 0, age, points=[8, 20])[0], abs=1e-9)


@pytest.mark.parametrize("model", [model for model in EACH if model.level], ids=lambda model: model.name)
def test_scaling_multiplies_the_hazard(model):
    assert model.scaled(3).hazard([10, 40]) == pytest.approx(3 * model.hazard([10, 40]))


def test_life_statistics_match_closed_forms():
    weibull = life_statistics(Weibull(2.33, 186))
    assert weibull.mean == pytest.approx(186 * special.gamma(1 + 1 / 2.33), rel=1e-6)
    assert weibull.median == pytest.approx(186 * np.log(2) ** (1 / 2.33), rel=1e-4)
    assert life_statistics(Lognormal(60, 0.7)).deviation == pytest.approx(stats.lognorm(0.7, scale=60).std(), rel=1e-6)


def test_aging_ratio_of_a_weibull_is_its_shape_less_one():
    assert aging_ratio(Weibull(2.5, 60), 30) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("model", "age", "rate", "average", "failed", "constant", "reliability"),
    [
        (Weibull(1.3, 286, 11.5), 30, "0.0020", "0.00154", "2.8", 0.0016, "0.908"),
        (Weibull(1.03, 458, 8), 30, "0.00205", "0.00199", "4.3", 0.0019, "0.892"),
        (Weibull(0.65, 386, 24.5), 30, "0.0075", "0.011", "6.1", 0.0094, "0.569"),
        # The report prints the average as 0.00072; its own parameters give 0.000725 (docs/validation.md).
        (Weibull(0.94, 1829, 3.5), 20, "0.00068", "0.000725", "1.2", 0.0007, "0.959"),
    ],
)
def test_derived_rates_match_epri_2009(model, age, rate, average, failed, constant, reliability):
    ours = (
        model.hazard(age),
        average_rate(model, age),
        100 * (1 - model.reliability(age)),
        Exponential(constant).reliability(60),
    )
    for value, printed in zip(ours, (rate, average, failed, reliability), strict=True):
        assert f"{value:.{len(printed.partition('.')[2])}f}" == printed


def test_bound_without_failures_matches_epri_2009():
    assert round(no_failure_bound(215 * 20, 0.5), 5) == 0.00016
