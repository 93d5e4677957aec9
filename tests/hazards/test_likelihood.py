from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import surpyval
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.hazards import LifeData, NotEstimable, PiecewiseLinear, fit_frailty, fit_likelihood, fit_naive
from cable_pipeline.hazards.likelihood import log_likelihood
from cable_pipeline.hazards.models import MODELS
from tests.measures.coverage import coverage
from tests.projects import public_data


def test_transformers_match_the_reference():
    rows = pd.read_csv(public_data("lifetimes/power_transformer.csv"))
    data = LifeData.from_lifetimes(rows["time"], rows["event"], entry_age=rows["entry"])
    model = fit_likelihood("weibull", data).model
    assert (round(model.shape, 5), round(model.scale, 3), round(fit_naive(data).model.shape, 2)) == (
        3.46597,
        81.443,
        4.12,
    )


def test_bearing_cages_match_meeker_and_escobar():
    rows = pd.read_csv(public_data("lifetimes/bearing_cage.csv"))
    model = fit_likelihood(
        "weibull", LifeData.from_lifetimes(rows["hours"], rows["event"] == "Failed", count=rows["count"])
    ).model
    assert (round(model.shape, 4), round(model.scale)) == (2.0353, 11792)


def awkward_lifetimes(seed=1, size=400):
    """Truncated, censored, partly in intervals, and weighted."""
    generator = np.random.default_rng(seed)
    life, entry = 50 * generator.weibull(3.5, size), generator.uniform(1, 25, size)
    life, entry = life[life > entry + 3], entry[life > entry + 3]
    failed = life < 60
    coarse = failed & (generator.random(len(life)) < 0.3)
    age = np.where(coarse, life - 2, np.minimum(life, 60))
    return {
        "age": age,
        "failed": failed,
        "entry_age": entry,
        "age_upper": np.where(coarse, life + 3, np.nan),
        "count": generator.integers(1, 5, len(life)),
    }


@pytest.mark.parametrize(
    ("name", "peer", "converted"),
    [
        ("weibull", surpyval.Weibull, lambda m: [m.scale, m.shape]),
        ("lognormal", surpyval.LogNormal, lambda m: [np.log(m.median), m.sigma]),
        ("normal", surpyval.Normal, lambda m: [m.mean, m.deviation]),
    ],
)
def test_fit_agrees_with_surpyval(name, peer, converted):
    rows = awkward_lifetimes()
    interval = np.isfinite(rows["age_upper"])
    theirs = peer.fit(
        x=np.column_stack([rows["age"], np.where(interval, rows["age_upper"], rows["age"])]),
        c=np.where(interval, 2, ~rows["failed"]),
        n=rows["count"],
        tl=rows["entry_age"],
    )
    assert converted(fit_likelihood(name, LifeData.from_lifetimes(**rows)).model) == pytest.approx(
        theirs.params, rel=5e-5
    )


@pytest.mark.parametrize("name", MODELS)
def test_fit_is_the_same_in_days_and_with_counts_spelled_out(name):
    rows = awkward_lifetimes(size=150)
    in_years = fit_likelihood(name, LifeData.from_lifetimes(**rows)).model
    in_days = fit_likelihood(
        name, LifeData.from_lifetimes(**{k: v * 365.25 if "age" in k else v for k, v in rows.items()})
    ).model
    singly = fit_likelihood(
        name, LifeData.from_lifetimes(**{k: v.repeat(rows["count"]) for k, v in rows.items() if k != "count"})
    ).model
    ages = np.array([30.0, 45, 60])
    assert in_days.cumulative(ages * 365.25) == pytest.approx(in_years.cumulative(ages), rel=1e-4)
    assert singly.cumulative(ages) == pytest.approx(in_years.cumulative(ages), rel=1e-4)


def repairable(model, seed, size=20_000, factor=1.0):
    generator = np.random.default_rng(seed)
    entry, length, flagged = (
        generator.uniform(0, 45, size),
        generator.uniform(0.1, 0.5, size),
        generator.random(size) < 0.3,
    )
    grid = np.linspace(0, 70, 7001)
    start, end = model.cumulative(entry), model.cumulative(entry + 20)
    hit = np.repeat(np.arange(size), generator.poisson(length * factor**flagged * (end - start)))
    age = np.clip(
        np.interp(generator.uniform(start[hit], end[hit]), model.cumulative(grid), grid), entry[hit], entry[hit] + 20
    )
    return LifeData.from_segments(
        entry, entry + 20, length, hit, age, factors={"wet": flagged} if factor != 1 else None
    )


