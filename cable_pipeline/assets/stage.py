"""Turning a stage of the analysis into an asset, with its checks, its versions and its metadata."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import dagster as dg
import duckdb

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.stage import Stage
from cable_pipeline.assets.graph import STAGES
from cable_pipeline.assets.keeping import Outcome, bring_up
from cable_pipeline.assets.memory import excess
from cable_pipeline.assets.metadata import check_metadata, definition_metadata, stage_metadata
from cable_pipeline.assets.runner import NotStarted
from cable_pipeline.assets.workspace import Workspace
from cable_pipeline.errors import PipelineError
from cable_pipeline.reporting.stages import CHARTS
from cable_pipeline.warehouse.code_version import code_version

JOB, FORCED_JOB = "cable_pipeline", "rerun_all"
NOT_STARTED, EXIT_STATUS = "not_started", "exit_status"  # in the metadata of a step's failure
_MEMORY = "memory"
PROGRESS = logging.getLogger("cable_pipeline.progress")
_EXPLAINED = (
    PipelineError,
    OSError,
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.TransactionException,
    duckdb.OutOfMemoryException,
)


@dataclass(frozen=True)
class Names:
    """What sets one project's definitions apart from all others in the same Dagster."""

    prefix: tuple[str, ...] = ()

    def key(self, stage: Stage) -> dg.AssetKey:
        return dg.AssetKey([*self.prefix, stage.name])

    def of(self, name: str) -> str:
        """For a job, schedule, group or resource."""
        return "_".join([*self.prefix, name])


def as_asset(stage: Stage, names: Names, freshness: dg.FreshnessPolicy | None) -> dg.AssetsDefinition:
    key, resource = names.key(stage), names.of("workspace")

    @dg.asset(
        key=key,
        description=stage.function.__doc__,
        group_name=names.of(stage.group),
        deps=[names.key(dep) for dep in stage.deps],
        kinds={"duckdb"},
        check_specs=[dg.AssetCheckSpec(name, asset=key, description=holds) for name, holds in stage.checks.items()],
        metadata=definition_metadata(stage),
        code_version=code_version(),
        required_resource_keys={resource},
        freshness_policy=freshness,
        op_tags={"dagster/priority": str(-STAGES.index(stage))},  # the order in which the stages start
    )
    def step(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        execution = getattr(context.resources, resource)
        try:
            execution.tidy_run_history(context.instance)
            result = execution.result_of(stage, materialize, STAGES if _runs_every_stage(context.run, names) else ())
        except NotStarted as error:
            raise dg.Failure(str(error), {NOT_STARTED: True}, allow_retries=False) from None
        except _EXPLAINED as error:
            message = _explanation(error)
            execution.fail(message, context.log)
            raise dg.Failure(message, {EXIT_STATUS: getattr(error, "exit_status", 1)}, allow_retries=False) from None
        except Exception as error:
            execution.fail(f"{stage.name} failed: {error!r}", context.log)
            raise
        if over_limit := result.metadata.get(_MEMORY):
            execution.warn_of_memory(over_limit, context.log)
        return result

    return step


def _runs_every_stage(run: dg.DagsterRun, names: Names) -> bool:
    """In this process. Another job may have one for each step, and a run of some steps must start no others."""
    chosen = (run.asset_selection, run.op_selection, run.step_keys_to_execute)
    return run.job_name in (names.of(JOB), names.of(FORCED_JOB)) and all(
        len(own) == len(STAGES) for own in chosen if own
    )


def materialize(stage: Stage, workspace: Workspace) -> dg.MaterializeResult:
    PROGRESS.info(stage.name)
    start = time.perf_counter()
    outcome = bring_up(stage, workspace)
    tables = stage_metadata(workspace.store, workspace.settings, stage.tables, CHARTS.get(stage))
    return dg.MaterializeResult(
        metadata=_what_was_done(outcome) | _what_it_took(stage, workspace, start) | tables,
        check_results=list(_check_results(stage, outcome.findings)),
        data_version=dg.DataVersion(outcome.provenance.version),
    )


def _what_was_done(outcome: Outcome) -> dict[str, Any]:
    made = outcome.provenance
    why = outcome.reason or f"nothing that it reads has changed since {made.made_at}, in run {made.run_id[:8]}"
    return {
        "kept": outcome.reason is None,
        "tables": dg.MetadataValue.text(f"{'Made' if outcome.reason else 'Kept'}, as {why}."),
    }


def _what_it_took(stage: Stage, workspace: Workspace, start: float) -> dict[str, Any]:
    """A step's own duration is only its wait for the stage."""
    over_limit = excess(stage.name, workspace.settings.operations.memory_limit_gb)
    return {"seconds": round(time.perf_counter() - start, 2)} | ({_MEMORY: over_limit} if over_limit else {})


def _check_results(stage: Stage, findings: list[Finding]) -> Iterator[dg.AssetCheckResult]:
    for name in stage.checks:
        found = [finding for finding in findings if finding.check == name]
        passed = all(finding.severity == "note" for finding in found)
        yield dg.AssetCheckResult(
            check_name=name, passed=passed, severity=dg.AssetCheckSeverity.WARN, metadata=check_metadata(found)
        )


def _explanation(error: Exception) -> str:
    if isinstance(error, PipelineError):
        return str(error)
    if isinstance(error, duckdb.OutOfMemoryException):
        return (
            f"The store ran out of memory: {str(error).splitlines()[0]}\nThe last results are unchanged. "
            "Raise operations.memory_limit_gb, check that the disk has room, and run again."
        )
    remedy = "this user owns the project's files" if "Permission denied" in str(error) else "the disk has room"
    return (
        f"The run could not write or read its files: {error}\nThe last results are unchanged. "
        f"Check that {remedy}, and run again."
    )
