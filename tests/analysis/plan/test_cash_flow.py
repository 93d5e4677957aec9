import numpy as np
import pytest

from cable_pipeline.analysis.plan.cash_flow import avoided_by_renewal
from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.analysis.policies.cases import load_cases
from cable_pipeline.policies.budget import UNSCHEDULED, Schedule
from cable_pipeline.policies.options import REJUVENATING, REPLACING
from tests.projects import make, published, run, workspace

WEIBULL = """
[study]
records_end = 2019-12-31
[hazard]
model = "weibull"
fixed = { shape = 2, scale = 30 }
history = "none"
[costs]
failure = 60000
failure_per_customer = 400
replace_per_km = 150000
per_job = 0
discount_rate = 0.04
[policy]
actions = ["replace"]
repeat_rate = 0
[budget]
annual = 150000
years = 3
force = [{ segment_id = "A", action = "replace", year = 2020 }, { segment_id = "B", action = "replace", year = 2022 }]
"""
TWO = "segment_id,cable_type,installed_on,length,customers\nA,X,1960-01-01,1,100\nB,X,1990-01-01,1,0\n"


@pytest.mark.parametrize("project", ["demo", "kitchener", "epri-2005"])
def test_cash_flow_adds_up_from_the_plans_years_and_goes_well_past_break_even(request, example, project):
    database = published(example(project) if "-" in project else request.getfixturevalue(project))
    flow = database.frame("FROM results.cash_flow ORDER BY year").set_index("year")
    years = database.frame("FROM results.plan_years").set_index(["strategy", "year"])
    plan, idle, within = years.loc["plan"], years.loc["no_work"], flow[flow["in_plan"]]
    assert within.index.tolist() == plan.index.tolist()
    assert within["spend"].tolist() == plan["spend"].tolist()
    assert within["avoided_cost"].tolist() == pytest.approx(idle["failure_cost"] - plan["failure_cost"])
    assert within["failures_avoided"].tolist() == pytest.approx(idle["failures"] - plan["failures"])
    assert not flow.loc[~flow["in_plan"], "spend"].any()
    present = (flow["avoided_cost"] - flow["spend"]) / 1.05 ** np.arange(len(flow))
    assert flow["cumulative_present_value"].tolist() == pytest.approx(present.cumsum().tolist())
    assert (flow["cumulative_present_value"].tail(15) > 0).all()
    assert flow["avoided_cost"][plan.index[-1] + 1] == pytest.approx(within["avoided_cost"].iloc[-1], rel=0.15)


def test_later_years_follow_the_closed_form_of_a_weibull(tmp_path):
    """With a shape of 2, cable that is d years older fails 2 d / scale² more often in every year."""
    flow = run(make(tmp_path, WEIBULL, register=TWO), until="work_plan").frame("FROM results.cash_flow ORDER BY year")
    first, second = 2 * 60 / 30**2, 2 * 32 / 30**2 * (flow["year"] >= 2022)
    assert flow["failures_avoided"].tolist() == pytest.approx(first + second, rel=1e-3)
    assert flow["avoided_cost"].tolist() == pytest.approx(first * 100_000 + second * 60_000, rel=1e-3)
    assert flow["avoided_customer_cost"].to_numpy() == pytest.approx(first * 40_000, rel=1e-3)
    assert flow["first_year_avoided_customer_cost"].to_numpy() == pytest.approx(first * 40_000, rel=1e-3)
    annuity = (1 - 1.04 ** -(flow.index + 1.0)) / (1 - 1 / 1.04)
    assert flow["first_year_present_value"].tolist() == pytest.approx(first * 100_000 * annuity - 150_000, abs=50)


def test_a_plan_that_never_breaks_even_says_how_long_it_was_followed(tmp_path):
    store = run(make(tmp_path, WEIBULL, register=TWO), "costs.failure=10", "costs.failure_per_customer=0")
    assert store.one("SELECT max(year), max(cumulative_present_value) < 0 FROM results.cash_flow") == (2072, True)
    for page in (tmp_path / ".state" / "summary.txt", tmp_path / "output" / "report.html"):
        text = " ".join(page.read_text().split())
        assert "is not earned back within 53 years" in text
        assert "the plan loses" in text


def test_the_method_for_later_years_gives_the_planners_own_figures_in_its_years(small):
    with workspace(small) as work:
        jobs = make_planner(work.store, work.settings)[0].jobs
        cases = load_cases(work.store, work.settings)
    generator = np.random.default_rng(1)
    year, job = (
        generator.integers(0, jobs.years, len(jobs.keys)),
        generator.choice([REJUVENATING, REPLACING], len(jobs.keys)),
    )
    plan = Schedule(np.where(np.isfinite(jobs.classes.saving[year, job, jobs.of_class]), year, UNSCHEDULED), job)
    own = jobs.failures(Schedule.empty(len(year)), jobs.failure_cost) - jobs.failures(plan, jobs.failure_cost)
    assert avoided_by_renewal(jobs, plan, cases, jobs.failure_cost[None], jobs.years)[0] == pytest.approx(own, rel=0.01)
