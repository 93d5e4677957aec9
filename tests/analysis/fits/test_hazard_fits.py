import json

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.errors import InputError
from cable_pipeline.hazards import Weibull
from cable_pipeline.simulation.thin_records import LIANDER
from tests.measures.records import liander_fits
from tests.projects import make, public_data, published, rerun, run

WINDOW = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n"
SELECTED = "SELECT cable_type, status FROM results.hazard_fits WHERE is_selected ORDER BY 1"


def test_fits_on_the_demo_recover_its_true_parameters(demo):
    truth, database = json.loads((demo / "truth.json").read_text()), published(demo)
    bounds = database.rows(
        "SELECT cable_type, parameter, lower, upper FROM results.hazard_parameters WHERE model = 'weibull' AND "
        "method = 'likelihood'"
    )
    values = [
        {**truth["hazards"][name], **{f"factor:{k}": v for k, v in truth["stressor_factors"].items()}}[parameter]
        for name, parameter, *_ in bounds
    ]
    assert len(bounds) == 10
    assert [lower < value < upper for value, (*_, lower, upper) in zip(values, bounds, strict=True)] == [True] * 10
    assert database.one(
        "SELECT lower < ? AND ? < upper FROM results.failure_history WHERE cable_type = 'XLPE'",
        *[truth["frailty_shape"]] * 2,
    )


def test_a_type_with_no_failures_rests_on_the_prior_and_has_a_policy(demo):
    database = published(demo)
    assert database.one(
        "SELECT failures, status, description LIKE '%engineering prior%' FROM results.hazard_fits WHERE "
        "cable_type = 'EPR'"
    ) == (pytest.approx(0, abs=0.01), "engineering_prior", True)  # its share of the outages that name only a feeder
    assert database.one("SELECT count(*) FROM results.policy WHERE cable_type = 'EPR'") > 0
    assert database.one("SELECT bool_and(updated_rate < catalog_rate) FROM results.mechanism_rates")


def test_kitchener_thin_types_get_a_labelled_and_tame_fallback(kitchener):
    thin = published(kitchener).frame(
        "SELECT status, max(failures_per_km_year) AS rate FROM results.hazard_fits JOIN results.hazard_curves "
        "USING (cable_type, model, method) WHERE failures <= 11 GROUP BY cable_type, status"
    )
    assert len(thin) == 10
    assert set(thin["status"]) == {"constant_rate", "no_failures"}
    assert thin["rate"].between(0.01, 0.25).all()


def test_kitchener_backtest_finds_half_the_breaks_and_holds_the_total_at_each_cut_off(kitchener):
    database = published(kitchener)
    caught = dict(database.rows("SELECT ranking, failure_share FROM results.backtest_capture WHERE length_share = 0.1"))
    assert caught["model"] >= 0.5
    assert round(caught["age"], 2) == 0.25
    assert database.rows(
        "SELECT year(fitted_until), observed_failures, is_within_band FROM results.backtest_cut_offs"
    ) == [(2009, 398, True), (2014, 368, True), (2019, 345, True)]
    assert database.one("SELECT observed_failures FROM results.backtest WHERE cable_type IS NULL") == 345


def test_backtest_forecast_equals_a_run_that_ends_on_its_day(small):
    backtest = published(small).one(
        "SELECT fitted_until::VARCHAR, sum(expected_failures) FROM results.backtest WHERE cable_type IN ('PILC', "
        "'XLPE') GROUP BY 1"
    )
    earlier = rerun(small, f"study.records_end={backtest[0]}", until="segment_risk")
    expected = earlier.one(
        "SELECT sum(expected_failures_5y) FROM results.segment_risk WHERE cable_type IN ('PILC', 'XLPE')"
    )
    assert backtest[1] == pytest.approx(expected, rel=0.02)  # a few segments retire in the five years


