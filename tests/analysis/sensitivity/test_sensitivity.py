import shutil

import numpy as np
import pytest

from cable_pipeline import bundled
from cable_pipeline.errors import InputError
from tests.projects import published, rerun, run


def test_sweeps_show_the_three_behaviours_of_epri_2005(example):
    sweeps = (
        published(example("epri-2005"))
        .frame("FROM results.sensitivity ORDER BY value")
        .set_index(["parameter", "variant"])
        .sort_index(kind="stable")
    )
    assert np.ptp(sweeps.loc["replacement_cost", "repair_only"]["levelized_per_year"]) == 0
    testing = sweeps.loc["replacement_cost", "with_testing"]["value_of_testing"].to_numpy()
    assert testing[0] < testing.max() > testing[-1]
    cheap = sweeps.loc["failure_cost"].query("value == 9000")
    assert cheap["replacement_age_years"].isna().all()
    assert (cheap["value_of_testing"] == 0).all()


@pytest.mark.thorough
def test_a_sweep_foretells_a_run_at_that_value(demo, tmp_path):
    database = published(demo)
    swept = database.one(
        "SELECT levelized_per_year FROM results.sensitivity WHERE cable_type = 'XLPE' AND parameter = "
        "'failure_cost' AND value = 24000 AND variant = 'with_testing'"
    )
    bundled.copy_example("demo", tmp_path)
    rerun = run(tmp_path, "costs.failure=24000", "forecast.years=1", until="policies", quick=False)
    assert swept == pytest.approx(
        rerun.one(
            "SELECT levelized_per_year FROM results.policy_costs WHERE cable_type = 'XLPE' AND variant = 'with_testing'"
        ),
        rel=0.02,
    )
    assert database.one(
        "SELECT max(abs(sweeps.levelized_per_year / costs.levelized_per_year - 1)), max(regret_per_year) FROM "
        "results.sensitivity AS sweeps JOIN results.policy_costs AS costs USING (cable_type, variant) WHERE is_base"
    ) == (pytest.approx(0, abs=1e-8), 0)
    assert database.one("SELECT count(*), min(regret_per_year) >= 0 FROM results.sensitivity_ranking") == (12, True)


def test_a_scenario_equals_a_run_with_its_settings(small):
    side_by_side = rerun(small, "scenarios.dear.costs.failure=40000", until="scenarios")
    policy = side_by_side.one("SELECT sum(present_value) FROM results.scenarios WHERE scenario = 'dear'")
    plans = dict(side_by_side.rows("SELECT scenario, saving FROM results.scenario_plans"))
    alone = rerun(small, "costs.failure=40000", until="work_plan")
    assert policy == pytest.approx(alone.one("SELECT sum(present_value) FROM results.policy_costs"))
    assert plans["base"] < plans["dear"] == pytest.approx(alone.one("SELECT sum(net_benefit) FROM results.work_plan"))


def test_draws_are_seeded_and_collapse_when_nothing_is_uncertain(small):
    def bands(*overrides):
        return rerun(small, "uncertainty.draws=12", *overrides, until="uncertainty").rows(
            "FROM results.uncertainty ORDER BY ALL"
        )

    assert bands() == bands("operations.workers=1") != bands("uncertainty.seed=2")
    sure = [
        f"experts.{name}={{ steady = 1, onset = 1, doubling = 1 }}"
        for name in ("severe_environment", "high_utilization")
    ]
    rows = bands(
        *sure,
        "uncertainty.cost_spread=1",
        "hazard.model=weibull",
        "hazard.fixed={ shape = 4, scale = 38 }",
        "hazard.history=none",
    )
    assert all(
        base == pytest.approx(low, rel=1e-3) == pytest.approx(high, rel=1e-3) for _, _, base, low, _, high in rows
    )


def test_bands_surround_the_base_and_knowing_everything_is_worth_most(demo):
    database = published(demo)
    assert database.one("SELECT bool_and(p05 < base AND base < p95) FROM results.uncertainty WHERE cable_type IS NULL")
    assert database.one(
        "SELECT arg_max(inputs, present_value), min(present_value) >= 0 FROM results.value_of_information"
    ) == ("all", True)
    assert database.one(
        "SELECT count(*) = (SELECT count(*) FROM results.work_plan), bool_and(share_best <= share_worthwhile), "
        "min(share_best) < 0.9 FROM results.action_confidence"
    ) == (True, True, True)


