"""Turning a stage of the analysis into an asset, with its checks, its metadata and its guard against stale inputs.

Each stage leaves a fingerprint of the settings it read, the files it read and the fingerprints it built on. A stage
runs only if everything upstream of it is current, so a partial rerun can never publish a mixture.
"""

import hashlib
import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg
import duckdb

from cable_pipeline import __version__
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.assets.metadata import check_metadata, stage_metadata, table_schema
from cable_pipeline.assets.workspace import Workspace
from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.reporting.charts.frame import Chart
from cable_pipeline.settings import Settings
from cable_pipeline.tables.description import Table

PROGRESS = logging.getLogger("cable_pipeline.progress")
CHECKS = {
    "rows_are_valid": "Every row parses and passes its pandera schema.",
    "read_as_meant": "No unit or convention had to be guessed.",
    "is_fresh": "The files have changed within quality.stale_after_days.",
    "rows_reconcile": "Every row read is loaded, filtered or rejected.",
    "window_is_known": "The window of full records is stated, and the outages fill it.",
    "history_is_kept": "The extract takes few earlier rows away, renumbers no segment, and has no withdrawn file.",
    "systems_agree": "The register, the GIS, the network model and the other inputs hold the same cable.",
    "types_are_known": "Every type in cable.toml matches some cable.",
    "outages_are_linked": "Few outages lack a segment.",
    "causes_are_known": "The causes and components that count are stated, and occur.",
    "failures_have_exposure": "Every yearly count is used.",
    "types_are_fitted": "Every type has a fit of its own.",
    "hazards_do_not_fall": "No selected hazard falls with age.",
    "forecast_met_backtest": "A refit on earlier records forecast the later failures within its band.",
    "costs_are_stated": "No default cost stands in.",
    "ages_are_modelled": "No cable is older than policy.oldest_age_years.",
    "named_segments_exist": "Every forced or forbidden segment is in service.",
    "budget_is_stated": "Each figure of the budget belongs to a stated year.",
    "plan_is_near_its_bound": "No plan could save over 5% more.",
    "plan_fills_its_periods": "The plan's years are a whole number of the policy's periods.",
    "plan_agrees_with_the_forecast": "Without work, the plan expects the forecast's failures to within 10%.",
    "draws_are_enough": "There are at least 100 uncertainty draws, or none.",
    "plan_covers_the_stock": "All the cable in service is known by segment.",
    "scenarios_apply": "Each key of each scenario has its effect.",
    "totals_are_identified": "The yearly counts pin down the model, and the target can be held.",
    "totals_met_backtest": "Past years lie within the bands forecast for them.",
    "tests_estimate_service_life": "The life tests reach service stress.",
}


