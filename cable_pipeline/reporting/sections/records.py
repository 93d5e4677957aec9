"""The report's sections on the records and the run."""

import pandas as pd

from cable_pipeline.analysis.findings import counted
from cable_pipeline.reporting.page import Block, Section, grid
from cable_pipeline.reporting.results import HEADLINES, LIFETIME_BASES, Results
from cable_pipeline.reporting.sections.blocks import table
from cable_pipeline.reporting.what_if import changed_settings


def data_quality(results: Results) -> Section:
    rejected = results.headline["rejected_rows"]
    notes = results(
        """SELECT message AS "Note" FROM quality.warnings WHERE severity = 'note' ORDER BY stage, message"""
    )
    return Section(
        "Data quality",
        "Every input row is accounted for, "
        + (f"with {counted(rejected, 'row')} rejected." if rejected else "and none is rejected."),
        [table(results, "Rows", "row_counts"), table(results, "Outages", "outages")],
        [
            grid(
                "Rejected rows", results.stored("tables/rejected"), 15, "plan.xlsx and quality.rejected_rows", rejected
            ),
            grid(
                "Latest evidence on causes",
                results.stored("tables/evidence"),
                15,
                "core.evidence",
                results.store.value("SELECT count(*) FROM core.evidence"),
            ),
            grid("Notes", notes, source="quality.warnings"),
        ],
    )


def since_the_last_run(results: Results) -> Section:
    return Section(
        "Since the last run",
        "What has changed in the headline results, the input files and the settings.",
        _changes(results),
    )


def _changes(results: Results) -> list[Block | None]:
    runs = results("FROM meta.runs ORDER BY run_number DESC LIMIT 2")
    if len(runs) < 2 or results.base:
        return []
    now, before = runs.iloc[0], runs.iloc[1]
    labels = HEADLINES | {key: f"{HEADLINES[key]} ({basis})" for key, basis in LIFETIME_BASES.items()}
    figures = pd.DataFrame(
        [(label, before[key], now[key]) for key, label in labels.items()], columns=["Figure", "Last run", "This run"]
    ).dropna(thresh=2)
    figures = figures.astype({"Last run": float, "This run": float})
    settings = changed_settings(before["settings"], now["settings"], "Last run", "This run")
    return [
        grid(
            f"Against run {before['run_number']}, of {before['published_at']} UTC",
            figures.assign(Change=(figures["This run"] - figures["Last run"]).round(6)),
        ),
        grid(
            "Input files that differ",
            results.stored("tables/changed_files", now=int(now["run_number"]), before=int(before["run_number"])),
            source="meta.run_inputs",
        ),
        grid("Settings that differ", settings, source="meta.runs"),
    ]