def test_in_the_liander_setting_both_methods_agree_and_the_naive_shape_is_too_steep(tmp_path):
    fits = liander_fits(tmp_path, range(5))
    for parameter in ("shape", "scale"):
        assert fits[parameter, "expectation_maximization"].to_numpy() == pytest.approx(
            fits[parameter, "likelihood"].to_numpy(), rel=1e-4
        )
        assert fits[parameter, "likelihood"].mean() == pytest.approx(getattr(LIANDER, parameter), rel=0.06)
    assert (fits["shape", "naive"] > 1.2 * LIANDER.shape).all()


def test_a_failure_without_a_segment_adds_the_log_of_the_stock_it_may_have_hit(tmp_path):
    register = "segment_id,cable_type,installed_on,length\nA,X,1960-01-01,2\nB,X,1990-01-01,5\n"
    outages = (
        "occurred_on,segment_id,cable_type,age_min,age_max\n2010-01-01,A,,,\n2010-01-01,,X,10,30\n2010-01-01,,X,,\n"
    )
    stated = '[hazard]\nmodel = "weibull"\nfixed = { shape = 2, scale = 50 }\n'
    store, truth = (
        run(make(tmp_path, WINDOW + stated, register=register, outages=outages), until="hazard_fits"),
        Weibull(2, 50),
    )
    old, young = truth.hazard([50, 20])
    exposure = 2 * (truth.cumulative(60) - truth.cumulative(40)) + 5 * (truth.cumulative(30) - truth.cumulative(10))
    expected = np.log(old) + np.log(5 * young) + np.log(2 * old + 5 * young) - exposure
    assert store.one("SELECT log_likelihood FROM results.hazard_fits WHERE status = 'stated'") == pytest.approx(
        expected, abs=1e-3
    )


def test_one_types_trouble_never_stops_the_others(tmp_path):
    failures = {
        "none": [],
        "one": ["2010-01-01"],
        "same age": ["2010-01-01"] * 20,
        "install day": ["2001-01-01"] * 20,
        "borrower": ["2012-01-01"] * 2,
    }
    failures["plenty"] = [f"{year}-01-01" for year in (2005, 2010, 2013, 2015, 2017) * 4]
    register = pd.DataFrame(
        [(f"{name}{at}", name, "2001-01-01", 1) for name in failures for at in range(30)],
        columns=["segment_id", "cable_type", "installed_on", "length"],
    )
    outages = pd.DataFrame(
        [(day, f"{name}{at}") for name, days in failures.items() for at, day in enumerate(days)],
        columns=["occurred_on", "segment_id"],
    )
    make(tmp_path, WINDOW + '[types.borrower.hazard]\nborrow_shape_from = "plenty"', register=register, outages=outages)
    store = run(tmp_path, until="segment_risk policies", quick=False)
    statuses = dict(store.rows(SELECTED))
    assert statuses == {
        "none": "no_failures",
        "one": "constant_rate",
        "borrower": "borrowed_shape",
        "plenty": "ok",
        "same age": "ok",
        "install day": "no_failures",
    }
    assert store.one("SELECT upper FROM results.hazard_parameters WHERE cable_type = 'none'") == pytest.approx(
        -np.log(0.05) / (30 * 19), rel=1e-3
    )
    assert (
        store.one(
            "SELECT count(DISTINCT estimate) FROM results.hazard_parameters WHERE model = 'weibull' AND method = "
            "'likelihood' AND parameter = 'shape' AND cable_type IN ('plenty', 'borrower')"
        )
        == 1
    )
    assert store.one("SELECT count(*), max(expected_failures_1y) < 0.5 FROM results.segment_risk") == (180, True)


@pytest.mark.parametrize("form", ["fitted", "multipliers", "expert", "none"])
def test_each_form_of_history_expects_the_observed_failures(small, form):
    store = rerun(small, f"hazard.history={form}", "hazard.frailty_shape=0.7", until="segment_risk")
    observed, expected = store.one(
        "SELECT observed_failures, expected_failures FROM results.failure_history WHERE cable_type = 'XLPE'"
    )
    assert expected == pytest.approx(observed, rel=0.01)
    per_km = dict(
        store.rows(
            "SELECT past_failures > 0, avg(expected_failures_1y / length_km / pow(age_years, 3)) FROM "
            "results.segment_risk JOIN life.stock USING (segment_key, cable_type) WHERE cable_type = 'XLPE' GROUP BY 1"
        )
    )
    assert (per_km[True] > 1.4 * per_km[False]) == (form != "none")


