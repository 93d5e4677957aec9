"""Test results count alike in every table, and a lost neutral bars injection."""

import shutil

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.policies.cases import load_cases
from tests.measures.learning import experts_model, write_world
from tests.projects import make, published, run, workspace

TEN_YEARS = {
    "forecast": "SELECT expected_failures FROM results.forecast WHERE cable_type IS NULL ORDER BY year",
    "projection": "SELECT sum(failures) FROM results.projection WHERE variant = 'repair_only' "
    "GROUP BY year ORDER BY year",
    "rule": "SELECT sum(failures) FROM results.rule_cash_flows WHERE rule = 'never' GROUP BY year ORDER BY year",
    "plan": "SELECT failures FROM results.plan_years WHERE strategy = 'no_work' ORDER BY year",
}


def assert_one_number_of_failures(database, within):
    forecast, *others = (np.ravel(database.rows(sql))[:10] for sql in TEN_YEARS.values())
    for own in others:
        assert own == pytest.approx(forecast, rel=within)
    risk = database.one("SELECT sum(expected_failures_1y), sum(expected_failures_5y) FROM results.segment_risk")
    assert risk == pytest.approx((forecast[0], forecast[:5].sum()), rel=within)


def test_risk_forecast_projection_rule_and_plan_expect_the_same_failures_of_the_demo(demo):
    database = published(demo)
    assert_one_number_of_failures(database, within=0.005)
    forecast, rule = (np.ravel(database.rows(TEN_YEARS[name])) for name in ("forecast", "rule"))
    assert rule[19] == pytest.approx(forecast[19], rel=0.01)


@pytest.mark.parametrize("history", ["fitted", "expert"])
def test_they_and_the_advice_agree_where_many_segments_have_a_bad_result(tmp_path, history):
    folder = write_world(tmp_path, experts_model(), 1, results=500, segments=600)
    results = pd.read_csv(folder / "diagnostics.csv").sample(frac=1, random_state=1)
    days = np.datetime64("2025-12-30") - np.arange(len(results)) * 3
    again = results.assign(tested_on=days, insulation=np.resize(["severe", "severe", "none"], len(results)))
    pd.concat([results, again.head(200).astype(str)]).to_csv(folder / "diagnostics.csv", index=False)
    chosen = f'hazard.history="{history}"'
    store = run(folder, chosen, until="work_plan age_and_failures_rule", quick=False)
    assert_one_number_of_failures(store, within=0.005 if history == "fitted" else 0.02)

    with workspace(folder, chosen) as work:
        jobs = load_jobs(load_cases(work.store, work.settings), 5, 1)
    advised = jobs.classes.idle_failures[:, jobs.of_class] * jobs.risk
    risk = store.frame("FROM results.segment_risk JOIN results.segment_advice USING (segment_key)")
    risk = risk.set_index("segment_key").loc[jobs.keys]
    # The policy counts age in whole years, in which this steep hazard rises by up to a tenth.
    assert advised[0] == pytest.approx(risk["expected_failures_1y"].to_numpy(), rel=0.06)
    assert advised.sum(axis=0) == pytest.approx(risk["expected_failures_5y"].to_numpy(), rel=0.06)
    said = risk["reason"].str.extract(r"once in (\d+) years")[0].dropna().astype(float)
    assert said.to_numpy() == pytest.approx(1 / risk["expected_failures_1y"][said.index].to_numpy(), abs=0.5)

    (folder / "diagnostics.csv").write_text("segment_id,tested_on,insulation\n0,2010-01-01,none\n")
    for kept in (".state", "output"):
        shutil.rmtree(folder / kept, ignore_errors=True)
    untested = run(folder, chosen, until="segment_risk", quick=False)
    ratio = (
        risk["expected_failures_1y"]
        / untested.frame("FROM results.segment_risk").set_index("segment_key")["expected_failures_1y"]
    )
    holds = risk["reason"].str.contains("tested in 202[45]")
    assert ratio[holds & risk["reason"].str.contains("severe degradation")].median() > 1.1
    assert ratio[holds & risk["reason"].str.contains("no degradation")].median() < 0.8
    assert ratio[~holds].to_numpy() == pytest.approx(1)
    assert ratio.mean() > 1.02


