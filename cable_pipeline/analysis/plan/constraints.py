"""What a plan must keep to: each year's budget, and the work that is forced or barred."""

from dataclasses import fields, replace

import numpy as np

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.network.touching import load_touches
from cable_pipeline.analysis.plan.approval import less_work_done, plan_start, spent_by_year, with_approval
from cable_pipeline.analysis.plan.jobs import Jobs, load_jobs
from cable_pipeline.analysis.plan.limits import areas_of, check_limits, further_limits, project_terms
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.plan.project_planner import ProjectPlanner
from cable_pipeline.analysis.policies.cases import CASE_SETTINGS, load_cases
from cable_pipeline.errors import InputError
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import JOBS
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Budget
from cable_pipeline.warehouse.store import Store, sql_file

_DEFAULT_YEARS = 10


def make_planner(store: Store, settings: Settings) -> tuple[Planner | None, list[Finding]]:
    """None if no segment of the register has a hazard."""
    budget, start = settings.budget, plan_start(store, settings.budget)
    budgets = yearly_budgets(budget, start)
    budgets = np.maximum(budgets - spent_by_year(store, budget, start, len(budgets)), 0)
    if (jobs := _jobs(store, settings, len(budgets))) is None:
        return None, []
    overtaken = store.frame(sql_file("plan/overtaken"), end_year=start + jobs.years)
    is_overtaken = np.isin(jobs.keys, overtaken["segment_key"])
    forced, forbidden, ignored = _named_work(store, budget, jobs, is_overtaken, start)
    findings = []
    if ignored:
        message = f"budget.force and budget.forbid have no effect on {listed(ignored)}. Correct or remove them."
        findings.append(Finding("named_segments_exist", message))
    if len(overtaken):
        message = (
            "No work is advised or planned on segments that the register shows as retired or injected after the "
            f"records end: {listed(overtaken['segment_id'])}."
        )
        findings.append(Finding("named_segments_exist", message, "note"))
    if budget.has_lists and budget.first_year is None:
        message = (
            f"The lists under [budget] are taken for {start} to {start + len(budgets) - 1}, and will move on a "
            f"year when the records do. Set budget.first_year = {start} to hold them to those years."
        )
        findings.append(Finding("budget_is_stated", message))
    if not budget.has_lists and (budget.first_year or start) > start:
        message = (
            f"budget.first_year has no effect on a single figure: the plan starts in {start}. For years without money, "
            "list them in budget.annual as 0."
        )
        findings.append(Finding("budget_is_stated", message))
    if budget.annual is None:
        findings.append(Finding("budget_is_stated", "budget.annual is not set, so the plan has no limit.", "note"))
    planner = Planner(jobs, budgets, forced, forbidden | is_overtaken, is_overtaken, start)
    planner, on_approval = with_approval(store, planner)
    planner, on_limits = _with_limits(store, settings, planner)
    return planner, findings + on_approval + on_limits + check_limits(settings)


def _with_limits(store: Store, settings: Settings, alone: Planner) -> tuple[Planner, list[Finding]]:
    """The planner of projects, if there is a fee to share or a limit besides money."""
    jobs = alone.jobs
    limits = further_limits(settings.budget, alone.first_year, jobs.years)
    if not (settings.costs.per_project or np.isfinite(limits.yearly).any() or limits.most_chance is not None):
        return alone, []
    area, findings = areas_of(store, settings.budget, jobs.keys)
    touches = load_touches(store, jobs.keys)
    return ProjectPlanner(
        **{field.name: getattr(alone, field.name) for field in fields(alone) if field.init},
        terms=project_terms(settings, jobs.years),
        limits=replace(limits, yearly=less_work_done(store, limits.yearly, limits.area_names, alone.first_year)),
        touches=touches.within(area) if area.any() else touches,
        area=area,
        weight=np.ones(len(area)),
    ), findings


def yearly_budgets(budget: Budget, start: int) -> np.ndarray:
    """For each year of a plan that starts in this one. Infinity is no limit."""
    figures = np.array(budget.annual or [np.inf], float)
    if not budget.is_by_year:
        return np.full(budget.years or _DEFAULT_YEARS, figures[0])
    past = start - (budget.first_year or start)
    if not 0 <= past < len(figures):
        raise InputError(
            f"cable.toml, budget.annual: its figures are for {start - past} to {start - past + len(figures) - 1}, but "
            f"the plan starts in {start}. Correct them, or budget.first_year."
        )
    return figures[past:]


def _jobs(store: Store, settings: Settings, years: int) -> Jobs | None:
    """The latest are kept, so that a scenario that changes only the budget solves nothing again."""
    return store.memo.get(
        "jobs",
        lambda: load_jobs(load_cases(store, settings), years, settings.operations.workers),
        version=(settings.digest(CASE_SETTINGS), years),
    )


def forget_jobs(store: Store) -> None:
    """Free their memory, once nothing more is to be planned."""
    store.memo.take("jobs")


def _named_work(
    store: Store, budget: Budget, jobs: Jobs, is_overtaken: np.ndarray, start: int
) -> tuple[Schedule, np.ndarray, list[str]]:
    """The forced jobs, the forbidden segments, and the names that have no effect."""
    named = [*budget.forbid, *(job.segment_id for job in budget.force)]
    keys = store.execute(
        "SELECT segment_id, segment_key FROM life.stock WHERE segment_id IN (SELECT unnest($named::VARCHAR[]))",
        named=named,
    )
    row = {name: int(found[0]) for name, key in keys if len(found := np.flatnonzero(jobs.keys == key))}
    forced, forbidden = Schedule.empty(len(jobs.keys)), np.zeros(len(jobs.keys), bool)
    forbidden[[row[name] for name in budget.forbid if name in row]] = True
    ignored = [f"{name} (not in service)" for name in named if name not in row]
    for job in (job for job in budget.force if job.segment_id in row):
        year, at = (job.year or start) - start, row[job.segment_id]
        if is_overtaken[at]:
            ignored.append(f"{job.segment_id} (the register shows it as retired or injected)")
        elif not 0 <= year < jobs.years:
            ignored.append(f"{job.segment_id} ({job.year} is outside the plan)")
        elif not np.isfinite(jobs.classes.saving[year, JOBS.index(job.action), jobs.of_class[at]]):
            raise InputError(
                f'cable.toml, budget.force: "{job.action}" is not open to segment {job.segment_id} in '
                f"{start + year}. Check policy.actions, its type, its neutral, and its earlier tests and injection."
            )
        else:
            forced.year[at], forced.job[at] = year, JOBS.index(job.action)
    return forced, forbidden, ignored
