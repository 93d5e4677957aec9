import openpyxl
import pyogrio
import pytest
import shapely

from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.errors import InputError
from tests.measures.projects import grouped_afterwards
from tests.projects import make, published, rerun, run, workspace

# Replacing 100 m costs 10,000. It saves about 22,000 on bad cable, and loses about 1,400 on sound cable.
SETTINGS = (
    '[study]\nrecords_end = 2019-12-31\n[hazard]\nmodel = "exponential"\nfixed.rate = 1e-9\n'
    '[types.bad.hazard]\nfixed.rate = 4\n[policy]\nactions = ["replace"]\nreplace_with = "sound"\n'
    "[costs]\nreplace_per_km = 100000\nper_job = 0\nfailure = 20000\n[budget]\nyears = 3\n"
)


def street(folder, kinds, settings=SETTINGS):
    """A row of segments S1, S2 and so on: x is bad, o is sound, and a space starts another feeder."""
    segments = [(f"S{at}", kind, f"F{kinds[:at].count(' ')}", at) for at, kind in enumerate(kinds, 1) if kind != " "]
    return make(
        folder,
        settings + '[inputs.gis]\npath = "gis.csv"\ncrs = "EPSG:3857"\n',
        register="segment_id,cable_type,installed_on,length,feeder_id\n"
        + "".join(
            f"{name},{'bad' if kind == 'x' else 'sound'},1970-01-01,0.1,{feeder}\n"
            for name, kind, feeder, _ in segments
        ),
        gis="segment_id,wkt\n"
        + "".join(f'{name},"LINESTRING ({at}00 0, {at + 1}00 0)"\n' for name, *_, at in segments),
    )


def projects(store):
    return store.rows("SELECT project_id, year, segments, round(cost) FROM results.projects ORDER BY 2, 1")


def test_a_sound_piece_joins_two_bad_ones_only_if_that_saves_more_than_it_loses(tmp_path):
    store = run(street(tmp_path, "oxxoxo x"), until="work_plan")
    assert projects(store) == [("P-S2", 2020, 2, 20_000), ("P-S5", 2020, 1, 10_000), ("P-S8", 2020, 1, 10_000)]
    assert len(projects(rerun(tmp_path, "costs.per_project=5000", until="work_plan"))) == 3
    store = rerun(tmp_path, "costs.per_project=15000", until="work_plan")
    assert projects(store) == [("P-S2", 2020, 4, 55_000), ("P-S8", 2020, 1, 25_000)]
    assert store.one("SELECT spend, saving FROM results.plan_summary WHERE strategy = 'plan'") == pytest.approx(
        store.one("SELECT sum(cost), sum(net_benefit) FROM results.projects")
    )
    store = rerun(tmp_path, "costs.per_project=15000", "budget.annual=[0, 60000, 60000]", until="work_plan")
    assert projects(store)[0] == ("P-S2", 2021, 4, 55_000)
    assert store.one("SELECT saving FROM results.plan_summary WHERE strategy = 'plan'") == pytest.approx(
        store.one("SELECT sum(net_benefit) FROM results.projects")
    )


@pytest.mark.thorough
def test_each_limit_in_the_settings_holds(tmp_path):
    run(street(tmp_path, "xxxx xx xo"), until="policies")

    def planned(*limits):
        return [row[1:3] for row in projects(rerun(tmp_path, *limits, until="work_plan"))]

    assert planned("budget.most_project_km=0.25") == [(2020, 2)] * 3 + [(2020, 1)]
    assert planned("budget.projects=[9, 1]", "budget.first_year=2019") == [(2020, 4), (2021, 2), (2022, 1)]
    years = planned("budget.km=[0.25, 0, 0.35]")
    assert [sum(size for year, size in years if year == own) for own in (2020, 2021, 2022)] == [2, 0, 3]
    store = rerun(tmp_path, 'budget.areas.west={ feeders = ["*0", "F9"], annual = 15000 }', until="work_plan")
    assert store.rows("SELECT year, projects, spend FROM results.plan_by_area ORDER BY 1") == [
        (year, 1, 10_000) for year in (2020, 2021, 2022)
    ]
    assert store.one("SELECT sum(segments) FROM results.projects WHERE area IS NULL AND year = 2020") == 3
    assert 'no feeder in service matches "F9" (west)' in store.warnings()
    for limits, message in (
        (["budget.km=[1, 2]", "budget.first_year=2021"], "budget.km: its figures start in 2021, but the plan"),
        (["budget.km=0.05", 'budget.force=[{ segment_id = "S1" }]'], "take 0.1, over the 0.05 of budget.km"),
        ([f'budget.areas.{name}={{ feeders = "F*", annual = 1 }}' for name in "ab"], "F0 is in both a and b"),
    ):
        with pytest.raises(InputError, match=message):
            planned(*limits)


def test_projects_are_in_the_report_the_workbook_and_the_geopackage(demo):
    output, planned = demo / "output", published(demo).frame("FROM results.projects").set_index("project_id")
    layer = pyogrio.read_arrow(output / "segments.gpkg", "projects")[1].to_pandas().set_index("project_id")
    assert layer["cost"].to_dict() == planned["cost"].to_dict()
    longest = planned["segments"].idxmax()
    route = shapely.line_merge(shapely.from_wkb(layer.at[longest, "geom"]))
    assert (route.geom_type, route.length) == (
        "LineString",
        pytest.approx(1000 * planned.at[longest, "length_km"], rel=0.01),
    )
    sheet = openpyxl.load_workbook(output / "plan.xlsx", read_only=True)["Projects"]
    assert {row[0] for row in list(sheet.values)[1:]} == set(planned.index)
    assert (
        f"<td>{planned[planned['year'] == 2026]['net_benefit'].idxmax()}</td>" in (output / "report.html").read_text()
    )


def test_a_test_shows_its_own_price_and_a_cap_holds_the_chance_of_overspending(small):
    tests_only = 'policy.actions=["test", "replace"]', "costs.failure=60000", "budget.annual=200000"
    highest = "SELECT max(overspend_chance) FROM results.plan_years WHERE strategy = 'plan'"
    store = rerun(small, *tests_only, "costs.test=50", until="work_plan")
    assert store.one(
        "SELECT min(own_price), max(own_price), bool_and(abs(cost - own_price - expected_follow_up) < 1e-6), "
        "bool_and(expected_follow_up > 0 AND follow_up_chance < 1) FROM results.work_plan WHERE action = 'test'"
    ) == (50, 50, True, True)
    assert store.one(highest) > 0.3
    assert (
        rerun(small, *tests_only, "costs.test=50", "budget.overspend_chance=0.1", until="work_plan").one(highest) <= 0.1
    )


@pytest.mark.thorough
def test_choosing_projects_with_the_budget_saves_more_than_grouping_afterwards(small):
    with workspace(small, "costs.per_project=5000", "costs.failure=40000", "budget.annual=200000") as work:
        planner = make_planner(work.store, work.settings)[0]
    plan = planner.best(planner.budgets)
    tested = planner.jobs.of_class[(plan.schedule.year >= 0) & (plan.schedule.job == 0)]
    assert planner.jobs.classes.due[:, 0, tested].any(axis=0).all()
    assert plan.saving_bound >= planner.saving(plan.schedule) > 1.02 * grouped_afterwards(planner) > 0
