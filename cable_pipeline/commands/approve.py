"""`cable-pipeline approve`: freezing a year's projects as they were last published, and amending them."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import duckdb

from cable_pipeline.errors import InputError, printable, suggestion
from cable_pipeline.settings import Project, load_project
from cable_pipeline.warehouse.approvals import Approvals, ApprovedProject, Decision, project_from
from cable_pipeline.warehouse.disk import project_lock
from cable_pipeline.warehouse.provenance import outdate
from cable_pipeline.warehouse.publish import DATABASE
from cable_pipeline.warehouse.queries import open_published
from cable_pipeline.warehouse.store import Store, sql_file


@dataclass(frozen=True)
class _Published:
    run_number: int
    records_end: str
    year: int
    proposed: list[ApprovedProject]  # for that year
    additions: dict[str, ApprovedProject]
    approved: set[str]  # the ids that it knew to be approved


def main(folder: Path, year: int | None, add: list[str], drop: list[str]) -> None:
    project = load_project(folder)
    with project_lock(project.state, project.settings.operations.lock_wait_seconds):
        approvals, published = Approvals(project.state), _published(project, year)
        if not (add or drop) and published.year in approvals.years:
            print(
                f"The projects of {published.year} are approved already, and stay as they are. --add and --drop take "
                "up the changes in results.plan_changes, and --year approves a later year."
            )
            return
        now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M:%S")
        dropped = _to_drop(approvals, drop)
        approved = _to_add(published, add) if add or drop else _whole_year(published)
        _refuse_clashes(approvals, published, approved)
        # Until the plan is made again, no partial rerun may publish one that lacks this decision.
        outdate(project, "plan_progress")
        approvals.record(Decision(now, published.run_number, published.records_end, approved, dropped))
    print(printable(_account(project, published, approved, dropped)))


def _published(project: Project, year: int | None) -> _Published:
    with open_published(project.output / DATABASE) as connection:
        results = Store(connection)
        try:
            approved = set(results.frame("FROM results.plan_progress")["project_id"])
        except duckdb.CatalogException:
            raise InputError("The results are from an earlier release, and have no projects. Run again.") from None
        [(first, last)] = results.execute("SELECT min(year), max(year) FROM results.plan_years")
        if first is None:
            raise InputError("The last run made no work plan, so there is nothing to approve. Its summary says why.")
        if not first <= (year := first if year is None else year) <= last:
            raise InputError(f"--year {year}: the plan is for {first} to {last}. Choose one of those years.")
        offered = results.query(sql_file("plan/approval/to_approve"), year=year).to_arrow_table().to_pylist()
        [(number, end)] = results.execute(
            "SELECT max(run_number), arg_max(records_end::VARCHAR, run_number) FROM meta.runs"
        )
    projects = [(row.pop("is_addition"), project_from(row)) for row in offered]
    return _Published(
        number,
        end,
        year,
        [own for is_addition, own in projects if not is_addition],
        {own.project_id: own for is_addition, own in projects if is_addition},
        approved,
    )


def _whole_year(published: _Published) -> tuple[ApprovedProject, ...]:
    if not published.proposed:
        raise InputError(f"The plan has no project in {published.year}, so there is nothing to approve. See --year.")
    return tuple(published.proposed)


def _to_add(published: _Published, ids: list[str]) -> tuple[ApprovedProject, ...]:
    for unknown in (name for name in ids if name not in published.additions):
        raise InputError(
            f"--add {unknown}: results.plan_changes has no such addition. {suggestion(unknown, published.additions)}"
        )
    return tuple(published.additions[name] for name in dict.fromkeys(ids))


def _to_drop(approvals: Approvals, ids: list[str]) -> tuple[str, ...]:
    standing = approvals.standing()
    for unknown in (name for name in ids if name not in standing):
        raise InputError(f"--drop {unknown}: no approved project has that id. {suggestion(unknown, standing)}")
    return tuple(dict.fromkeys(ids))


def _refuse_clashes(approvals: Approvals, published: _Published, projects: tuple[ApprovedProject, ...]) -> None:
    """The results may be older than the last decision, and so offer work that it has approved."""
    since = [own for name, (own, _) in approvals.standing().items() if name not in published.approved]
    taken = {job.segment_id: own.project_id for own in since for job in own.jobs}
    for job in (job for own in projects for job in own.jobs if job.segment_id in taken):
        raise InputError(
            f"Segment {job.segment_id} was approved in {taken[job.segment_id]} after the last run. Run again first."
        )


def _account(
    project: Project, published: _Published, approved: tuple[ApprovedProject, ...], dropped: tuple[str, ...]
) -> str:
    sentences = [f"Dropped {', '.join(dropped)}."] * bool(dropped)
    if approved:
        jobs, years = [job for own in approved for job in own.jobs], sorted({str(own.year) for own in approved})
        cost = f"{sum(own.cost for own in approved):,.0f} {project.settings.study.currency}".strip()
        sentences.append(
            f"Approved {len(approved):,} project{'s' * (len(approved) > 1)} for {' and '.join(years)}, as run "
            f"{published.run_number} published: {sum(job.length_km for job in jobs):,.1f} km for {cost}."
        )
    return " ".join([*sentences, "The next run plans around that."])