@dataclass(frozen=True, eq=False)
class Stage:
    name: str
    run: Callable[[Workspace], list[Finding]]
    group: str
    tables: Sequence[Table]
    deps: Sequence["Stage"] = ()
    reads: Sequence[str] = ()  # keys of cable.toml, beyond those that its deps read
    checks: Sequence[str] = ()
    notes: Sequence[str] = ()  # the store's notes that say what it took from disk
    chart: Chart | None = None
    freshness: dg.FreshnessPolicy | None = None

    def asset(self) -> dg.AssetsDefinition:
        @dg.asset(
            name=self.name,
            description=self.run.__doc__,
            group_name=self.group,
            deps=[dep.name for dep in self.deps],
            kinds={"duckdb"},
            check_specs=[dg.AssetCheckSpec(name, asset=self.name, description=CHECKS[name]) for name in self.checks],
            metadata={"dagster/column_schema": table_schema(self.tables[0]), "dagster/table_name": self.tables[0].name},
            required_resource_keys={"workspace"},
            freshness_policy=self.freshness,
        )
        def step(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
            workspace = context.resources.workspace
            if workspace.has_failed:
                raise dg.Failure("Not started, as an earlier step failed.", allow_retries=False)
            PROGRESS.info(self.name)
            try:
                return self.materialize(workspace)
            except (
                PipelineError,
                OSError,
                duckdb.IOException,
                duckdb.FatalException,
                duckdb.TransactionException,
            ) as error:
                message = str(error) if isinstance(error, PipelineError) else _disk_message(error)
                workspace.fail(message, context.log)
                raise dg.Failure(
                    message, {"exit_status": getattr(error, "exit_status", 1)}, allow_retries=False
                ) from None
            except Exception as error:
                workspace.fail(f"{self.name} failed: {error!r}", context.log)
                raise

        return step

    def materialize(self, workspace: Workspace) -> dg.MaterializeResult:
        store = workspace.store
        if stale := [stage.name for stage in out_of_date(workspace, self.upstream())]:
            raise InputError(
                f"{self.name} would mix results of different inputs: {', '.join(stale)} did not run on the present "
                "files and settings. Materialize from there, or run the whole job."
            )
        store.execute("DELETE FROM meta.stages WHERE stage = $name", name=self.name)
        store.execute("DELETE FROM quality.warnings WHERE stage = $name", name=self.name)
        findings = self.run(workspace)
        with store.transaction():
            for finding in findings:
                store.execute(
                    "INSERT INTO quality.warnings VALUES ($a, $b, $c, $d)",
                    a=self.name,
                    b=finding.check,
                    c=finding.severity,
                    d=finding.message,
                )
            store.execute(
                "INSERT INTO meta.stages VALUES ($name, $mark)",
                name=self.name,
                mark=self.fingerprint(*_state(workspace)),
            )
        return dg.MaterializeResult(
            metadata=stage_metadata(store, workspace.settings, self.tables, self.chart),
            check_results=list(self._check_results(findings)),
        )

    def _check_results(self, findings: list[Finding]) -> Iterator[dg.AssetCheckResult]:
        assert all(finding.check in self.checks or finding.severity == "note" for finding in findings), findings
        for name in self.checks:
            found = [finding for finding in findings if finding.check == name]
            passed = all(finding.severity == "note" for finding in found)
            yield dg.AssetCheckResult(
                check_name=name, passed=passed, severity=dg.AssetCheckSeverity.WARN, metadata=check_metadata(found)
            )

    def upstream(self) -> list["Stage"]:
        return list(dict.fromkeys(stage for dep in self.deps for stage in (*dep.upstream(), dep)))

    def fingerprint(self, settings: Settings, notes: dict[str, str], recorded: dict[str, str]) -> str:
        built_on = [*(notes.get(name) for name in self.notes), *(recorded.get(dep.name) for dep in self.deps)]
        return hashlib.sha256(repr([__version__, settings.digest(self.reads), built_on]).encode()).hexdigest()


def out_of_date(workspace: Workspace, stages: Sequence[Stage]) -> list[Stage]:
    """Those that did not last run on the present settings and on what their deps now hold."""
    settings, notes, recorded = _state(workspace)
    return [stage for stage in stages if recorded.get(stage.name) != stage.fingerprint(settings, notes, recorded)]


def _state(workspace: Workspace) -> tuple[Settings, dict[str, str], dict[str, str]]:
    notes, recorded = (dict(workspace.store.execute(f"FROM meta.{name}")) for name in ("notes", "stages"))
    return workspace.settings, notes, recorded


def stage(
    group: str, tables: Sequence[Table], **options: Any
) -> Callable[[Callable[[Workspace], list[Finding]]], Stage]:
    """Make a stage of a function, under the function's name and with its docstring."""
    return lambda run: Stage(run.__name__, run, group, tables, **options)


def _disk_message(error: Exception) -> str:
    remedy = "this user owns the project's files" if "Permission denied" in str(error) else "the disk has room"
    return (
        f"The run could not write or read its files: {error}\nThe last results are unchanged. "
        f"Check that {remedy}, and run again."
    )
