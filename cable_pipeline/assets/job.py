"""A project's definitions: its assets, its jobs and its nightly schedule."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dagster as dg

from cable_pipeline.assets.execution import WorkspaceConfig
from cable_pipeline.assets.freshness import freshness_policy
from cable_pipeline.assets.graph import STAGES
from cable_pipeline.assets.stage import FORCED_JOB, JOB, Names, as_asset
from cable_pipeline.errors import InputError
from cable_pipeline.reporting.stages import published
from cable_pipeline.settings import load_project
from cable_pipeline.settings.records import Schedule


def project_definitions(folder: Path | str, *, key_prefix: str | Sequence[str] = ()) -> dg.Definitions:
    """The definitions of the project in this folder, to merge with others by `dagster.Definitions.merge`.

    The prefix goes before each asset's key, and the names of the jobs, the schedule, the groups and the resource.
    """
    prefix = (key_prefix,) if isinstance(key_prefix, str) else tuple(key_prefix)
    if not all(re.fullmatch(r"\w+", part, re.ASCII) for part in prefix):
        raise InputError(f"key_prefix {key_prefix!r} will not do. Use letters, digits and underscores.")
    folder = Path(folder).expanduser().resolve()
    try:
        schedule = load_project(folder).settings.schedule
    except InputError:  # keep a schedule, so that the fault shows as a failed run and not as a night without one
        schedule = Schedule()
    return build_definitions(WorkspaceConfig(folder=os.fspath(folder)), schedule, Names(prefix))


def build_definitions(workspace: WorkspaceConfig, schedule: Schedule, names: Names | None = None) -> dg.Definitions:
    names = names or Names()
    resource = names.of("workspace")
    job = _job(JOB, names, "From the extracts to the published results. A stage that nothing has reached is kept.")
    forced = {"resources": {resource: {"config": workspace.model_dump(exclude_none=True) | {"force": True}}}}
    try:
        nightly = dg.ScheduleDefinition(
            name=names.of("nightly"),
            job=job,
            cron_schedule=schedule.cron_expression,
            execution_timezone=schedule.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING if schedule.enabled else dg.DefaultScheduleStatus.STOPPED,
        )
        freshness = freshness_policy(schedule)
    except (dg.DagsterInvalidDefinitionError, ValueError):
        raise InputError(
            f'cable.toml, schedule.cron: "{schedule.cron}" is no cron expression. Write it like "0 2 * * *".'
        ) from None
    return dg.Definitions(
        assets=[as_asset(stage, names, freshness if stage is published else None) for stage in STAGES],
        jobs=[job, _job(FORCED_JOB, names, "The same, with every table made anew.", forced)],
        schedules=[nightly],
        resources={resource: workspace},
    )


def _job(name: str, names: Names, description: str, config: dict[str, Any] | None = None) -> Any:
    """One process holds the lock and the store for the whole run, and starts fifteen times sooner than one a step."""
    return dg.define_asset_job(
        names.of(name),
        [names.key(stage) for stage in STAGES],
        description=description,
        config=config,
        executor_def=dg.in_process_executor,
    )
