"""Running a stage, or keeping its tables where nothing that they were made from has changed.

That is the code, the stages before it, the settings that it read, and the facts that it took from files or the clock.
A stage runs only if all that lies upstream of it is current, so a partial rerun can never publish a mixture.
"""

import datetime
import hashlib
import json
import uuid
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.stage import Stage, Task
from cable_pipeline.assets.graph import STAGES
from cable_pipeline.assets.memory import give_back
from cable_pipeline.assets.metadata import EXAMPLE_ROWS, shown_rows
from cable_pipeline.assets.workspace import Workspace
from cable_pipeline.errors import InputError
from cable_pipeline.reporting.charts.frame import draw_and_keep
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.stages import CHARTS, published
from cable_pipeline.settings.watching import Reading, as_key, reading_from
from cable_pipeline.warehouse.code_version import code_version
from cable_pipeline.warehouse.provenance import Provenance, forget, record


@dataclass(frozen=True)
class Outcome:
    provenance: Provenance
    findings: list[Finding]
    reason: str | None  # why it ran; None if its tables are kept


def bring_up(stage: Stage, workspace: Workspace) -> Outcome:
    """Make the stage's tables current."""
    workspace.open()
    store, watch = workspace.store, workspace.watch
    _refuse_mixing(stage, workspace)
    if stage.looks_outside:  # a look may write to the store, so the stage is not whole again until it is recorded below
        forget(store, stage.name)
    with watch.noting() as looked_at:
        task = stage.task(workspace)
    if reason := _reason_to_run(stage, task, workspace):
        _make(stage, task, workspace)
    # Some findings of a kept stage are tonight's own, such as that an export has stalled.
    provenance = replace(workspace.provenances[stage.name], looked_at=_answered(looked_at, workspace))
    findings = [*task.findings, *map(_finding_from, provenance.findings)]
    if reason or stage.looks_outside:
        with store.transaction():
            _replace_warnings(stage, findings, workspace)
            record(store, stage.name, provenance)
    workspace.provenances[stage.name] = provenance
    workspace.current.add(stage)
    assert all(finding.check in stage.checks or finding.severity == "note" for finding in findings), findings
    return Outcome(provenance, findings, reason)


def _refuse_mixing(stage: Stage, workspace: Workspace) -> None:
    unchecked = [earlier for earlier in stage.upstream() if earlier not in workspace.current]
    if stale := [earlier.name for earlier in unchecked if _is_stale(earlier, workspace)]:
        raise InputError(
            f"{stage.name} would mix results of different inputs: {', '.join(stale)} did not run on the present "
            "files and settings. Materialize from there, or run the whole job."
        )
    workspace.current.update(unchecked)


def _is_stale(stage: Stage, workspace: Workspace) -> bool:
    """For a stage that this run leaves out, and that so cannot look at its files again."""
    return bool(_outdated_by(stage, workspace) or _changed(workspace.provenances[stage.name].looked_at, workspace))


def _reason_to_run(stage: Stage, task: Task, workspace: Workspace) -> str | None:
    if workspace.options.force:
        return "the run is forced"
    if reason := _outdated_by(stage, workspace):
        return reason
    return task.due if workspace.provenances[stage.name].facts == _digest(task.facts) else "its input has changed"


def _outdated_by(stage: Stage, workspace: Workspace) -> str | None:
    """What has changed since its tables were made, as far as the store and the settings show."""
    if (last := workspace.provenances.get(stage.name)) is None:
        return "it has no finished tables"
    if last.code != code_version():
        return "the code or a library has changed"
    if newer := [name for name, version in _built_on(stage, workspace).items() if last.built_on.get(name) != version]:
        return f"{listed(newer, 3)} ran since"
    if changed := _changed(last.settings, workspace):
        keys = sorted(changed - {""}, key=lambda key: (key.startswith("types."), key))
        return f"the settings have changed{f': {listed(keys, 3)}' if keys else ''}"
    return None


def _answered(readings: set[Reading], workspace: Workspace) -> list[Any]:
    return [[reading, workspace.watch.answer(reading)] for reading in list(readings)]


def _changed(answered: list[Any], workspace: Workspace) -> set[str]:
    readings = ((reading_from(steps), answer) for steps, answer in answered)
    return {as_key(reading) for reading, answer in readings if workspace.watch.answer(reading) != answer}


def _make(stage: Stage, task: Task, workspace: Workspace) -> None:
    store, watch = workspace.store, workspace.watch
    forget(store, stage.name)
    workspace.provenances.pop(stage.name, None)
    workspace.current -= {stage, *(later for later in STAGES if stage in later.upstream())}
    if stage is published:  # it needs none of what the analysis shares
        store.memo.clear()
    give_back()
    with watch.noting() as readings:
        findings = task.make()
        if chart := CHARTS.get(stage):
            draw_and_keep(chart, Results(store, workspace.settings))
    workspace.provenances[stage.name] = Provenance(
        version=uuid.uuid4().hex,
        made_at=datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M:%S UTC"),
        run_id=workspace.run_id,
        code=code_version(),
        built_on=_built_on(stage, workspace),
        settings=_answered(readings, workspace),
        looked_at=[],
        facts=_digest(task.facts),
        findings=[_as_kept(finding) for finding in findings],
    )


def _built_on(stage: Stage, workspace: Workspace) -> dict[str, str]:
    records = workspace.provenances
    return {dep.name: records[dep.name].version if dep.name in records else "none" for dep in stage.deps}


def _replace_warnings(stage: Stage, findings: list[Finding], workspace: Workspace) -> None:
    workspace.store.execute("DELETE FROM quality.warnings WHERE stage = $stage", stage=stage.name)
    for finding in findings:
        workspace.store.execute(
            "INSERT INTO quality.warnings VALUES ($stage, $name, $severity, $message)",
            stage=stage.name,
            name=finding.check,
            severity=finding.severity,
            message=finding.message,
        )


def _as_kept(finding: Finding) -> dict[str, Any]:
    if finding.rows is None:
        return vars(finding)
    rows = {"columns": list(finding.rows.columns), "data": shown_rows(finding.rows.head(EXAMPLE_ROWS))}
    return {**vars(finding), "rows": rows}


def _finding_from(kept: dict[str, Any]) -> Finding:
    return replace(Finding(**kept), rows=kept["rows"] and pd.DataFrame(**kept["rows"], dtype=object))


def _digest(facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()
