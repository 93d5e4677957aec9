"""Folding each extract into what the earlier ones knew.

The schema `settled` holds the extracts dated before tonight's, and `history` holds those and tonight's. So a second
extract of one date starts again from `settled`, and the next night's starts from `history`. Whenever neither matches
the archive (a withdrawal, a lost store), the earlier extracts are read again.
"""

import datetime
import hashlib
from dataclasses import replace

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.extract import SOURCES, rejected_table, stage_archived
from cable_pipeline.settings import Settings
from cable_pipeline.tables.description import Table, day
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.warehouse.archive import Archive, Manifest
from cable_pipeline.warehouse.store import Store, create_statement, sql_file

ACCUMULATED = ("gis", "register", "outages", "diagnostics", "evidence")
FEW_CORRECTIONS = 2  # outages that an extract may take back without a warning
_CORRECTED_DAYS = 31  # when the latest outages are taken back, the records keep an end that lies this near
FEW_ROWS = 10  # losing fewer than this is never implausible


def history_table(source: str, schema: str = "history") -> Table:
    seen = (
        day("first_seen_on", "The first extract with its id."),
        day("vanished_on", "The first without it.").optional,
    )
    return replace(
        LOADED[source], name=f"{schema}.{source}", columns=LOADED[source].columns + seen * (source == "register")
    )


def tonight(store: Store, settings: Settings, date: datetime.date, today: datetime.date) -> Manifest:
    """The manifest of the inputs now in the store."""
    return Manifest(
        date.isoformat(),
        today.isoformat(),
        {source: spec.model_dump(exclude_unset=True) for source, spec in settings.inputs.items()},
        {source: store.note(f"files:{source}") for source in SOURCES if source in settings.inputs},
        settings.factor_columns,
        settings.quality.second_life_years,
    )


def undated_end(
    store: Store, archive: Archive, settings: Settings, *, accept_shrink: bool = False
) -> datetime.date | None:
    """The end of the records where the settings give none: the latest day in the inputs, if that has not moved back."""
    end, extracts = store.value(sql_file("records/core/window")), archive.extracts()
    if not (end and extracts and end < (known := datetime.date.fromisoformat(extracts[-1].date))):
        return end
    latest, keeps_end = extracts[-1], (known - end).days <= _CORRECTED_DAYS
    if not accept_shrink and _is_new_export(latest, tonight(store, settings, end, end), "outages"):
        lost = stage_archived(archive, latest, ("outages",), settings.limits).value(
            "SELECT count(*) FROM raw.outages WHERE occurred_on > $end", end=end
        )
        if lost > FEW_CORRECTIONS:
            remedy = "run once with --accept-shrink" if keeps_end else f"withdraw the extracts dated after {end}"
            raise InputError(
                f"{settings.inputs['outages'].path} ends on {end}, but the extract of {known} had {lost:,} outages "
                f"after that day, so it may be cut short. Export it again; or if the loss is real, {remedy}."
            )
    return known if keeps_end else end


def record(store: Store, archive: Archive, manifest: Manifest) -> None:
    """Archive tonight's extract, unless it looks back to before a later one: its files are then not of its date."""
    if all(other.date <= manifest.date for other in archive.extracts()):
        archive.record(manifest)
    store.keep_note("archived", [other.date for other in archive.extracts()])


def fold(
    store: Store, archive: Archive, manifest: Manifest, settings: Settings, *, accept_shrink: bool = False
) -> Manifest:
    """Bring `history` up to the extract in `raw`. Gives the manifest to archive once the store has committed."""
    extracts = archive.extracts()
    shelved = {other.date for other in (*extracts, *archive.withdrawn())}
    if (missing := sorted(set(store.note("archived") or []) - shelved)) and not accept_shrink:
        raise InputError(
            f"{archive.folder} has lost {len(missing)} of its extracts, from {missing[0]} to {missing[-1]}. "
            "Restore it from a backup; or to go on without their history, run once with --accept-shrink."
        )
    earlier = [other for other in extracts if other.date < manifest.date]
    replaced = next((other for other in extracts if other.date == manifest.date), None)
    unchanged = replaced is not None and replaced.files == manifest.files
    if replaced and replace(manifest, read_on=replaced.read_on) == replaced:
        manifest = replaced
    if not unchanged and any(
        other.files == manifest.files and other.date == manifest.date for other in archive.withdrawn()
    ):
        raise InputError(
            f"The input files are those of the extract of {manifest.date}, which was withdrawn. "
            "Put good files in their "
            f"place, run with --from-archive, or take it back with `cable-pipeline withdraw DIR {manifest.date} "
            "--undo`."
        )
    _settle(store, archive, earlier, settings)
    _fold_in(store, store, manifest)
    if not (accept_shrink or unchanged):
        _refuse_shrunken(store, archive, manifest, replaced, settings)
    _mark(store, "history", [*earlier, manifest])
    for source in ACCUMULATED:
        if source not in manifest.inputs and store.count(history_table(source)):
            # An input that is no longer configured stays in the archive's history but out of the results.
            store.write(history_table(source), [])
            _mark(store, "history", None)
    return manifest


