"""The approved projects from the archive, and how far the inputs show each to have come."""

import datetime
from dataclasses import replace

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.settings import Project
from cable_pipeline.tables.description import SEGMENT_ID, SEGMENT_KEY, YEAR, day, flag, number, table, text
from cable_pipeline.tables.plan import PLAN_PROGRESS, PROJECT_ID, PROJECTS
from cable_pipeline.tables.policies import ACTION
from cable_pipeline.warehouse.approvals import Approvals
from cable_pipeline.warehouse.store import Store, sql_file

NOTE = "approved"
APPROVED_JOBS = table(
    "results.approved_jobs",
    "Each approved job as the archive has it, with the figures of its project and its decision.",
    PROJECT_ID,
    SEGMENT_ID,
    YEAR,
    ACTION,
    *(text(name, "As approved.").optional for name in ("feeder_id", "area", "approved_at")),
    *(number(name, "As approved.").optional for name in ("length_km", "cost", "own_price", "follow_up_chance")),
    *(number(name, "Of its project.") for name in ("project_cost", "net_benefit", "setup_cost")),
    *(day(name, "As it stood.").optional for name in ("installed_on", "rejuvenated_on", "tested_on", "records_end")),
)
APPROVED_PARTS = table(
    "results.approved_parts",
    "Each approved job on each segment that now holds its cable.",
    PROJECT_ID,
    SEGMENT_ID,
    text("holder", "That segment's id.").optional,
    SEGMENT_KEY.optional,
    YEAR,
    ACTION,
    number("share", "Its share of the cable."),
    text("status", "As in results.plan_progress."),
    flag("is_worked_on", "It has been replaced, retired or injected since."),
    day("done_on", "The day of the work.").optional,
)
APPROVED_PROJECTS = replace(
    PROJECTS,
    name="results.approved_projects",
    columns=(*PROJECTS.columns, number("spent", "On its work so far."), number("km_done", "Renewed so far.")),
)


def current_year(store: Store) -> int:
    """The year of the first day after the records end."""
    end = store.value("SELECT records_end FROM core.study") or datetime.date.today()
    return (end + datetime.timedelta(days=1)).year


def approved_years(store: Store) -> list[int]:
    return (store.note(NOTE) or {"years": []})["years"]


def follow_progress(store: Store, project: Project) -> list[Finding]:
    approvals = Approvals(project.state)
    store.write(
        APPROVED_JOBS,
        [
            {
                **vars(job),
                **{
                    name: getattr(own, name)
                    for name in ("project_id", "year", "action", "net_benefit", "setup_cost", "area")
                },
                "project_cost": own.cost,
                "approved_at": decision.made_at,
                "records_end": decision.records_end,
            }
            for own, decision in approvals.standing().values()
            for job in own.jobs
        ],
    )
    if approvals.decisions:
        store.build(APPROVED_PARTS, sql_file("plan/approval/parts"), current_year=current_year(store))
        store.build(PLAN_PROGRESS, sql_file("plan/approval/progress"))
        store.build(APPROVED_PROJECTS, sql_file("plan/approval/projects"))
    else:
        store.write_all({APPROVED_PARTS: [], PLAN_PROGRESS: [], APPROVED_PROJECTS: []})
    store.keep_note(NOTE, {"years": approvals.years})
    return _left_undone(store)


def _left_undone(store: Store) -> list[Finding]:
    messages = {
        "overdue": "The year of these approved projects has passed, and the inputs do not show all their work: {}. "
        "What is left competes in the plan again. Enter the work, or close them with `approve --drop`.",
        "missing": "These approved projects name segments that the register no longer has: {}. "
        "Give their new ids a former_id, or close them with `approve --drop`.",
    }
    findings = []
    for status, message in messages.items():
        rows = store.frame("FROM results.plan_progress WHERE status = $status ORDER BY ALL", status=status)
        if len(rows):
            findings.append(
                Finding("approved_work_is_on_time", message.format(listed(rows["project_id"].unique())), rows=rows)
            )
    return findings
