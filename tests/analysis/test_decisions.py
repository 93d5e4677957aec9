import numpy as np
import pytest

from benchmarks.plan import advice_against_solving_alone, avoided_failures
from cable_pipeline.errors import InputError
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from tests.projects import make, published, rerun, run

N, T, J, R = "none", "test", "rejuvenate", "replace"


def cells(database, variant, most_failures):
    rows = database.rows(
        "SELECT age_years, list(action ORDER BY past_failures) FROM results.policy WHERE variant = ? AND "
        "past_failures <= least(age_years / 5, ?) GROUP BY 1",
        variant,
        most_failures,
    )
    return dict(rows)


def test_policies_responses_and_costs_match_epri_2005(example):
    database = published(example("epri-2005"))
    assert cells(database, "without_testing", 2) == {
        0: [N],
        5: [N, N],
        10: [N, N, N],
        15: [N, N, J],
        20: [N, R, R],
        **{age: [R] * 3 for age in (25, 30, 35, 40)},
    }
    assert cells(database, "with_testing", 1) == {
        0: [N],
        5: [N, N],
        10: [N, N],
        15: [N, T],
        20: [N, T],
        25: [T, R],
        **{age: [R] * 2 for age in (30, 35, 40)},
    }
    responses = database.rows("SELECT age_years, outcome, action FROM results.test_responses WHERE past_failures <= 1")
    assert set(responses) == {
        (age, outcome, N if outcome == "none" else J if age == 15 else R)
        for age in (15, 20, 25)
        for outcome in ("none", "mild", "moderate", "severe")
    }
    costs = dict(database.rows("SELECT variant, round(levelized_per_period / 1e6, 2) FROM results.policy_costs"))
    assert costs == {"repair_only": 304.11, "without_testing": 203.59, "with_testing": 200.88}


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


def test_breaker_matches_epri_2003(example):
    best = published(example("breaker")).rows(
        "SELECT stage, condition, age_stages, decision, value FROM results.decision_tree WHERE is_best AND "
        "technology = 'old'"
    )
    values = {(stage, condition, age): (decision, value) for stage, condition, age, decision, value in best}
    for state, (decision, printed) in {
        (1, "good", 0): ("maintain", "192.79"),
        (2, "good", 1): ("maintain", "222.823"),
        (2, "problem", 1): ("rebuild", "248.648"),
        (2, "failure", 1): ("replace", "571.93"),
        (3, "good", 2): ("maintain", "151.214"),
        (3, "problem", 2): ("rebuild", "177.013"),
        (3, "failure", 2): ("replace", "552.450"),
        (3, "catastrophe", 2): ("replace", "1302.450"),
    }.items():
        assert (values[state][0], f"{values[state][1]:.{len(printed.partition('.')[2])}f}") == (decision, printed)


@pytest.mark.thorough
def test_a_sweep_foretells_a_run_at_that_value(demo, tmp_path):
    database = published(demo)
    swept = database.one(
        "SELECT levelized_per_year FROM results.sensitivity WHERE cable_type = 'XLPE' AND parameter = "
        "'failure_cost' AND value = 24000 AND variant = 'with_testing'"
    )
    write_project(tmp_path, simulate_network(6000, 1), 1)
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
    assert database.one("SELECT count(*), min(regret_per_year) >= 0 FROM results.sensitivity_ranking") == (11, True)


def test_pilc_is_never_rejuvenated_and_rules_of_thumb_cost_more(demo):
    database = published(demo)
    assert database.rows(
        "SELECT DISTINCT cable_type FROM results.policy WHERE action = 'rejuvenate' AND cable_type IN ('PILC', 'XLPE')"
    ) == [("XLPE",)]
    assert database.one("SELECT min(excess_per_year) >= 0, sum(excess_per_year) > 0 FROM results.own_policy_costs") == (
        True,
        True,
    )
    flows = database.frame(
        "SELECT rule, year, capital_cost + utility_cost + customer_cost AS cost FROM results.rule_cash_flows "
        "WHERE cable_type = 'XLPE'"
    ).pivot_table("cost", "year", "rule")
    assert flows["never"].iloc[0] < flows["best"].iloc[0]
    assert flows["never"].iloc[-1] > flows["best"].iloc[-1]
    assert flows["best"] @ 1.03 ** -np.arange(20) == pytest.approx(
        database.one("SELECT min(present_value) FROM results.rule_costs WHERE cable_type = 'XLPE'")
    )


@pytest.mark.parametrize("project", ["demo", "kitchener"])
def test_plan_keeps_to_its_budget_and_near_its_bound(request, project):
    database = published(request.getfixturevalue(project))
    assert database.one(
        "SELECT bool_and(cost <= budget) FROM (SELECT year, sum(cost) AS cost FROM results.work_plan GROUP BY 1) "
        "JOIN results.plan_years USING (year)"
    )
    assert database.one(
        "SELECT min(year) - 1 = (SELECT year(records_end) FROM core.study), min(length_km) > 0.002 FROM "
        "results.work_plan"
    ) == (True, True)
    assert database.one(
        "SELECT gap <= saving_gap AND saving_gap < 0.01 FROM results.plan_summary WHERE strategy = 'plan'"
    )
    assert database.one("SELECT arg_min(strategy, lifecycle_cost) FROM results.plan_summary") == "plan"
    assert database.one("SELECT sum(net_benefit) FROM results.work_plan") == pytest.approx(
        database.one("SELECT plan_saving FROM meta.runs")
    )


