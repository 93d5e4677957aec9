import re
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from cable_pipeline.analysis.plan.budget_curve import BudgetTrials, budget_curve
from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.errors import InputError
from cable_pipeline.policies.budget import Schedule
from tests.measures.plan import ONE_FAILURE_COST, advice_against_solving_alone, mean_ratios
from tests.projects import QUICK, make, published, rerun, run, workspace

N, R = "none", "replace"
STATED = (
    '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "weibull"\nfixed = { shape = 3, scale = 30 }\n'
    "[costs]\nfailure = 200000\n"
)
OLD = "segment_id,cable_type,installed_on,length\nA,X,1960-01-01,1\n"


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
    assert store.one(
        "SELECT action, reason LIKE '%retired%' FROM results.segment_advice WHERE segment_id = 'gone'"
    ) == (N, True)
    assert store.one("SELECT max(customer_minutes / failures) FROM results.plan_years") == pytest.approx(600)
    assert "older than policy.oldest_age_years" in store.warnings()


@pytest.mark.parametrize("seeds", [[1], pytest.param(range(1, 11), marks=pytest.mark.thorough)], ids=["one", "ten"])
def test_plan_beats_the_rules_of_thumb_on_the_true_hazards_and_classes_match_solving_alone(tmp_path, seeds):
    oldest, most_failures = mean_ratios(tmp_path, *ONE_FAILURE_COST, seeds=seeds)[0]
    assert oldest > 2
    assert most_failures > 1.1
    matches, regret = advice_against_solving_alone(tmp_path / "1", most_classes=3500)
    assert matches >= 0.98
    assert regret < 0.005


def test_feeder_totals_and_the_unfunded_list_add_up(demo):
    database = published(demo)
    totals = "SELECT {}, sum(cost), sum(net_benefit) FROM results.{}"
    assert database.one(totals.format("sum(jobs)", "plan_by_feeder")) == pytest.approx(
        database.one(totals.format("count(*)", "work_plan"))
    )
    advised, funded = database.one(
        "SELECT count(*), count(plan.action) FROM results.segment_advice AS advice LEFT JOIN results.work_plan AS plan "
        "ON plan.segment_key = advice.segment_key AND year = 2026 AND plan.action = advice.action "
        "WHERE advice.action <> 'none'"
    )
    assert database.one("SELECT count(*) FROM results.unfunded") == advised - funded > 0
    costs = database.rows(
        "SELECT lifecycle_cost FROM results.budget_curve WHERE strategy = 'plan' ORDER BY annual_budget"
    )
    assert np.all(np.diff(np.ravel(costs)[:-1]) < 0)


def test_the_cost_of_deferring_is_what_the_later_job_saves_less(tmp_path):
    def planned(annual):
        return run(
            make(tmp_path, STATED, register=OLD),
            f"budget.annual={annual}",
            'policy.actions=["replace"]',
            until="work_plan",
        )

    now = planned([1e6, 0, 0]).one("SELECT net_benefit FROM results.work_plan WHERE year = 2020")
    store = planned([0, 0, 1e6])
    later = store.one("SELECT net_benefit FROM results.work_plan WHERE year = 2022")
    assert store.one("SELECT planned_year, cost_of_deferring FROM results.unfunded") == (
        2022,
        pytest.approx(now - later),
    )
    assert "Set budget.first_year = 2020" in store.warnings()


def test_a_budget_by_year_keeps_to_its_calendar_years(tmp_path):
    make(tmp_path, STATED + "[budget]\nannual = [1, 2, 3]\nfirst_year = 2019\n", register=OLD)
    store = run(tmp_path, until="work_plan")
    assert store.rows("SELECT DISTINCT year, budget FROM results.plan_years ORDER BY 1") == [(2020, 2), (2021, 3)]
    for year in (2017, 2021):
        with pytest.raises(InputError, match=f"figures are for {year} to {year + 2}, but the plan starts in 2020"):
            rerun(tmp_path, f"budget.first_year={year}", *QUICK, until="work_plan")


