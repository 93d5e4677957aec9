"""Putting tonight's inputs, or an archived extract's, into the store's `raw` schema."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Self

import pandas as pd

from cable_pipeline.errors import InputError, PipelineError
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.source import Loaded, Reading, read_source
from cable_pipeline.settings.records import Input, Limits
from cable_pipeline.tables.description import Table, text
from cable_pipeline.tables.inputs import INPUTS, LOADED
from cable_pipeline.tables.records import FILTERED_ROWS, REJECTED_ROWS
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.manifest import Manifest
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
    loaded = read_source(source, spec, datasets, reading) if spec else None
    store.write(LOADED[source], loaded.rows if loaded else [])
    store.write(rejected_table(source), loaded.rejected.assign(source=source) if loaded else [])
    store.write(filtered_table(source), loaded.filtered.assign(source=source) if loaded else [])
    store.keep_note(f"files:{source}", {dataset.name: dataset.hashes for dataset in datasets})
    store.keep_note(f"rows_read:{source}", loaded.rows_read if loaded else None)
    return loaded


def route_km(store: Store) -> pd.Series:
    """The lengths that a register may take from the GIS in this store."""
    lengths = "SELECT segment_id, round(sum(length), 9) AS km FROM raw.gis GROUP BY segment_id"
    return store.frame(lengths).set_index("segment_id")["km"]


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


def packed_contents(archive: Archive, source: str, datasets: list[Dataset]) -> dict[Path, bytes]:
    """What the archive must write to hold these files, each against its last version if it has one."""
    if archive.read_only:
        return {}
    last = next((other.files[source] for other in reversed(archive.every_extract()) if source in other.files), {})
    by_name = {member: digest for members in last.values() for member, digest in members.items()}
    by_suffix = {Path(member).suffix: digest for member, digest in by_name.items()}
    packed: dict[Path, bytes] = {}
    for dataset in datasets:
        for member, content in dataset.members.items():
            previous = by_name.get(member) or by_suffix.get(Path(member).suffix)
            packed |= archive.contents.pack(dataset.hashes[member], content, previous)
    return packed


def archived_datasets(archive: Archive, manifest: Manifest, source: str) -> list[Dataset]:
    def content(name: str, digest: str) -> bytes:
        if (found := archive.contents.read(digest)) is None:
            dates = dict.fromkeys(other.date for other in archive.extracts() if digest in other.content(source))
            raise PipelineError(
                f"The archived copy of {name} ({digest} in {archive.contents.folder}), or one that it rests on, is "
                "missing or damaged. Restore the folder from a backup, or withdraw the extracts that need it: "
                f"{', '.join(dates) or manifest.date}."
            )
        return found

    return [
        Dataset(name, {member: content(member, digest) for member, digest in members.items()})
        for name, members in manifest.files.get(source, {}).items()
    ]


class Rereading:
    """An earlier extract's inputs in a scratch store, each read when first asked for, as it was read on its day."""

    def __init__(self, manifest: Manifest, datasets: Callable[[str], list[Dataset]], limits: Limits) -> None:
        self._manifest, self._datasets, self._limits = manifest, datasets, limits
        self._store, self._staged = Store.in_memory(), set[str]()

    @classmethod
    def of(cls, archive: Archive, manifest: Manifest, limits: Limits) -> Self:
        return cls(manifest, lambda source: archived_datasets(archive, manifest, source), limits)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._store.close()

    @property
    def loaded_rows(self) -> dict[str, int]:
        """Of each input that has been read."""
        return {source: self._store.count(LOADED[source]) for source in sorted(self._staged)}

    def staged(self, source: str) -> Store:
        """The scratch store, with this input in its raw tables."""
        if source not in self._staged:
            manifest = self._manifest
            reading = Reading(self._limits, datetime.date.fromisoformat(manifest.read_on), manifest.factor_columns)
            if source == "register" and "gis" in manifest.inputs:
                reading = replace(reading, route_km=lambda: route_km(self.staged("gis")))
            spec = Input.model_validate(manifest.inputs[source])
            stage_source(self._store, source, spec, self._datasets(source), reading)
            self._staged.add(source)
        return self._store
