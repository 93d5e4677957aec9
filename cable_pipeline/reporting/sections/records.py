"""The report's sections on the records and the run."""

import json

import pandas as pd

from cable_pipeline.reporting.page import Block, Section, grid
from cable_pipeline.reporting.results import HEADLINES, Results
from cable_pipeline.reporting.sections.blocks import table


def data_quality(results: Results) -> Section:
    return Section(
        "Data quality",
        "Every input row is loaded, filtered or rejected.",
        [
            table(results, "Rows", "row_counts"),
            table(results, "Outages", "outages"),
            grid(
                "Rejected rows",
                results.stored("tables/rejected"),
                15,
                "plan.xlsx and quality.rejected_rows",
                results.headline["rejected_rows"],
            ),
            grid(
                "Latest evidence on causes",
                results.stored("tables/evidence"),
                15,
                "core.evidence",
                results.store.value("SELECT count(*) FROM core.evidence"),
            ),
            grid(
                "Notes",
                results.warnings.loc[results.warnings["severity"] == "note", ["message"]].set_axis(["Note"], axis=1),
                source="quality.warnings",
            ),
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
    if len(runs) < 2:
        return []
    now, before = runs.iloc[0], runs.iloc[1]
    figures = pd.DataFrame(
        [(label, before[key], now[key]) for key, label in HEADLINES.items()], columns=["Figure", "Last run", "This run"]
    ).dropna(thresh=2)
    figures = figures.astype({"Last run": float, "This run": float})
    old, new = (
        pd.Series(pd.json_normalize(json.loads(run["settings"])).to_dict("records")[0], dtype=object).map(json.dumps)
        for run in (before, now)
    )
    keys = (
        pd.concat([old, new], axis=1, keys=["Last run", "This run"]).fillna("not set").rename_axis("Key").reset_index()
    )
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
        grid("Settings that differ", keys[keys["Last run"] != keys["This run"]], source="meta.runs"),
    ]