def test_risk_and_forecast_agree_and_other_causes_stand_beside_them(demo):
    database = published(demo)
    expected, lower, upper, other = database.one(
        "SELECT expected_failures, lower, upper, other_failures FROM results.forecast WHERE cable_type IS NULL "
        "AND year = 2026"
    )
    assert database.one("SELECT sum(expected_failures_1y) FROM results.segment_risk") == pytest.approx(
        expected, rel=0.002
    )
    assert lower < expected - 1.9 * expected**0.5 < expected + 1.9 * expected**0.5 < upper
    assert other == pytest.approx(
        database.one("SELECT count(*) / 21 FROM core.failures WHERE excluded_because = 'cause'"), rel=1e-3
    )


def test_vintages_are_tested_for_a_difference_and_a_column_can_be_a_factor(tmp_path):
    draw = np.random.default_rng(1)
    register = pd.DataFrame(
        {
            "segment_id": range(1200),
            "cable_type": np.repeat(["differs", "alike"], 600),
            "installed_on": draw.integers(1975, 1995, 1200),
            "length": 1,
        }
    )
    register["Soil"] = draw.choice(["sand", "Clay"], 1200, p=[0.8, 0.2])
    rate = (
        0.02
        * np.where((register["cable_type"] == "differs") & (register["installed_on"] < 1984), 4, 1)
        * np.where(register["Soil"] == "Clay", 2, 1)
    )
    hit = np.repeat(np.arange(1200), draw.poisson(rate * 20))
    outages = pd.DataFrame(
        {"segment_id": hit, "occurred_on": np.datetime64("2000-01-01") + draw.integers(0, 7305, len(hit))}
    )
    settings = (
        WINDOW + '[hazard]\nfactors = ["Soil"]\n[types.differs]\nsplit_at = [1984]\n[types.alike]\nsplit_at = [1984]\n'
    )
    store = run(make(tmp_path, settings, register=register, outages=outages), until="segment_risk")
    assert store.rows("SELECT cable_type, differ FROM results.type_comparisons ORDER BY 1") == [
        ("alike before 1984", False),
        ("differs before 1984", True),
    ]
    assert store.one(
        "SELECT lower < 2 AND 2 < upper FROM results.hazard_parameters WHERE cable_type = 'differs before 1984' "
        "AND parameter = 'factor:Soil=Clay'"
    )


def test_a_life_table_in_hours_runs_through_the_pipeline(tmp_path):
    make(
        tmp_path,
        f'[inputs.lifetimes]\npath = "{public_data("lifetimes/bearing_cage.csv")}"\ncolumns = '
        f'{{ age = "hours", failed = "event" }}',
    )
    store = run(tmp_path, 'hazard.methods=["rank_regression"]')
    fits = dict(store.rows("SELECT method, estimate FROM results.hazard_parameters WHERE parameter = 'shape'"))
    assert (round(fits["likelihood"], 4), round(fits["rank_regression"], 1)) == (2.0353, 2.0)


def test_the_vintage_table_example_gives_the_published_line(example):
    ours = dict(
        published(example("vintage-table")).rows(
            "SELECT parameter, estimate FROM results.hazard_parameters JOIN results.hazard_fits USING "
            "(cable_type, model, method) WHERE is_selected"
        )
    )
    assert (ours["onset"], f"{ours['steady_rate'] * 0.0003048:.3e}") == (14, "6.896e-05")


def test_a_misspelled_fixed_parameter_is_an_error(small):
    with pytest.raises(InputError, match='no parameter "shap" to fix. Did you mean "shape"'):
        rerun(small, "hazard.model=weibull", "hazard.fixed.shap=2", until="hazard_fits")
