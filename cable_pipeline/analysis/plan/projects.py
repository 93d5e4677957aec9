"""The plan's jobs as projects, and their tables."""

import numpy as np
import pandas as pd
import pyarrow as pa

from cable_pipeline.analysis.network.touching import load_touches
from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.analysis.plan.limits import project_terms
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.plan.project_planner import ProjectPlanner, into_projects
from cable_pipeline.bundling.menu import FIRST_AREA
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import TESTING
from cable_pipeline.settings import Settings
from cable_pipeline.tables.plan import PLAN_BY_AREA, PROJECTS
from cable_pipeline.warehouse.store import Store, sql_file


def grouped(store: Store, settings: Settings, planner: Planner, plan: Schedule) -> Schedule:
    """Where projects cost nothing and no limit counts them, the jobs are chosen alone and grouped here."""
    if plan.project is not None:
        return plan
    keys = planner.jobs.keys
    return into_projects(
        planner, plan, lambda rows: load_touches(store, keys[rows]), project_terms(settings, planner.jobs.years)
    )


def project_ids(store: Store, planner: Planner, plan: Schedule) -> pd.Series:
    """By the number of each project."""
    rows, approval = plan.planned, planner.approval
    assert plan.project is not None
    ids, place = (approval.ids, approval.project[rows]) if approval else ((), np.full(len(rows), -1))
    approved_id = pa.array(ids, pa.string()).take(pa.array(place, mask=place < 0))
    members = pa.table(
        {"segment_key": planner.jobs.keys[rows], "project": plan.project[rows], "approved_id": approved_id}
    )
    return store.frame(sql_file("plan/project_ids"), members=members).set_index("project")["project_id"]


def job_columns(jobs: Jobs, plan: Schedule) -> dict[str, np.ndarray]:
    """By segment, what its job costs. Each must have one."""
    chance = jobs.classes.follow_up.sum(axis=1)[plan.year, jobs.of_class]
    return {
        "cost": jobs.spend(plan),
        "own_price": jobs.price[plan.job, np.arange(len(plan.job))],
        "follow_up_chance": np.where(plan.job == TESTING, chance, np.nan),
    }


def write_projects(store: Store, settings: Settings, planner: Planner) -> None:
    """From results.work_plan."""
    segment_areas, area_budgets = area_tables(planner)
    store.build(
        PROJECTS,
        sql_file("plan/projects"),
        segment_areas=segment_areas,
        fee=float(settings.costs.per_project),
        discount_rate=settings.costs.discount_rate,
        first_year=planner.first_year,
    )
    store.build(PLAN_BY_AREA, sql_file("plan/plan_by_area"), area_budgets=area_budgets)


def area_tables(planner: Planner) -> tuple[pa.Table, pa.Table]:
    """The area of each segment that has one, and each area's budget by year."""
    jobs = planner.jobs
    names, area, budgets = pa.array([], pa.string()), np.zeros(0, int), np.zeros((0, jobs.years))
    if isinstance(planner, ProjectPlanner):
        names, area = pa.array(planner.limits.area_names, pa.string()), planner.area
        budgets = planner.limits.yearly[FIRST_AREA + 1 :]
    rows, (place, year) = np.flatnonzero(area), np.indices(budgets.shape).reshape(2, -1)
    return (
        pa.table({"segment_key": jobs.keys[rows], "area": names.take(area[rows] - 1)}),
        pa.table({"area": names.take(place), "year": planner.first_year + year, "budget": budgets.ravel()}),
    )
