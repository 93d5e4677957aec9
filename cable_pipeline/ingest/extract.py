"""Putting tonight's inputs, or an archived extract's, into the store's `raw` schema."""

import datetime
from dataclasses import replace

import pandas as pd

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.source import Loaded, Reading, read_source
from cable_pipeline.settings.records import Input, Limits
from cable_pipeline.tables.description import Table, text
from cable_pipeline.tables.inputs import INPUTS, LOADED
from cable_pipeline.tables.records import FILTERED_ROWS, REJECTED_ROWS
from cable_pipeline.warehouse.archive import Archive, Manifest
from cable_pipeline.warehouse.store import Store

SOURCES = ("gis", *(source for source in INPUTS if source != "gis"))  # the register may take its lengths from the GIS


def rejected_table(source: str) -> Table:
    return replace(
        REJECTED_ROWS,
        name=f"raw.{source}_rejected",
        columns=(*REJECTED_ROWS.columns, text("row_id", "Its id; or all its text, if it has no cells.").optional),
    )


def filtered_table(source: str) -> Table:
    return replace(FILTERED_ROWS, name=f"raw.{source}_filtered")


def stage_source(
    store: Store, source: str, spec: Input | None, datasets: list[Dataset], reading: Reading
) -> Loaded | None:
    """Read an input into its raw tables. An input that is not configured leaves them empty."""
    if spec and source == "register" and store.note("files:gis"):
        lengths = "SELECT segment_id, round(sum(length), 9) AS km FROM raw.gis GROUP BY segment_id"
        reading = replace(reading, route_km=lambda: store.frame(lengths).set_index("segment_id")["km"])
    loaded = read_source(source, spec, datasets, reading) if spec else None
    store.write(LOADED[source], loaded.rows if loaded else [])
    store.write(rejected_table(source), loaded.rejected.assign(source=source) if loaded else [])
    store.write(filtered_table(source), loaded.filtered.assign(source=source) if loaded else [])
    store.keep_note(f"files:{source}", {dataset.name: dataset.hashes for dataset in datasets})
    store.keep_note(f"rows_read:{source}", loaded.rows_read if loaded else None)
    return loaded


def refuse_unusable(source: str, spec: Input, loaded: Loaded, max_rejected_share: float) -> None:
    """Stop if too many rows are bad, or if `keep` leaves none."""
    considered = len(loaded.rows) + len(loaded.rejected)
    if len(loaded.rejected) > max_rejected_share * considered:
        raise InputError(
            f"{spec.path}: {len(loaded.rejected):,} of {considered:,} rows are rejected, more than "
            f"{max_rejected_share:.0%}.\n"
            + "\n".join(commonest_reasons(loaded.rejected))
            + f"\nMend the file or [inputs.{source}] in cable.toml, or raise quality.max_rejected_share."
        )
    if spec.keep and len(loaded.filtered) and not considered:
        raise InputError(
            f"{spec.path}: "
            f"`keep` leaves none of its {loaded.rows_read:,} rows ({loaded.filtered['reason'].mode()[0]}). "
            f"Correct it under [inputs.{source}] in cable.toml."
        )


def commonest_reasons(rejected: pd.DataFrame, most: int = 5) -> list[str]:
    kinds = rejected["column_name"].fillna("") + rejected["reason"].str.replace(r"\d+", "", regex=True)
    groups = sorted((rows for _, rows in rejected.groupby(kinds)), key=len, reverse=True)[:most]
    return [
        f"  {first.file}, line {first.line}{'' if pd.isna(first.column_name) else f', {first.column_name}'} "
        f'"{first.value[:40]}": {first.reason}' + (f" (and {len(rows) - 1:,} more like it)" if len(rows) > 1 else "")
        for rows in groups
        for first in [rows.iloc[0]]
    ]


def archived_datasets(archive: Archive, manifest: Manifest, source: str) -> list[Dataset]:
    return [
        Dataset(name, {member: archive.content(digest) for member, digest in members.items()})
        for name, members in manifest.files.get(source, {}).items()
    ]


def stage_archived(archive: Archive, manifest: Manifest, sources: tuple[str, ...], limits: Limits) -> Store:
    """A scratch store with these inputs of an archived extract, read as they were on the day."""
    store = Store.in_memory()
    reading = Reading(limits, datetime.date.fromisoformat(manifest.read_on), manifest.factor_columns)
    for source in sources:
        spec = Input.model_validate(manifest.inputs[source]) if source in manifest.inputs else None
        stage_source(store, source, spec, archived_datasets(archive, manifest, source), reading)
    return store
