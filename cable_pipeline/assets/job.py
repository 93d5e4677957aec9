"""The one job, its nightly schedule, and the definitions that hold them."""

import dagster as dg

from cable_pipeline.assets.graph import STAGES
from cable_pipeline.assets.stage import as_asset
from cable_pipeline.assets.workspace import WorkspaceConfig
from cable_pipeline.settings.records import Schedule

JOB = "cable_pipeline"


def build_definitions(workspace: WorkspaceConfig, schedule: Schedule) -> dg.Definitions:
    job = dg.define_asset_job(JOB, description="From the extracts to the published results.")
    nightly = dg.ScheduleDefinition(
        name="nightly",
        job=job,
        cron_schedule=schedule.cron_expression,
        execution_timezone=schedule.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING if schedule.enabled else dg.DefaultScheduleStatus.STOPPED,
    )
    # One process holds the lock and the store for the whole run, and starts fifteen times sooner than one a step.
    return dg.Definitions(
        assets=[as_asset(stage) for stage in STAGES],
        jobs=[job],
        schedules=[nightly],
        resources={"workspace": workspace},
        executor=dg.in_process_executor,
    )