SETTINGS = """
[study]
records_start = 2000-01-01
records_end = 2024-12-31
[hazard]
model = "piecewise_linear"
fixed = { steady_rate = 0.01, onset = 30, doubling = 0.25 }
history = "none"
[costs]
rejuvenate_per_km = 20000
replace_per_km = 400000
[policy]
actions = ["rejuvenate", "replace"]
rejuvenation_years = 30
"""
NEUTRALS = {
    "untested": [],
    "moderate": ["2023-05-01,mild,moderate"],
    "lost": ["2023-05-01,mild,severe"],
    "lost_nearly_lapsed": ["2020-02-01,mild,severe"],
    "lost_then_insulation_alone": ["2022-05-01,mild,severe", "2024-05-01,mild,"],
    "lost_neutral_alone": ["2023-05-01,,severe"],
    "lost_after_the_records": ["2025-02-01,mild,severe"],
    "lapsed": ["2015-05-01,mild,severe"],
    "cleared": ["2022-05-01,mild,severe", "2024-05-01,mild,good"],
}


@pytest.mark.parametrize("neutral_cost", ["[0, 0]", "[10, 50]"])
def test_a_severe_loss_of_neutral_bars_injection_in_every_year_of_the_plan(tmp_path, neutral_cost):
    register = "segment_id,cable_type,installed_on,length\n" + "".join(f"{n},XLPE,1980-05-02,0.2\n" for n in NEUTRALS)
    results = "segment_id,tested_on,insulation,neutral\n" + "".join(
        f"{name},{row}\n" for name, rows in NEUTRALS.items() for row in rows
    )
    folder = make(tmp_path, SETTINGS, register=register, diagnostics=results)
    store = run(folder, f"costs.neutral_per_km_year={neutral_cost}", until="work_plan")
    for table in ("work_plan", "segment_advice"):
        injected = store.rows(f"SELECT segment_id FROM results.{table} WHERE action = 'rejuvenate'")
        assert {name for (name,) in injected} == {"untested", "moderate", "lapsed", "cleared"}
    assert "Injection is planned on lapsed, where a test" in store.warnings()
    assert "bars injection" in store.one("SELECT reason FROM results.segment_advice WHERE segment_id = 'lost'")


def test_the_plan_names_and_prices_the_kind_of_test_that_suits_each_type(tmp_path):
    register = "segment_id,cable_type,installed_on,length\n" + "".join(
        f"{name}{year},{name},{year}-05-02,0.2\n" for name in ("XLPE", "PILC", "EPR") for year in range(1960, 2010)
    )
    settings = (
        SETTINGS.partition("[hazard]")[0]
        + '[hazard]\nmodel = "piecewise_linear"\nfixed = { steady_rate = 0.05, onset = 20, doubling = 3 }\n'
        + '[tests.pd]\ncost = 60\nsuits = "pilc"\n[tests.vlf]\ncost = 30\nbreak_chance = 0.002\nsuits = "xlpe"\n'
        + "[tests.dear]\ncost = 9000\n[costs]\nfailure = 20000\n"
    )
    store = run(make(tmp_path, settings, register=register), until="work_plan")
    tests = "SELECT DISTINCT cable_type, test_kind, own_price FROM results.{} WHERE action = 'test' ORDER BY 1"
    for table in ("work_plan", "segment_advice"):
        assert store.rows(tests.format(table)) == [("PILC", "pd", 60), ("XLPE", "vlf", 30 + 0.002 * 20_000)]
    for table in ("policy WHERE action = 'test'", "test_responses"):
        assert set(store.rows(f"SELECT cable_type, test_kind FROM results.{table}")) == {
            ("PILC", "pd"),
            ("XLPE", "vlf"),
        }
    assert not store.rows("FROM results.work_plan WHERE (action = 'test') = (test_kind IS NULL)")


def test_stated_multipliers_bring_back_the_rule_of_epri_2003(small):
    fitted = run(small, "rule.repeat_rate=0.2", until="age_and_failures_rule")
    assert "rule.repeat_rate plays no part" in fitted.warnings()
    before = fitted.rows(TEN_YEARS["rule"])
    stated = run(small, "rule.repeat_rate=0.2", "rule.multipliers=[2, 4, 4]", until="age_and_failures_rule")
    assert "plays no part" not in stated.warnings()
    assert stated.rows(TEN_YEARS["rule"])[-1][0] > 1.2 * before[-1][0]


def test_a_scenario_can_offer_a_further_kind_of_test(small):
    with (small / "cable.toml").open("a") as settings:
        sharp = "cost = 10\naccuracy = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]"
        settings.write(f"[scenarios.sharp.tests.sharp]\n{sharp}\n[scenarios.same.tests.standard]\n")
    store = run(small, until="scenarios")
    costs = dict(
        store.rows(
            "SELECT scenario, sum(present_value) FROM results.scenarios WHERE variant = 'with_testing' GROUP BY 1"
        )
    )
    assert costs["same"] == pytest.approx(costs["base"])
    assert costs["sharp"] < 0.99 * costs["base"]
