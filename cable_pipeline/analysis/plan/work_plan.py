"""The stage that advises on each segment and plans the work within the budget."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan.approval import check_approved_cost
from cable_pipeline.analysis.plan.budget_curve import BudgetTrials, budget_curve
from cable_pipeline.analysis.plan.cash_flow import cash_flow
from cable_pipeline.analysis.plan.changes import write_changes
from cable_pipeline.analysis.plan.checks import check_plan, idle_years
from cable_pipeline.analysis.plan.constraints import make_planner
from cable_pipeline.analysis.plan.planner import Planner, nothing
from cable_pipeline.analysis.plan.projects import grouped, job_columns, project_ids, write_projects
from cable_pipeline.analysis.plan.reliability import check_targets, customers_served, indices, least_budgets
from cable_pipeline.analysis.policies.cases import Case, load_cases
from cable_pipeline.policies.budget import UNSCHEDULED, Schedule
from cable_pipeline.policies.options import JOBS, REJUVENATING, REPLACING, TESTING
from cable_pipeline.policies.outlook import ACTIONS, NONE
from cable_pipeline.settings import Settings
from cable_pipeline.tables import plan as described
from cable_pipeline.tables.description import SEGMENT_KEY, number, table
from cable_pipeline.threads import side_by_side
from cable_pipeline.warehouse.store import Store, sql_file

PLAN_MARGINS = table(
    "results.plan_margins",
    "For each planned segment in its year: the cost of each job less that of waiting.",
    SEGMENT_KEY,
    *(number(job, "Null where it is not open.").optional for job in JOBS),
)
TABLES = (
    described.WORK_PLAN,
    described.PROJECTS,
    described.SEGMENT_ADVICE,
    described.UNFUNDED,
    described.PLAN_SUMMARY,
    described.PLAN_YEARS,
    described.CASH_FLOW,
    described.PLAN_BY_FEEDER,
    described.PLAN_BY_AREA,
    described.BUDGET_CURVE,
    described.RELIABILITY,
    described.RELIABILITY_TARGETS,
    described.PLAN_CHANGES,
    described.ADDED_JOBS,
)


def plan_work(store: Store, settings: Settings) -> list[Finding]:
    planner, findings = make_planner(store, settings)
    if planner is None:
        store.write_all({described_table: [] for described_table in (*TABLES, PLAN_MARGINS)})
        return findings
    jobs, budgets, cases = planner.jobs, planner.budgets, load_cases(store, settings)
    plan = planner.best(budgets)
    plan = replace(plan, schedule=grouped(store, settings, planner, plan.schedule))
    spent = np.where(np.isfinite(budgets), budgets, planner.spend_by_year(plan.schedule) * (1 + 1e-9))
    trials, served = BudgetTrials(planner), customers_served(store, settings.reliability, jobs)
    (curve, targets), rules_of_thumb, _ = side_by_side(
        lambda: (budget_curve(trials, plan), least_budgets(trials, plan, settings.reliability, served)),
        lambda: planner.rules_of_thumb(spent),
        lambda: _write_jobs(store, planner, plan.schedule, cases),
        workers=settings.operations.workers,
    )
    if not any("replace" in case.model.actions for case in cases):
        rules_of_thumb = {}
    strategies = {"plan": plan.schedule, **rules_of_thumb, "no_work": nothing(len(jobs.keys))}
    years = {name: _by_year(planner, chosen).assign(strategy=name) for name, chosen in strategies.items()}
    summary = list(_summary(planner, strategies, years, plan.saving_bound))
    store.write_all(
        {
            described.PLAN_YEARS: list(years.values()),
            described.CASH_FLOW: cash_flow(planner, plan.schedule, cases, settings.costs.discount_rate),
            described.PLAN_SUMMARY: summary,
            described.BUDGET_CURVE: curve,
            described.RELIABILITY: indices(planner, strategies, served),
            described.RELIABILITY_TARGETS: targets,
        }
    )
    write_projects(store, settings, planner)
    store.build(described.PLAN_BY_FEEDER, sql_file("plan/plan_by_feeder"))
    findings += check_approved_cost(planner) + write_changes(store, settings, planner, plan)
    store.keep_note("work_resumes_in", int(planner.first_year + idle_years(cases, jobs.years) + 1e-6))
    return findings + check_plan(store, settings, planner, cases) + check_targets(settings.reliability, served)


def _write_jobs(store: Store, planner: Planner, plan: Schedule, cases: list[Case]) -> None:
    jobs = planner.jobs
    action = np.where(planner.overtaken, NONE, jobs.classes.policy_action[0, jobs.of_class].astype(int))
    advised = Schedule(np.where(action == NONE, UNSCHEDULED, 0), np.maximum(action - 1, 0))
    choices = jobs.classes.choices
    saving = jobs.saving(plan)
    rows = pd.DataFrame(
        {
            "segment_key": jobs.keys,
            "advised": pd.Categorical.from_codes(action, ACTIONS),
            "advised_cost": jobs.spend(advised),
            "advised_price": jobs.own_price(advised),
            "advised_benefit": (choices[0, NONE, jobs.of_class] - choices[0, action, jobs.of_class]) * jobs.scale,
            "lost_by_deferring": np.maximum(jobs.saving(advised) - saving, 0),
            "best_test": pd.Categorical(jobs.classes.test_kind)[jobs.of_class],
            "failure_cost": jobs.failure_cost,
            "year": np.where(plan.year >= 0, planner.first_year + plan.year, np.nan),
            "planned": pd.Categorical.from_codes(plan.job, JOBS),
            **job_columns(jobs, plan),
            "planned_benefit": saving,
            "project": plan.project,
            "is_barred": planner.barred,
            "is_overtaken": planner.overtaken,
            "has_test": jobs.has_test,
            "has_lost_neutral": jobs.has_lost_neutral,
            "is_forced": (planner.forced.year >= 0) & (planner.approval.project < 0 if planner.approval else True),
        }
    )
    periods = pd.DataFrame(
        [(case.name, case.model.conventions.period_years) for case in cases], columns=["cable_type", "period_years"]
    )
    ids = project_ids(store, planner, plan).reset_index()
    for target in (described.SEGMENT_ADVICE, described.WORK_PLAN, described.UNFUNDED):
        store.build(
            target,
            sql_file(target.name.replace("results.", "plan/")),
            jobs=rows,
            periods=periods,
            project_ids=ids,
            first_year=planner.first_year,
        )
    store.connection.unregister("jobs")
    planned = plan.year >= 0
    costs = choices[plan.year[planned], :, jobs.of_class[planned]]
    margins = pd.DataFrame((costs[:, 1:] - costs[:, :1]) * jobs.scale[planned, None], columns=list(JOBS))
    store.write(PLAN_MARGINS, margins.replace(np.inf, np.nan).assign(segment_key=jobs.keys[planned]))


def _by_year(planner: Planner, plan: Schedule) -> pd.DataFrame:
    jobs, planned = planner.jobs, np.flatnonzero(plan.year >= 0)
    shares, has_budget = jobs.shares(plan), np.isfinite(planner.budgets)
    done = {
        "jobs": None,
        "tests": shares[TESTING],
        "km_rejuvenated": shares[REJUVENATING] * jobs.length[planned],
        "km_replaced": shares[REPLACING] * jobs.length[planned],
    }
    return pd.DataFrame(
        {
            "year": planner.first_year + np.arange(jobs.years),
            "budget": np.where(has_budget, planner.budgets, np.nan),
            **{name: np.bincount(plan.year[planned], amounts, jobs.years) for name, amounts in done.items()},
            "projects": np.nan if plan.project is None else np.bincount(plan.year[plan.leaders], minlength=jobs.years),
            "spend": planner.spend_by_year(plan),
            "overspend_chance": np.where(has_budget, planner.overspend_chances(plan, planner.budgets), np.nan),
            "failures": jobs.failures(plan),
            "failure_cost": jobs.failures(plan, jobs.failure_cost),
            "customer_minutes": jobs.failures(plan, jobs.customer_minutes) if jobs.customers.any() else np.nan,
        }
    )


def _summary(
    planner: Planner, strategies: dict[str, Schedule], years: dict[str, pd.DataFrame], bound: float
) -> Iterator[dict[str, Any]]:
    for name, plan in strategies.items():
        row = {"strategy": name, **years[name][["jobs", "customer_minutes"]].sum(min_count=1), **planner.totals(plan)}
        if name == "plan":
            short, least = max(bound - row["saving"], 0.0), planner.jobs.idle_cost - bound
            row |= {
                "lifecycle_bound": least,
                "gap": short / least if short else 0.0,
                "saving_gap": short / max(abs(bound), short) if short else 0.0,
            }
        yield row