def _chain(extracts: list[Manifest]) -> str:
    return hashlib.sha256("".join(manifest.digest for manifest in extracts).encode()).hexdigest()


def _mark(store: Store, schema: str, extracts: list[Manifest] | None) -> None:
    store.execute("DELETE FROM meta.folded WHERE schema_name = $schema", schema=schema)
    if extracts is not None:
        store.execute("INSERT INTO meta.folded VALUES ($schema, $digest)", schema=schema, digest=_chain(extracts))


def _settle(store: Store, archive: Archive, earlier: list[Manifest], settings: Settings) -> None:
    folded = dict(store.execute("SELECT schema_name, digest FROM meta.folded"))
    if folded.get("settled") == _chain(earlier):
        return
    if folded.get("history") == _chain(earlier):
        _promote(store)
    else:
        start = len(earlier) - 1 if earlier and folded.get("settled") == _chain(earlier[:-1]) else 0
        for source in ACCUMULATED if start == 0 else ():
            store.execute(create_statement(history_table(source, "settled")))
        for manifest in earlier[start:]:
            scratch = stage_archived(archive, manifest, ACCUMULATED, settings.limits)
            _fold_in(store, scratch, manifest)
            scratch.close()
            _promote(store)
    _mark(store, "settled", earlier)


def _promote(store: Store) -> None:
    for source in ACCUMULATED:
        store.build(history_table(source, "settled"), f"FROM history.{source}")


def _fold_in(store: Store, staged: Store, manifest: Manifest) -> None:
    for source in ACCUMULATED:
        if source not in manifest.inputs:
            store.build(history_table(source), f"FROM settled.{source}")
            continue
        store.build(
            history_table(source),
            sql_file(f"records/history/{source}"),
            incoming=staged.query(f"FROM raw.{source}").to_arrow_table(),
            rejected=staged.query(
                sql_file("records/history/rejected_ids"), rejected_table=rejected_table(source).name
            ).to_arrow_table(),
            extract_date=datetime.date.fromisoformat(manifest.date),
            second_life_years=manifest.second_life_years,
        )
        store.connection.unregister("incoming")


def _is_new_export(before: Manifest, now: Manifest, source: str) -> bool:
    """Other files, read in the same way. One that is read in another way belongs to a user who is still setting up."""
    return (
        source in now.inputs
        and {**before.inputs.get(source, {}), "path": ""} == {**now.inputs[source], "path": ""}
        and before.files.get(source) != now.files[source]
    )


def _refuse_shrunken(
    store: Store, archive: Archive, manifest: Manifest, replaced: Manifest | None, settings: Settings
) -> None:
    changes = store.execute(sql_file("records/history/changes"))
    losses = [(source, before, gone + overwritten) for source, before, gone, overwritten in changes]
    for source in ("register", "outages"):
        if replaced and _is_new_export(replaced, manifest, source):
            before = stage_archived(archive, replaced, ("gis", source), settings.limits).count(LOADED[source])
            losses.append((source, before, before - store.count(LOADED[source])))
    for source, before, lost in losses:
        if lost >= FEW_ROWS and lost > settings.quality.max_shrink_share * before:
            raise InputError(
                f"{manifest.inputs[source]['path']} has lost {lost:,} of the {before:,} rows that the {source} had "
                f"before ({lost / before:.0%}), so it may be cut short. Export it again; or if the loss is real, "
                "run once with --accept-shrink."
            )