def test_a_two_way_sweep_agrees_with_the_one_way_sweeps_along_its_edges(demo):
    for held, varied in (("", "second_"), ("second_", "")):
        count, apart = published(demo).one(
            "SELECT count(*), max(abs(both_.levelized_per_year / one.levelized_per_year - 1)) "
            "FROM results.sensitivity_two_way AS both_ JOIN results.sensitivity AS base "
            "ON (base.cable_type, base.parameter, base.value) "
            f"= (both_.cable_type, both_.{held}parameter, both_.{held}value) "
            "JOIN results.sensitivity AS one "
            "ON (one.cable_type, one.parameter, one.value) "
            f"= (both_.cable_type, both_.{varied}parameter, both_.{varied}value) "
            "WHERE base.is_base AND base.variant = 'with_testing' AND one.variant = 'with_testing'"
        )
        assert (count, apart < 0.005) == (4 * 5, True)


def test_a_test_that_says_nothing_has_no_value_in_a_sweep(small):
    swept = 'sensitivity.parameters=["test_accuracy"]', "sensitivity.values.test_accuracy=[0, 2]"
    values = rerun(small, *swept, until="sensitivity").rows(
        "SELECT sum(value_of_testing) FROM results.sensitivity WHERE variant = 'with_testing' "
        "GROUP BY value ORDER BY value"
    )
    assert 0 == values[0][0] < values[1][0] < values[2][0]


def test_scenarios_say_what_in_them_has_no_effect_or_cannot_be_done(small):
    store = rerun(
        small,
        "scenarios.dear.costs.replace_per_km=200000",
        'scenarios.lean.budget={ annual = 0, years = 3, forbid = ["nowhere"] }',
        "scenarios.same.budget.years=10",
        until="scenarios",
    )
    assert 'scenario "dear": types.PILC.costs.replace_per_km stays as in the base' in store.warnings()
    assert 'scenario "lean": budget.force and budget.forbid have no effect on nowhere' in store.warnings()
    plans = store.frame("FROM results.scenario_plans").set_index("scenario")
    assert plans.loc["lean", ["years", "spend", "shared_with_base"]].tolist() == [3, 0, 0]
    assert plans.loc["same"].tolist() == pytest.approx(plans.loc["base"].tolist())
    forced = f"""[{{ segment_id = "{store.one("SELECT min(segment_id) FROM life.stock")}" }}]"""
    with pytest.raises(InputError, match='In the scenario "lean": .*forced in 2026'):
        rerun(small, f"scenarios.lean.budget={{ annual = 0, force = {forced} }}", until="scenarios")


def test_a_handful_of_draws_is_flagged_and_ranks_no_inputs(small):
    store = rerun(small, "uncertainty.draws=2", until="uncertainty")
    assert "uncertainty.draws is only 2" in store.warnings()
    assert store.rows("SELECT inputs FROM results.value_of_information") == [("all",)]


def test_extrapolation_is_swept_and_drawn_and_its_sweep_foretells_a_run(demo, tmp_path):
    database = published(demo)
    saving = "SELECT sum(levelized_per_year * CASE variant WHEN 'repair_only' THEN 1 WHEN 'with_testing' THEN -1 END)"
    swept = database.one(f"{saving} FROM results.sensitivity WHERE parameter = 'extrapolate_years' AND value = 0")
    shutil.copytree(demo, tmp_path / "demo")
    level = rerun(tmp_path / "demo", "hazard.extrapolate_years=0", until="policies")
    held = level.one(f"{saving} FROM results.policy_costs")
    base, lowest = database.one(
        "SELECT base, p05 FROM results.uncertainty WHERE cable_type IS NULL AND quantity = 'saving_per_year'"
    )
    assert swept == pytest.approx(held, rel=0.1)
    assert held < 0.5 * base
    assert lowest < 0.5 * base
    assert database.one("SELECT present_value FROM results.value_of_information WHERE inputs = 'extrapolation'") > 0