def test_piecewise_linear_and_a_factor_are_recovered_within_their_bounds():
    truth = PiecewiseLinear(0.02, 25, 6)
    bounds = fit_likelihood("piecewise_linear", repairable(truth, 1, factor=2.0)).bounds(0.99)
    for name, value in {**truth.parameters, "wet": 2.0}.items():
        assert bounds[name][1] < value < bounds[name][2] < 1.5 * value


@pytest.mark.parametrize("name", MODELS)
def test_optimum_beats_its_neighbours(name):
    data = repairable(PiecewiseLinear(0.02, 25, 6), 2, 3000)
    fit = fit_likelihood(name, data)
    for parameter in fit.free:
        for factor in (0.97, 1.03):
            assert (
                log_likelihood(replace(fit.model, **{parameter: getattr(fit.model, parameter) * factor}), data)
                < fit.log_likelihood + 1e-2
            )


def test_weibull_shortcut_equals_the_general_search(monkeypatch):
    data = repairable(PiecewiseLinear(0.02, 25, 6), 3, 3000)
    quick = fit_likelihood("weibull", data)
    monkeypatch.setattr("cable_pipeline.hazards.weibull_profile.solve", lambda data: None)
    general = fit_likelihood("weibull", data)
    assert general.log_likelihood == pytest.approx(quick.log_likelihood, abs=1e-6)
    assert general.bounds()["shape"] == pytest.approx(quick.bounds()["shape"], rel=1e-4)


def test_fixed_onset_and_doubling_give_the_steady_rate_from_the_failure_total():
    data = repairable(PiecewiseLinear(0.02, 25, 5), 4, 2000)
    unit = PiecewiseLinear(1, 25, 5)
    expected = data.failures / (data.length @ (unit.cumulative(data.exit) - unit.cumulative(data.entry)))
    assert fit_likelihood(
        "piecewise_linear", data, fixed={"onset": 25, "doubling": 5}
    ).model.steady_rate == pytest.approx(expected)


def test_bounds_cover_the_truth_on_networks_with_weak_segments():
    covered = coverage(networks=120, segments=2500)
    assert all(0.89 <= share <= 0.995 for share in covered["allowing for clusters"].values())
    assert covered["ignoring clusters"]["hazard at 40"] < covered["allowing for clusters"]["hazard at 40"]


def test_frailty_shape_is_recovered():
    generator = np.random.default_rng(1)
    expected = generator.uniform(0.05, 1, 20_000)
    weak = fit_frailty(generator.poisson(expected * generator.gamma(0.6, 1 / 0.6, len(expected))), expected)
    assert 0.5 < weak.lower < 0.6 < weak.upper < 0.7
    assert fit_frailty(generator.poisson(expected), expected).shape > 20


def test_interval_that_starts_before_the_entry_age_is_cut_there():
    rest = {"failed": True, "entry_age": [10, 0, 0], "age_upper": [20, 35, 50]}
    early, cut = (fit_likelihood("weibull", LifeData.from_lifetimes([start, 25, 40], **rest)) for start in (2, 10))
    assert early.status == "ok"
    assert early.model == cut.model


def test_no_failures_is_refused_with_a_reason():
    with pytest.raises(NotEstimable, match="at least one failure"):
        fit_likelihood("weibull", LifeData.from_segments([0], [10], [1]))


@given(
    st.sampled_from(["exponential", "weibull", "lognormal", "normal", "extreme_value"]),
    st.lists(st.sampled_from([0.0, 7.0, 19.5, 30.0]), min_size=1, max_size=4),
)
def test_a_handful_of_failures_gives_a_status_and_finite_numbers(name, ages):
    fit = fit_likelihood(name, LifeData.from_segments([0, 0], [30, 30], [1, 5], [0] * len(ages), ages))
    assert fit.status in ("ok", "at_limit", "not_converged")
    assert np.isfinite([*fit.model.hazard([1, 30]), *np.ravel(fit.band([1, 30])), fit.aic]).all()
