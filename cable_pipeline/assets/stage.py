"""Turning a stage of the analysis into an asset, with its checks, its metadata and its guard against stale inputs.

Each stage leaves a fingerprint of the settings it read, the files it read and the fingerprints it built on. A stage
runs only if everything upstream of it is current, so a partial rerun can never publish a mixture.
"""

import datetime
import hashlib
import logging
from collections.abc import Iterator, Sequence

import dagster as dg
import duckdb

from cable_pipeline import __version__
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.stage import Stage
from cable_pipeline.assets.metadata import check_metadata, definition_metadata, stage_metadata
from cable_pipeline.assets.workspace import Workspace
from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.reporting.stages import CHARTS, published
from cable_pipeline.settings import Settings

PROGRESS = logging.getLogger("cable_pipeline.progress")
_NIGHTLY = dg.FreshnessPolicy.time_window(
    fail_window=datetime.timedelta(hours=30), warn_window=datetime.timedelta(hours=26)
)
_EXPLAINED = (PipelineError, OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


def as_asset(stage: Stage) -> dg.AssetsDefinition:
    @dg.asset(
        name=stage.name,
        description=stage.run.__doc__,
        group_name=stage.group,
        deps=[dep.name for dep in stage.deps],
        kinds={"duckdb"},
        check_specs=[
            dg.AssetCheckSpec(name, asset=stage.name, description=holds) for name, holds in stage.checks.items()
        ],
        metadata=definition_metadata(stage),
        required_resource_keys={"workspace"},
        freshness_policy=_NIGHTLY if stage is published else None,
    )
    def step(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        workspace = context.resources.workspace
        if workspace.has_failed:
            raise dg.Failure("Not started, as an earlier step failed.", allow_retries=False)
        PROGRESS.info(stage.name)
        try:
            return materialize(stage, workspace)
        except _EXPLAINED as error:
            message = str(error) if isinstance(error, PipelineError) else _disk_message(error)
            workspace.fail(message, context.log)
            raise dg.Failure(message, {"exit_status": getattr(error, "exit_status", 1)}, allow_retries=False) from None
        except Exception as error:
            workspace.fail(f"{stage.name} failed: {error!r}", context.log)
            raise

    return step


def materialize(stage: Stage, workspace: Workspace) -> dg.MaterializeResult:
    store = workspace.store
    if stale := [earlier.name for earlier in out_of_date(workspace, stage.upstream())]:
        raise InputError(
            f"{stage.name} would mix results of different inputs: {', '.join(stale)} did not run on the present "
            "files and settings. Materialize from there, or run the whole job."
        )
    store.execute("DELETE FROM meta.stages WHERE stage = $name", name=stage.name)
    store.execute("DELETE FROM quality.warnings WHERE stage = $name", name=stage.name)
    findings = stage.run(workspace)
    with store.transaction():
        for finding in findings:
            store.execute(
                "INSERT INTO quality.warnings VALUES ($a, $b, $c, $d)",
                a=stage.name,
                b=finding.check,
                c=finding.severity,
                d=finding.message,
            )
        store.execute(
            "INSERT INTO meta.stages VALUES ($name, $mark)",
            name=stage.name,
            mark=_fingerprint(stage, *_state(workspace)),
        )
    return dg.MaterializeResult(
        metadata=stage_metadata(store, workspace.settings, stage.tables, CHARTS.get(stage)),
        check_results=list(_check_results(stage, findings)),
    )


def _check_results(stage: Stage, findings: list[Finding]) -> Iterator[dg.AssetCheckResult]:
    assert all(finding.check in stage.checks or finding.severity == "note" for finding in findings), findings
    for name in stage.checks:
        found = [finding for finding in findings if finding.check == name]
        passed = all(finding.severity == "note" for finding in found)
        yield dg.AssetCheckResult(
            check_name=name, passed=passed, severity=dg.AssetCheckSeverity.WARN, metadata=check_metadata(found)
        )


def _fingerprint(stage: Stage, settings: Settings, notes: dict[str, str], recorded: dict[str, str]) -> str:
    built_on = [*(notes.get(name) for name in stage.notes), *(recorded.get(dep.name) for dep in stage.deps)]
    return hashlib.sha256(repr([__version__, settings.digest(stage.reads), built_on]).encode()).hexdigest()


def out_of_date(workspace: Workspace, stages: Sequence[Stage]) -> list[Stage]:
    """Those that did not last run on the present settings and on what their deps now hold."""
    settings, notes, recorded = _state(workspace)
    return [stage for stage in stages if recorded.get(stage.name) != _fingerprint(stage, settings, notes, recorded)]


def _state(workspace: Workspace) -> tuple[Settings, dict[str, str], dict[str, str]]:
    notes, recorded = (dict(workspace.store.execute(f"FROM meta.{name}")) for name in ("notes", "stages"))
    return workspace.settings, notes, recorded


def _disk_message(error: Exception) -> str:
    remedy = "this user owns the project's files" if "Permission denied" in str(error) else "the disk has room"
    return (
        f"The run could not write or read its files: {error}\nThe last results are unchanged. "
        f"Check that {remedy}, and run again."
    )
