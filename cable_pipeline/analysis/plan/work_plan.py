"""The stage that advises on each segment and plans the work within the budget."""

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
from cable_pipeline.analysis.plan.job_tables import PLAN_MARGINS, write_job_tables
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.plan.projects import grouped, write_projects
from cable_pipeline.analysis.plan.reliability import check_targets, customers_served, indices, least_budgets
from cable_pipeline.analysis.policies.cases import load_cases
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import REJUVENATING, REPLACING, TESTING
from cable_pipeline.settings import Settings
from cable_pipeline.tables import plan as described
from cable_pipeline.threads import side_by_side
from cable_pipeline.warehouse.store import Store, sql_file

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
        lambda: write_job_tables(store, planner, plan.schedule, cases),
        workers=settings.operations.workers,
    )
    if not any("replace" in case.model.actions for case in cases):
        rules_of_thumb = {}
    strategies = {"plan": plan.schedule, **rules_of_thumb, "no_work": Schedule.empty(len(jobs.keys))}
    years = {name: _by_year(planner, chosen).assign(strategy=name) for name, chosen in strategies.items()}
    summary = [_summary(planner, name, own, years[name], plan.saving_bound) for name, own in strategies.items()]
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


def _by_year(planner: Planner, plan: Schedule) -> pd.DataFrame:
    jobs, planned = planner.jobs, plan.planned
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


def _summary(planner: Planner, strategy: str, plan: Schedule, years: pd.DataFrame, bound: float) -> dict[str, Any]:
    saving, sums = planner.saving(plan), years[["jobs", "spend", "failures", "customer_minutes"]].sum(min_count=1)
    row = {"strategy": strategy, **sums, "saving": saving, "lifecycle_cost": planner.jobs.idle_cost - saving}
    if strategy == "plan":
        short, least = max(bound - saving, 0.0), planner.jobs.idle_cost - bound
        row |= {
            "lifecycle_bound": least,
            "gap": short / least if short else 0.0,
            "saving_gap": short / max(abs(bound), short) if short else 0.0,
        }
    return row
