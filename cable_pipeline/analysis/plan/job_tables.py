"""The tables with a row for each segment or job: the advice, the work that is planned, and what goes unfunded."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.plan.projects import job_columns, project_ids
from cable_pipeline.analysis.policies.cases import Case
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import JOBS, TESTING
from cable_pipeline.policies.outlook import NONE
from cable_pipeline.tables.description import SEGMENT_KEY, number, table
from cable_pipeline.tables.plan import SEGMENT_ADVICE, UNFUNDED, WORK_PLAN
from cable_pipeline.warehouse.store import Store, sql_file

PLAN_MARGINS = table(
    "results.plan_margins",
    "For each planned segment in its year: the cost of each job less that of waiting.",
    SEGMENT_KEY,
    *(number(job, "Null where it is not open.").optional for job in JOBS),
)


def write_job_tables(store: Store, planner: Planner, plan: Schedule, cases: list[Case]) -> None:
    _write_advice(store, planner, plan, cases)
    _write_plan(store, planner, plan)


def _write_advice(store: Store, planner: Planner, plan: Schedule, cases: list[Case]) -> None:
    """What the policy would do this year, whatever the budget; and which of that the plan does not do."""
    everyone = planner.jobs
    action = everyone.classes.policy_action[0].take(everyone.of_class)
    rows = np.flatnonzero((action != NONE) & ~planner.overtaken)
    jobs, plan, action = everyone.only(rows), plan.only(rows), action[rows]
    advice, choices = Schedule(np.zeros(len(rows), int), action - 1), jobs.classes.choices[0]
    advised = _described(jobs, advice).assign(
        net_benefit=(choices[NONE, jobs.of_class] - choices[action, jobs.of_class]) * jobs.scale,
        failure_cost=jobs.failure_cost,
        planned_year=np.where(plan.year >= 0, planner.first_year + plan.year, np.nan),
        cost_of_deferring=np.maximum(jobs.saving(advice) - jobs.saving(plan), 0),
    )
    states = {"has_test": everyone.has_test, "has_lost_neutral": everyone.has_lost_neutral}
    periods = [(case.name, case.model.conventions.period_years) for case in cases]
    store.build(
        SEGMENT_ADVICE,
        sql_file("plan/segment_advice"),
        advised=advised,
        states=pd.DataFrame({"segment_key": everyone.keys, "is_overtaken": planner.overtaken, **states}, copy=False),
        periods=pd.DataFrame(periods, columns=["cable_type", "period_years"]),
    )
    is_unfunded = ~planner.barred[rows] & ((plan.year != 0) | (plan.job != advice.job))
    store.build(UNFUNDED, sql_file("plan/unfunded"), advised=advised[is_unfunded])


def _write_plan(store: Store, planner: Planner, whole: Schedule) -> None:
    rows = whole.planned
    jobs, plan = planner.jobs.only(rows), whole.only(rows)
    is_approved = planner.approval.project[rows] >= 0 if planner.approval else np.zeros(len(rows), bool)
    planned = _described(jobs, plan).assign(
        year=planner.first_year + plan.year,
        net_benefit=jobs.saving(plan),
        project=plan.project,
        is_forced=(planner.forced.year[rows] >= 0) & ~is_approved,
    )
    ids = project_ids(store, planner, whole).reset_index()
    store.build(WORK_PLAN, sql_file("plan/work_plan"), planned=planned, project_ids=ids)
    costs = jobs.classes.choices[plan.year, :, jobs.of_class]
    margins = pd.DataFrame((costs[:, 1:] - costs[:, :1]) * jobs.scale[:, None], columns=list(JOBS))
    store.write(PLAN_MARGINS, margins.replace(np.inf, np.nan).assign(segment_key=jobs.keys))


def _described(jobs: Jobs, plan: Schedule) -> pd.DataFrame:
    """The job on each segment, all of which have one."""
    kinds = pd.Categorical(jobs.classes.test_kind)[jobs.of_class]
    kinds[plan.job != TESTING] = None
    return pd.DataFrame(
        {
            "segment_key": jobs.keys,
            "action": pd.Categorical.from_codes(plan.job, JOBS),
            "test_kind": kinds,
            **job_columns(jobs, plan),
        }
    )
