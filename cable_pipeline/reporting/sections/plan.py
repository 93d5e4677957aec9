"""The report's sections on the plan."""

from cable_pipeline.reporting.budget_words import budget_sentences
from cable_pipeline.reporting.charts import decisions, reliability
from cable_pipeline.reporting.decision import PLAN_CAVEAT
from cable_pipeline.reporting.page import Grid, Section, SegmentMap, grid
from cable_pipeline.reporting.plan_words import reliability_sentences
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, picture, table
from cable_pipeline.reporting.segment_map import map_data
from cable_pipeline.warehouse.store import sql_file

MOST_JOBS = 2000


def approved(results: Results) -> Section:
    return Section(
        "Approved plan",
        "Approved projects stay as they are until the command approve is told to add or drop one. A drop with a "
        f"negative gain is listed to pay for the additions.{currency(results)}",
        [
            table(results, "Changes that the latest records call for", "plan_changes", "results.plan_changes"),
            table(results, "Progress", "progress", "results.plan_progress"),
        ],
    )


def projects(results: Results) -> Section:
    if not results.store.value("SELECT count(*) FROM results.projects"):
        return Section("Projects", "")
    return Section(
        "Projects",
        "A project is a connected stretch with one action and one year. A test is budgeted with the expected cost of "
        "the work that it may call for, so a year with tests may cost more or less than is planned."
        f"{currency(results)}",
        [
            table(results, "The first projects", "projects", "results.projects", 25),
            table(results, "Year by year", "plan_years", "results.plan_years"),
            table(results, "The first year by area", "areas", "results.plan_by_area"),
        ],
    )


def work_list(results: Results) -> Section:
    return Section(
        "Work list",
        f"The jobs that save most within each year's budget. {PLAN_CAVEAT}{currency(results)}",
        [_planned_jobs(results)],
    )


def segment_map(results: Results) -> Section:
    segments = map_data(results)
    return Section(
        "Map",
        "Scroll or use the buttons to zoom, drag to move, and click a segment for its advice and its project.",
        [SegmentMap(segments) if segments else None],
    )


def cash_flows(results: Results) -> Section:
    return Section(
        "Cash flows",
        f"Lifecycle cost is that of the plan's years, and of the best policy after them.{currency(results)}",
        [
            picture(results, decisions.cash_flows, "Spend and failures by year"),
            table(results, "Ways to spend the budget", "strategies"),
            table(results, "The feeders with most planned work", "feeders", "results.plan_by_feeder", 10),
            picture(results, decisions.policy_projection, "Cash flow and failures under each variant"),
        ],
    )


def supply(results: Results) -> Section:
    return Section(
        "Reliability",
        " ".join(["The part of each index that counted cable failures cause.", *reliability_sentences(results)]),
        [picture(results, reliability.indices, "SAIFI and SAIDI by year")],
    )


def budget(results: Results) -> Section:
    return Section(
        "Budget",
        " ".join(budget_sentences(results)),
        [picture(results, decisions.budget_curve, "Lifecycle cost and failures against the yearly budget")],
    )


def _planned_jobs(results: Results) -> Grid | None:
    headers = {
        "year": "Year",
        "segment_id": "Segment",
        "cable_type": "Type",
        "feeder_id": "Feeder",
        "project_id": "Project",
        "laid": "Laid",
        "length_km": "Length (km)",
        "action": "Action",
        "own_price": "Cost",
        "expected_follow_up": "Expected after test",
        "net_benefit": "Net benefit",
        "share_worthwhile": "Draws in which it pays, %",
    }
    rows = results(f"{sql_file('reporting/work_list')} LIMIT {MOST_JOBS}")
    laid = rows["installed_on"].dt
    rows = rows.assign(
        laid=laid.strftime("%Y-%m-%d").mask(rows["is_date_estimated"], laid.strftime("about %Y")),
        expected_follow_up=rows["expected_follow_up"].where(rows["action"] == "test"),
    )
    return grid(
        "Planned jobs",
        rows[list(headers)].rename(columns=headers),
        MOST_JOBS,
        "results.work_plan",
        results.store.value("SELECT count(*) FROM results.work_plan"),
        searchable=True,
    )
