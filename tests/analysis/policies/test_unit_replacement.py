import numpy as np
import pandas as pd
import pytest

from cable_pipeline.hazards import Weibull
from cable_pipeline.policies.unit_lives import best_replacement_age
from tests.projects import make, published, run, workspace


def life_table(name, shape, seed):
    draw = np.random.default_rng(seed)
    life, seen = 40 * draw.weibull(shape, 1500), draw.uniform(1, 45, 1500)
    return pd.DataFrame({"cable_type": name, "age": np.minimum(life, seen).round(3), "failed": life < seen})


def test_a_life_table_gets_a_forecast_and_a_best_replacement_age(tmp_path):
    units = pd.concat([life_table("joint", 3, 1), life_table("fuse", 0.8, 2)])
    run(make(tmp_path, "[costs]\nreplace_per_unit = 2000\nfailure = 20000", lifetimes=units))
    database = published(tmp_path)
    ages = database.frame("FROM results.unit_replacement").set_index("cable_type")
    true_age = best_replacement_age(Weibull(3, 40), 2000, 20_000, 0.05).age_years
    assert ages.loc["joint", "lower"] < true_age < ages.loc["joint", "upper"] < 1.15 * ages.loc["joint", "lower"]
    assert ages.loc["fuse", ["replacement_age_years", "lower", "undiscounted_age_years"]].isna().all()

    left = units.query("cable_type == 'joint' and not failed")["age"].to_numpy()
    forecast = database.frame("FROM results.forecast WHERE cable_type = 'joint' ORDER BY year")
    true_first_year = np.sum(1 - np.exp((left / 40) ** 3 - ((left + 1) / 40) ** 3))
    assert forecast["expected_failures"][0] == pytest.approx(true_first_year, rel=0.1)
    assert forecast["lower"][0] < true_first_year < forecast["upper"][0]
    assert forecast["first_failures"].sum() < min(len(left), forecast["expected_failures"].sum())
    assert ages.loc["joint", "units_due"] == pytest.approx(
        np.sum(left >= ages.loc["joint", "replacement_age_years"]), abs=5
    )
    assert database.one(
        "SELECT sum(expected_failures) FILTER (cable_type IS NULL) / sum(expected_failures) FROM results.forecast"
    ) == pytest.approx(0.5)

    report = (tmp_path / "output" / "report.html").read_text()
    assert f"joint: replace a unit at age {ages.loc['joint', 'replacement_age_years']:.0f}" in report
    assert "fuse: never replace a unit before it fails" in report


def test_each_default_cost_is_named_and_a_table_without_survivors_has_its_own_check(tmp_path):
    units = life_table("joint", 3, 1).query("failed")[:60]
    run(
        make(tmp_path, '[costs]\nreplace_per_unit = 2000\n[hazard]\nmodels = ["weibull"]', lifetimes=units),
        until="unit_replacement",
    )
    with workspace(tmp_path) as work:
        said = dict(
            work.store.execute("SELECT check_name, message FROM quality.warnings WHERE stage = 'unit_replacement'")
        )
    assert said["unit_costs_are_stated"].startswith("Default costs stand in for discount_rate, failure.")
    assert said["units_are_in_service"].startswith("Every unit of joint has failed")
