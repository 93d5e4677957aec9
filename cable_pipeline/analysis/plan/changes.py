"""What tonight's records say should be added to an approved year, or dropped from it.

The plan is made again with the approved work released. Its new projects in that year are the possible additions, and
the approved projects that it leaves out wholly are the possible drops. Each is valued against the later work that its
segments would get otherwise, less what that later money would save elsewhere. The list is the best additions with the
least harmful drops that pay for them, as far as that gains.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan.planner import Plan, Planner
from cable_pipeline.analysis.plan.projects import area_tables, grouped, job_columns, project_ids
from cable_pipeline.errors import InputError
from cable_pipeline.policies.budget import UNSCHEDULED, Schedule
from cable_pipeline.policies.options import JOBS
from cable_pipeline.settings import Settings
from cable_pipeline.tables.plan import ADDED_JOBS, PLAN_CHANGES
from cable_pipeline.warehouse.store import Store, sql_file

_MATERIAL = 0.02  # a change must gain this share of the money that it moves, or the list would churn with each refit


def write_changes(store: Store, settings: Settings, planner: Planner, kept: Plan) -> list[Finding]:
    store.write_all({PLAN_CHANGES: [], ADDED_JOBS: []})
    if not (planner.approval and planner.is_closed.any()):
        return []
    is_approved = planner.approval.project >= 0
    released = replace(planner, forced=_without(planner.forced, is_approved), approval=None)
    try:
        free = released.best(released.budgets)
    except InputError as error:
        return [Finding("approved_work_fits", f"No changes to the approved plan can be weighed. {error}")]
    free = replace(free, schedule=grouped(store, settings, released, free.schedule))
    is_new = planner.is_closed[free.schedule.year] & planner.free
    added = grouped(store, settings, released, _without(free.schedule, ~is_new))
    ids = project_ids(store, released, added)
    stays = np.isin(planner.approval.project, planner.approval.project[_is_same(kept.schedule, free.schedule)])
    dropped = replace(_without(kept.schedule, stays | ~is_approved), project=kept.schedule.project)

    adds = _valued(planner, settings, added, ids, kept).assign(change="add")
    drops = _valued(planner, settings, dropped, project_ids(store, planner, dropped), free).assign(change="drop")
    rooms = np.maximum(released.spend_by_year(free.schedule) - planner.committed, 0)
    chosen = pd.concat(
        _worth_making(adds[adds["year"] == year], drops[drops["year"] == year].eval("gain = -gain"), rooms[year])
        for year in np.flatnonzero(planner.is_closed)
    )
    if len(chosen):
        _write(store, settings, planner, chosen, added, ids)
    return []


def _without(plan: Schedule, is_left_out: np.ndarray) -> Schedule:
    return Schedule(np.where(is_left_out, UNSCHEDULED, plan.year), plan.job)


def _is_same(one: Schedule, other: Schedule) -> np.ndarray:
    return (one.year == other.year) & (one.job == other.job)


def _valued(planner: Planner, settings: Settings, these: Schedule, ids: pd.Series, other: Plan) -> pd.DataFrame:
    """Each of these projects, with what it saves over the work that its segments get in the other plan."""
    jobs, rows, fee = planner.jobs, these.planned, settings.costs.per_project
    discount, later = (1 + settings.costs.discount_rate) ** -np.arange(float(jobs.years)), other.schedule
    assert these.project is not None and later.project is not None
    project = np.unique(later.project, return_inverse=True)[1]
    fee_share = fee / np.bincount(project)[project] * (later.year >= 0)
    later_value = (
        jobs.saving(later)
        - fee_share * discount[later.year]
        - other.prices[later.year] * (jobs.spend(later) + fee_share)
    )
    segments = pd.DataFrame(
        {
            "project_id": ids.reindex(these.project[rows]).to_numpy(str),
            "year": these.year[rows],
            "action": np.array(JOBS)[these.job[rows]],
            "cost": jobs.spend(these)[rows],
            "net_benefit": jobs.saving(these)[rows],
            "later_value": later_value[rows],
            "otherwise": [
                f"{JOBS[job]} in {planner.first_year + year}" if year >= 0 else "no work"
                for year, job in zip(later.year[rows], later.job[rows], strict=True)
            ],
        }
    )
    sums = dict.fromkeys(("cost", "net_benefit", "later_value"), "sum")
    projects = segments.groupby(["project_id", "year", "action"], as_index=False).agg(
        sums | {"otherwise": lambda texts: ", ".join(sorted(set(texts)))}
    )
    benefit = projects["net_benefit"] - fee * discount[projects["year"]]
    return projects.assign(cost=projects["cost"] + fee, net_benefit=benefit, gain=benefit - projects["later_value"])


def _worth_making(adds: pd.DataFrame, drops: pd.DataFrame, room: float) -> pd.DataFrame:
    adds, drops = (own.iloc[np.argsort(-own["gain"] / own["cost"].clip(1e-9), kind="stable")] for own in (adds, drops))
    needed, freed = (np.r_[0, own["cost"].cumsum()] for own in (adds, drops))
    added, dropped = (np.r_[0, (own["gain"] - _MATERIAL * own["cost"]).cumsum()] for own in (adds, drops))
    drops_needed = np.maximum(np.searchsorted(freed, needed - room - 1e-6), dropped.argmax())
    count = int(np.argmax(added + np.r_[dropped, -np.inf][drops_needed]))
    return pd.concat([adds[:count], drops[: drops_needed[count]]])


def _write(
    store: Store, settings: Settings, planner: Planner, chosen: pd.DataFrame, added: Schedule, ids: pd.Series
) -> None:
    rows = added.planned
    assert added.project is not None
    jobs = pd.DataFrame(job_columns(planner.jobs.only(rows), added.only(rows)))
    jobs = jobs.assign(segment_key=planner.jobs.keys[rows], project_id=ids.reindex(added.project[rows]).to_numpy(str))
    is_chosen = jobs["project_id"].isin(chosen.loc[chosen["change"] == "add", "project_id"])
    store.build(ADDED_JOBS, sql_file("plan/approval/added_jobs"), added=jobs[is_chosen])
    store.build(
        PLAN_CHANGES,
        sql_file("plan/approval/changes"),
        chosen=chosen.assign(year=chosen["year"] + planner.first_year).drop(columns="cost"),
        segment_areas=area_tables(planner)[0],
        fee=float(settings.costs.per_project),
    )