def test_without_a_limit_the_plan_follows_the_policy(example):
    database = published(example("epri-2005"))
    assert database.one(
        "SELECT count(*), count(*) FILTER (coalesce(plan.action, 'none') = policy.action) FROM life.stock AS stock "
        "JOIN results.policy AS policy ON variant = 'with_testing' AND policy.age_years = round(stock.age_years) "
        "AND policy.past_failures = stock.past_failures "
        "LEFT JOIN results.work_plan AS plan ON plan.segment_key = stock.segment_key AND year = 2005"
    ) == (20_000, 20_000)


def test_zero_budget_is_repair_only_and_more_budget_never_costs_more_than_the_gap(small):
    rows = []
    for budget in (0, 20_000, 60_000, 200_000, 1e9):
        store = rerun(small, f"budget.annual={budget}", until="work_plan segment_risk")
        rows.append(
            store.one("SELECT lifecycle_cost, lifecycle_bound FROM results.plan_summary WHERE strategy = 'plan'")
        )
        if budget == 0:
            assert store.one("SELECT count(*) FROM results.work_plan") == 0
            planned = store.rows(
                "SELECT failures FROM results.plan_years WHERE strategy = 'plan' AND year <= 2030 ORDER BY year"
            )
            repairing = store.rows(
                "SELECT sum(failures) FROM results.projection WHERE variant = 'repair_only' GROUP BY year ORDER BY year"
            )
            assert np.array(planned) == pytest.approx(np.array(repairing), rel=1e-3)
    costs, bounds = np.array(rows).T
    assert np.all(bounds[1:] <= costs[:-1] * (1 + 1e-9))
    assert costs[0] > costs[1] > costs[2]
    assert store.one("SELECT count(*) FROM results.unfunded") == 0


def test_named_segments_can_be_forced_and_forbidden(small):
    database = published(small)
    best = database.one("SELECT arg_max(segment_id, net_benefit) FROM results.work_plan")
    sound = database.one("SELECT arg_min(segment_id, length_km) FROM life.stock WHERE cable_type = 'TR-XLPE'")
    named = f'budget.forbid=["{best}", "nowhere"]', f'budget.force=[{{ segment_id = "{sound}", year = 2028 }}]'
    store = rerun(small, *named, until="work_plan")
    assert store.rows(
        "SELECT segment_id, year, action, net_benefit < 0, is_forced FROM results.work_plan WHERE segment_id IN (?, ?)",
        best,
        sound,
    ) == [(sound, 2028, "replace", True, True)]
    assert store.one("SELECT bool_and(spend <= budget) FROM results.plan_years")
    assert "no effect on nowhere" in store.warnings()
    with pytest.raises(InputError, match="forced in 2028 cost"):
        rerun(small, *named, "budget.annual=100", until="work_plan")


def test_a_fixed_cost_keeps_scraps_off_the_list_and_advice_uses_each_segments_own_facts(tmp_path):
    register = "segment_id,cable_type,installed_on,length,customers\n"
    register += "scrap,X,1960-01-01,0.001,500\nbusy,X,1960-01-01,0.2,500\nquiet,X,1960-01-01,0.2,1\n"
    settings = (
        '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "weibull"\nfixed = { shape = 3, scale = 45 }\n'
        '[costs]\nfailure = 1000\nfailure_per_customer = 200\nper_job = 3000\n[policy]\nactions = ["replace"]\n'
    )
    store = run(make(tmp_path, settings, register=register), until="work_plan")
    assert store.rows("SELECT segment_id, action, cost FROM results.segment_advice ORDER BY 1") == [
        ("busy", R, 33_000),
        ("quiet", N, 0),
        ("scrap", N, 0),
    ]
    assert "at a cost of 101,000, so replacing it now saves" in store.one(
        "SELECT reason FROM results.segment_advice WHERE segment_id = 'busy'"
    )


def test_the_least_budget_holds_failures_level(demo):
    database = published(demo)
    today = database.one("SELECT failures FROM results.plan_years WHERE strategy = 'no_work' AND year = 2026")
    budget, peak = database.one(
        "SELECT annual_budget, peak_failures FROM results.budget_curve WHERE is_least_that_holds"
    )
    assert 0.97 * today < peak <= today * (1 + 1e-6)
    assert database.one("SELECT min(peak_failures) FROM results.budget_curve WHERE annual_budget < ?", budget) > today


def test_plan_beats_the_rules_of_thumb_on_the_true_hazards_and_classes_match_solving_alone(tmp_path):
    plan, oldest, most_failures = avoided_failures(tmp_path, 2)
    assert plan > 2 * oldest
    assert plan > 1.1 * most_failures
    matches, regret = advice_against_solving_alone(tmp_path, most_classes=3500)
    assert matches >= 0.98
    assert regret < 0.005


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


def test_old_cable_is_replaced_by_the_latest_part_of_its_type_unless_it_has_gone_already(tmp_path):
    settings = (
        '[study]\nrecords_end = 2019-12-31\n[policy]\nactions = ["replace"]\noldest_age_years = '
        "30\n[types.X]\nsplit_at = [1984]\n"
        'costs.outage_minutes = 600\n[hazard]\nmodel = "exponential"\nfixed.rate = 0.01\n[types."X before '
        '1984".hazard]\nfixed.rate = 2\n'
    )
    register = "segment_id,cable_type,installed_on,length,retired_on,customers\nold,X,1970-01-01,1,,1\n"
    store = run(
        make(tmp_path, settings, register=register + "gone,X,1970-01-01,1,2020-02-01,1\nnew,X,2000-01-01,1,,1\n"),
        until="work_plan",
    )
    assert store.rows("SELECT segment_id, action FROM results.work_plan") == [("old", R)]
    assert store.one("SELECT count(*) FROM results.unfunded") == 0
    assert store.one("SELECT max(customer_minutes / failures) FROM results.plan_years") == pytest.approx(600)
    assert "older than policy.oldest_age_years" in store.warnings()
