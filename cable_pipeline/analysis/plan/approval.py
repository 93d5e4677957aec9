"""How the approved projects bind the plan: their years are closed, and the work that they have left is fixed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.plan.planner import Approval, Planner
from cable_pipeline.analysis.plan.progress import approved_years, current_year
from cable_pipeline.analysis.study import first_year
from cable_pipeline.bundling.menu import FIRST_AREA, KM, PROJECTS
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import JOBS
from cable_pipeline.settings.decisions import Budget
from cable_pipeline.warehouse.store import Store, sql_file

_MATERIAL_EXCESS = 1.02


def plan_start(store: Store, budget: Budget) -> int:
    """The year after the records end; or the year that they end in, if it has approved work or stated spending."""
    year = current_year(store)
    return year if year in (*approved_years(store), *map(int, budget.spent)) else first_year(store)


def spent_by_year(store: Store, budget: Budget, start: int, years: int) -> np.ndarray:
    """As stated, or else the approved price of the work that is done."""
    done = _done(store).groupby("year")["spent"].sum()
    return np.array([budget.spent.get(str(year), done.get(year, 0.0)) for year in range(start, start + years)], float)


def less_work_done(store: Store, limits: np.ndarray, areas: tuple[str, ...], start: int) -> np.ndarray:
    """What the approved work that is done has left of the further limits."""
    left, done = limits.copy(), _done(store)
    for project in done[done["year"].between(start, start + limits.shape[1] - 1)].itertuples():
        left[[KM, PROJECTS], project.year - start] -= project.km_done, project.status == "done"
        if project.area in areas:
            left[FIRST_AREA + 1 + areas.index(project.area), project.year - start] -= project.spent
    return np.maximum(left, 0)


def _done(store: Store) -> pd.DataFrame:
    if not approved_years(store):
        return pd.DataFrame({"year": [], "spent": []})
    return store.frame("FROM results.approved_projects ORDER BY project_id")


def with_approval(store: Store, planner: Planner) -> tuple[Planner, list[Finding]]:
    """An approved job stands before what budget.force and budget.forbid say of its segment."""
    jobs, start, years = planner.jobs, planner.first_year, approved_years(store)
    if not years:
        return planner, []
    parts = store.frame(sql_file("plan/approval/open_parts"))
    parts = parts.assign(row=pd.Index(jobs.keys).get_indexer(parts["segment_key"]), year=parts["year"] - start)
    barred = planner.barred.copy()
    barred[parts.loc[parts["row"] >= 0, "row"]] = True
    pending = parts[parts["is_pending"] & parts["year"].between(0, jobs.years - 1)]
    row, year, job = (
        pending["row"].to_numpy(),
        pending["year"].to_numpy(),
        pending["action"].map(JOBS.index).to_numpy(int),
    )
    is_open = (row >= 0) & ~planner.overtaken[row] & np.isfinite(jobs.classes.saving[year, job, jobs.of_class[row]])
    is_overruled = (row >= 0) & (planner.barred[row] & ~planner.overtaken[row] | (planner.forced.year[row] >= 0))
    findings = _warnings(pending["holder"][is_overruled], pending["holder"][~is_open])

    forced, project = Schedule(planner.forced.year.copy(), planner.forced.job.copy()), np.full(len(barred), -1)
    forced.year[barred & ~planner.barred] = -1
    row, ids = row[is_open], pd.Categorical(pending["project_id"][is_open])
    forced.year[row], forced.job[row], project[row], barred[row] = year[is_open], job[is_open], ids.codes, False
    set_aside = np.bincount(year[~is_open], pending["cost"][~is_open], jobs.years)
    approval = Approval(np.isin(start + np.arange(jobs.years), years), project, tuple(ids.categories))
    budgets = np.maximum(planner.budgets - set_aside, 0)
    return replace(planner, budgets=budgets, forced=forced, barred=barred, approval=approval), findings


def _warnings(overruled: pd.Series, closed: pd.Series) -> list[Finding]:
    messages = {
        "budget.force and budget.forbid have no effect on {}, whose work is approved. See `approve --drop`.": overruled,
        "The approved work on {} is no longer open under the register, the tests or the settings. It stays approved "
        "and its money is set aside, but the work list leaves it out.": closed,
    }
    return [Finding("approved_work_fits", message.format(listed(ids))) for message, ids in messages.items() if len(ids)]


def check_approved_cost(planner: Planner) -> list[Finding]:
    over = np.flatnonzero(planner.is_closed & (planner.committed > _MATERIAL_EXCESS * planner.budgets))
    return [
        Finding(
            "approved_work_fits",
            f"The approved work that is left in {planner.first_year + year} now costs {planner.committed[year]:,.0f}, "
            f"but {planner.budgets[year]:,.0f} is left of the budget. It is all kept; see `approve --drop`.",
        )
        for year in over
    ]