def test_a_job_late_in_a_long_period_gets_no_credit_for_the_years_before_it(tmp_path):
    make(tmp_path, STATED + '[policy]\nactions = ["replace"]\n[budget]\nannual = [0, 0, 0, 1e6, 0]\n', register=OLD)
    by_year = run(tmp_path, until="work_plan").one("SELECT net_benefit FROM results.work_plan")
    store = run(tmp_path, "policy.period_years=5", until="work_plan")
    failures = store.frame("FROM results.plan_years").pivot_table("failures", "year", "strategy")
    assert (failures["plan"] / failures["no_work"]).round(1).tolist() == [1, 1, 1, 0, 0]
    assert store.one("SELECT net_benefit FROM results.work_plan") == pytest.approx(by_year, rel=0.25)


def test_advice_says_when_a_test_no_longer_counts_and_the_plan_says_what_it_leaves_out(tmp_path):
    make(
        tmp_path,
        STATED,
        register=OLD + "B,X,1960-01-01,1\n",
        diagnostics="segment_id,tested_on,insulation\nA,2010-01-01,severe\nB,2019-01-01,severe\nB,2020-03-01,none\n",
        vintages="cable_type,year,length\nY,1970,5\n",
    )
    store = run(tmp_path, until="work_plan")
    assert store.rows("SELECT segment_id FROM results.segment_advice WHERE reason LIKE '%too long ago%'") == [("A",)]
    assert "date from after the records end are not used yet: 1." in store.warnings()
    assert "leave out the Y that is known only by year laid" in store.warnings()


def test_the_shortcuts_for_a_large_network_give_nearly_the_same_plan_and_curve(small):
    def curve():
        with workspace(small, "budget.annual=300000") as work:
            planner = make_planner(work.store, work.settings)[0]
        # Twenty of each segment, so that classes are large against the budget.
        rows = np.tile(np.arange(len(planner.barred)), 20)
        planner = replace(
            planner,
            jobs=planner.jobs.only(rows),
            forced=Schedule.empty(len(rows)),
            barred=planner.barred[rows],
            overtaken=planner.overtaken[rows],
        )
        found = budget_curve(BudgetTrials(planner), planner.best(planner.budgets))
        return [row["saving"] for row in found[:6]], [
            row["annual_budget"] for row in found if row["is_least_that_holds"]
        ]

    savings, least = curve()
    with (
        mock.patch("cable_pipeline.analysis.plan.planner._MOST_PRICED", 0),
        mock.patch("cable_pipeline.analysis.plan.planner._MOST_CANDIDATES", 0),
    ):
        assert curve() == (pytest.approx(savings, rel=0.03), pytest.approx(least, rel=0.05))


def test_a_plan_that_ends_within_a_period_says_what_its_saving_is_against(tmp_path):
    make(tmp_path, STATED + "[policy]\nperiod_years = 5\n[budget]\nannual = 1e6\nfirst_year = 2030\n", register=OLD)
    store = run(tmp_path, "budget.years=2")
    report = (tmp_path / "output" / "report.html").read_text()
    assert "putting all work off until 2025" in report
    assert "cannot tell what would hold failures level" in report
    assert "against 5 years without work" in store.warnings()
    assert "first_year has no effect" in store.warnings()
    assert store.one("SELECT reason FROM results.segment_advice").endswith("over waiting 5 years.")
    assert store.one("SELECT count(customer_minutes) FROM results.plan_years") == 0


def test_conventions_that_part_the_plan_from_the_forecast_are_named(demo, example):
    assert "Only the plan follows the conventions" in published(example("epri-2005")).warnings()
    assert "Only the plan follows the conventions" not in published(demo).warnings()


def test_the_reported_least_budget_is_enough_and_says_how_it_must_be_spent(demo):
    least, strategy = published(demo).one(
        "SELECT annual_budget, strategy FROM results.budget_curve WHERE is_least_that_holds"
    )
    stated, rest = re.search(
        r"level takes ([\d,.]+(?: million)?) EUR a year(.*)", (demo / "output" / "report.html").read_text()
    ).groups()
    assert least <= float(stated.replace(",", "").replace(" million", "e6")) < 1.01 * least
    assert ("riskiest cable" in rest) == (strategy == "riskiest_first")
