import pytest

from cable_pipeline.errors import InputError
from tests.projects import make, rerun, run

# A new segment never fails. Each old one fails 0.1 times a year, costs 10,000 to replace, and interrupts 10 to 100.
SETTINGS = (
    '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "exponential"\nfixed.rate = 1\n'
    "[types.new.hazard]\nfixed.rate = 1e-9\n"
    '[policy]\nactions = ["replace"]\nreplace_with = "new"\n[budget]\nannual = 10001\nyears = 3\n'
    "[costs]\nreplace_per_km = 100000\nper_job = 0\nfailure = 0\nfailure_per_customer = 100\noutage_minutes = 60\n"
)
REGISTER = "segment_id,cable_type,installed_on,length,customers\n" + "".join(
    f"S{size},old,1960-01-01,0.1,{size}\n" for size in range(10, 101, 10)
)
SERVED = "reliability.customers_served=1000"


def test_indices_follow_each_strategy_year_by_year(tmp_path):
    store = run(make(tmp_path, SETTINGS, register=REGISTER), SERVED, until="work_plan")
    found = store.frame("FROM results.reliability").pivot_table(["saifi", "saidi_minutes"], "year", "strategy")
    assert found["saifi", "no_work"].tolist() == pytest.approx([0.055] * 3)
    assert found["saifi", "plan"].tolist() == pytest.approx([0.045, 0.036, 0.028])
    assert found["saidi_minutes"].to_numpy() == pytest.approx(60 * found["saifi"].to_numpy())
    assert set(found["saifi"]) == {"plan", "no_work", "oldest_first", "most_failures_first"}


def test_the_least_budget_for_each_target_is_that_worked_out_by_hand(tmp_path):
    """SAIFI takes the four largest, which pay. SAIDI takes eight, and those under 50 customers do not pay."""
    targets = "reliability.saifi_target=0.022", "reliability.saidi_target_minutes=0.2", "reliability.from_year=2021"
    store = run(make(tmp_path, SETTINGS, register=REGISTER), SERVED, *targets)
    least = {
        (measure, way): budget
        for measure, way, budget in store.rows(
            "SELECT measure, strategy, annual_budget FROM results.reliability_targets"
        )
    }
    assert 20_000 <= least["saifi", "plan"] < 20_500
    assert 20_000 <= least["saifi", "riskiest_first"] < 20_500
    assert least["saidi_minutes", "plan"] is None
    assert 40_000 <= least["saidi_minutes", "riskiest_first"] < 41_000
    assert "Holding SAIDI at 0.2 minutes from 2021 takes 40," in (tmp_path / "output" / "report.html").read_text()
    store = run(tmp_path, SERVED, f"budget.annual={least['saifi', 'plan']}", until="work_plan")
    assert store.one("SELECT max(saifi) FROM results.reliability WHERE strategy = 'plan' AND year >= 2021") <= 0.022


@pytest.mark.thorough
def test_a_target_that_cannot_apply_is_named(tmp_path):
    store = run(make(tmp_path, SETTINGS, register=REGISTER), "reliability.saifi_target=1", until="work_plan")
    assert store.one("SELECT count(*) FROM results.reliability") == 0
    assert "set reliability.customers_served" in store.warnings()
    with pytest.raises(InputError, match="the plan ends in 2022, before 2030"):
        rerun(tmp_path, SERVED, "reliability.saifi_target=1", "reliability.from_year=2030", until="work_plan")
