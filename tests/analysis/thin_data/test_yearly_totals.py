import pytest

from tests.projects import make, published, run


def test_yearly_totals_alone_run_to_a_forecast_and_a_schedule(example):
    database = published(example("yearly-totals"))
    assert database.one(
        "SELECT count(*), bool_and(level_50 <= level_75 AND level_75 <= level_95) FROM results.totals_forecast "
        "WHERE year > 2025"
    ) == (10, True)
    assert database.one("SELECT min(replace_km) > 0, min(chance), max(chance) FROM results.totals_schedule") == (
        True,
        pytest.approx(0.95, abs=1e-3),
        pytest.approx(0.95, abs=1e-3),
    )
    assert database.rows("SELECT DISTINCT years_ahead FROM results.totals_backtest ORDER BY 1") == [(1,), (3,)]
    assert "cannot tell" in database.warnings()


def said(folder):
    """The summary and the report, each as one line of text."""
    pages = [folder / ".state" / "summary.txt", folder / "output" / "report.html"]
    return [" ".join(page.read_text().split()) for page in pages]


def test_each_confidence_has_its_schedule_and_cost(example):
    database = published(example("yearly-totals"))
    options = database.frame("FROM results.totals_options")
    totals = options.groupby("confidence")[["replace_km", "present_cost", "failures_avoided"]].sum()
    assert totals.index.tolist() == [0.5, 0.75, 0.95]
    assert (totals.diff().dropna() > 0).all(axis=None)
    assert (options["chance"] >= options["confidence"]).all()
    assert options["cost"].tolist() == pytest.approx(options["replace_km"] * 150_000)
    assert options["present_cost"].tolist() == pytest.approx(options["cost"] / 1.05 ** (options["year"] - 2026))
    assert database.one("SELECT sum(replace_km) FROM results.totals_schedule") == pytest.approx(
        totals.at[0.95, "replace_km"]
    )


def test_a_stated_target_makes_the_schedule_the_one_advice(example):
    folder = example("yearly-totals")
    assert published(folder).one("SELECT bool_and(is_advice) FROM results.totals_schedule")
    for text in said(folder):
        assert "XLPE: to hold failures at 180 a year with a chance of 95%, replace" in text
        assert "replace the oldest cable first, to hold failures at 180 a year" in text
        assert published(folder).one("SELECT description FROM results.policy_summary") not in text


@pytest.mark.thorough
def test_without_a_target_the_policy_is_the_one_advice(calgary):
    assert not published(calgary).one("SELECT bool_or(is_advice) FROM results.totals_schedule")
    for text in said(calgary):
        assert "The advice for AC, CI, DI, PDI, PVC, YDI is the policy of least cost" in text
        assert "oldest first" not in text


@pytest.mark.thorough
def test_calgary_meets_its_backtest_and_is_told_of_its_drift(calgary):
    database = published(calgary)
    assert 0.9 <= database.one("SELECT avg(is_within_band::INTEGER) FROM results.totals_backtest") <= 0.99
    assert "PDI: the yearly counts drift" in database.warnings()


def test_a_type_in_the_register_keeps_the_work_plan_as_its_advice(tmp_path):
    make(
        tmp_path,
        "[study]\nrecords_end = 2003-12-31\n[yearly_totals]\ntarget_failures = 2\nyears = 1\nlength_exponent = 1",
        register="segment_id,cable_type,installed_on,length\nA,listed,1980-07-01,1\n",
        vintages="cable_type,year,length\nlisted,1980,50\nunlisted,1980,50\n",
        yearly_failures="cable_type,year,failures\n"
        + "".join(f"{name},{year},5\n" for name in ("listed", "unlisted") for year in range(2000, 2004)),
    )
    store = run(tmp_path, until="yearly_totals")
    assert dict(store.rows("SELECT cable_type, is_advice FROM results.totals_schedule")) == {
        "listed": False,
        "unlisted": True,
    }
    assert "listed: the register lists its segments" in store.warnings()
