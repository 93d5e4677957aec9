import numpy as np
import pandas as pd
import pytest
import surpyval

from cable_pipeline import bundled
from cable_pipeline.hazards import LifeData, NotEstimable, Weibull, fit_least_squares, fit_rank_regression


@pytest.fixture
def table():
    rows = pd.read_csv(bundled.EXAMPLES / "vintage-table" / "failures_by_vintage.csv")
    return rows["year_failed"] - rows["year_installed"], rows["failures"] / rows["feet_installed"]


@pytest.mark.parametrize(
    ("onsets", "expected"),
    [(range(8, 17), (14, "6.896e-05", "2.477e-05", "1.564e-07")), ([15], (15, "6.926e-05", "2.847e-05", "1.572e-07"))],
)
def test_onset_search_matches_epri_2005(table, onsets, expected):
    fit = fit_least_squares("piecewise_linear", *table, onsets=onsets)
    line = fit.model
    assert (
        line.onset,
        *(f"{x:.3e}" for x in (line.steady_rate, line.steady_rate / line.doubling, fit.squared_error)),
    ) == expected


def test_weibull_least_squares_matches_epri_2005(table):
    fit = fit_least_squares("weibull", *table)
    assert (round(fit.model.shape, 4), round(fit.model.scale, 1), f"{fit.squared_error:.4e}") == (
        1.5949,
        1025.7,
        "1.8370e-07",
    )


def test_rank_regression_with_suspensions_agrees_with_surpyval():
    generator = np.random.default_rng(1)
    life, watched = 40 * generator.weibull(2, 80), generator.uniform(10, 70, 80)
    age, failed = np.minimum(life, watched), life < watched
    theirs = surpyval.Weibull.fit(x=age, c=(~failed).astype(int), how="MPP", heuristic="Benard", rr="y")
    ours = fit_rank_regression(LifeData.from_lifetimes(age, failed)).model
    assert [ours.scale, ours.shape] == pytest.approx(theirs.params, rel=1e-6)


def on_the_line(truth, failures=12, units=200):
    share = (np.arange(1, failures + 1) - 0.3) / (units + 0.4)
    ages = truth.location + truth.scale * (-np.log1p(-share)) ** (1 / truth.shape)
    return LifeData.from_lifetimes(
        [*ages, ages[-1] + 1], [True] * failures + [False], count=[1] * failures + [units - failures]
    )


def test_three_parameter_and_fixed_shape_regressions_recover_a_straight_plot():
    fit = fit_rank_regression(on_the_line(Weibull(1.3, 286, 11.5)), failure_free_period=True)
    assert list(fit.model.parameters.values()) == pytest.approx([1.3, 286, 11.5], rel=1e-4)
    assert fit.bounds(0.8)["shape"][1] < 1.3 < fit.bounds(0.8)["shape"][2]
    assert fit_rank_regression(on_the_line(Weibull(1, 625)), fixed={"shape": 1}).model.scale == pytest.approx(625)


def test_rank_regression_refuses_truncated_records():
    with pytest.raises(NotEstimable, match="from new"):
        fit_rank_regression(LifeData.from_lifetimes([20, 30, 40], True, entry_age=10))
