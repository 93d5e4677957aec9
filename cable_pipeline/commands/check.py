"""`cable-pipeline check`: the stages up to the life data, in memory."""

from pathlib import Path

from cable_pipeline.analysis.fits.catalog import design_mechanisms
from cable_pipeline.analysis.fits.selection import free_parameters
from cable_pipeline.analysis.plan.constraints import yearly_budgets
from cable_pipeline.analysis.policies.staged_decisions import decide_stages
from cable_pipeline.analysis.records import extracts
from cable_pipeline.analysis.records.failures import link_failures
from cable_pipeline.analysis.records.life_data import derive_life_data
from cable_pipeline.analysis.records.segments import link_segments
from cable_pipeline.analysis.sensitivity.compute import check_cluster
from cable_pipeline.analysis.study import first_year
from cable_pipeline.errors import printable
from cable_pipeline.ingest.extract import commonest_reasons
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.reporting.summary import count_lines, wrapped
from cable_pipeline.settings import load_project
from cable_pipeline.tables.records import REJECTED_ROWS
from cable_pipeline.warehouse.store import Store


def main(folder: Path, overrides: list[str], accept_shrink: bool) -> None:
    project = load_project(folder, overrides)
    settings, store = project.settings, Store.in_memory()
    intake = Intake(project, accept_shrink=accept_shrink, read_only=True)
    findings = extracts.read_all(store, intake)
    for step in (link_segments, link_failures, derive_life_data, decide_stages):
        findings += step(store, settings)
    for name in {
        *settings.types,
        *(name for (name,) in store.execute("SELECT DISTINCT cable_type FROM core.type_names")),
    }:
        own = settings.for_type(name)
        free_parameters(own.hazard, name)
        if own.engineering.insulation:
            design_mechanisms(own.engineering, project.folder, name)
    check_cluster(settings.operations)
    yearly_budgets(settings.budget, first_year(store))
    rejected = store.read(REJECTED_ROWS)
    lines = [*count_lines(store), *(commonest_reasons(rejected, 10) if len(rejected) else [])]
    lines += [line for finding in findings for line in wrapped(f"{finding.severity.capitalize()}: {finding.message}")]
    lines.append("The settings and inputs can be read. Only a run tries the fits, the policies and the plan.")
    print("\n".join(map(printable, lines)))
