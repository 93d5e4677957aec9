"""A run's work on the history: judging tonight's inputs, and folding in and archiving what is new."""

import datetime
from dataclasses import dataclass, field, replace

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.extract import Rereading, archived_datasets, packed_contents
from cable_pipeline.ingest.history.arrival import Delivery, Verdict, judge, tonights_manifest
from cable_pipeline.ingest.history.corrections import corrections
from cable_pipeline.ingest.history.known import statement
from cable_pipeline.ingest.history.piles import Pile, export_day
from cable_pipeline.ingest.history.replay import Replay
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.warehouse.archive import Archive, Correction
from cable_pipeline.warehouse.manifest import Manifest
from cable_pipeline.warehouse.store import Store

FEW_ROWS = 10  # losing fewer than this is never implausible


@dataclass
class Night:
    """What became of tonight's inputs."""

    verdict: Verdict
    records_end: datetime.date | None = None
    corrections: list[Correction] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)  # why each earlier file of a pile was passed over
    shortfalls: list[str] = field(default_factory=list)  # of the archived extracts that now give fewer rows


def take_in(store: Store, intake: Intake) -> Night:
    """Bring `known` up to the inputs in the store's raw tables, and the archive with it."""
    archive, replay = intake.archive, Replay(store, intake)
    if not intake.accept_shrink:
        _refuse_lost_extracts(store, archive)
    if intake.archived:
        night = Night(Verdict.KNOWN)
        factors = intake.project.settings.factor_columns  # the one way of reading that is not under [inputs]
        night.corrections = _settle_earlier(store, intake, replay, replace(intake.archived, factor_columns=factors))
    else:
        night = _take_in_files(store, intake, replay)
    night.records_end = _records_end(store, intake)
    if intake.accept_shrink:
        replay.accept_shortfalls()
    night.shortfalls = replay.shortfalls()
    if not intake.read_only:
        store.keep_note("archived", list(archive.inventory()))
    store.keep_note("extracts", replay.key)
    return night


def _take_in_files(store: Store, intake: Intake, replay: Replay) -> Night:
    archive, deliveries = intake.archive, Delivery.of(store, intake)
    tonight = tonights_manifest(store, intake, deliveries.get("register"))
    night = Night(judge(archive, tonight, deliveries))
    if night.verdict is Verdict.LOOK_BACK:
        earlier = [manifest for manifest in archive.extracts() if manifest.date < (tonight.records_end or "")]
        replay.bring_up(earlier)
        replay.add(tonight, earlier, lambda _: store)
        return night

    night.corrections = _settle_earlier(store, intake, replay, tonight)
    if night.verdict is Verdict.NEW:
        night.unreadable = _catch_up(intake, replay, tonight, deliveries)
        tonight = tonights_manifest(store, intake, deliveries.get("register"))  # after any that were caught up on
        replay.add(tonight, archive.extracts(), lambda _: store, lambda: _refuse_shrunken(store, intake))
        end = _records_end(store, intake)
        _record(archive, replay, replace(tonight, records_end=end.isoformat() if end else None))
    return night


def _settle_earlier(store: Store, intake: Intake, replay: Replay, tonight: Manifest) -> list[Correction]:
    """Bring `known` up to the archived extracts, read as tonight's settings correct them."""
    found = corrections(store, intake.archive, tonight, intake.project.settings.limits)
    intake.archive.correct(found)
    replay.bring_up(intake.archive.extracts())
    return found


def _record(archive: Archive, replay: Replay, manifest: Manifest) -> None:
    archive.record(manifest)
    replay.keep_snapshot(len(archive.extracts()))


def _records_end(store: Store, intake: Intake) -> datetime.date | None:
    settings = intake.project.settings
    return settings.study.records_end or store.value(statement("records_end"), has_outages="outages" in settings.inputs)


def _catch_up(intake: Intake, replay: Replay, tonight: Manifest, deliveries: dict[str, Delivery]) -> list[str]:
    """Make an extract of each register that piled up unread before tonight's. Gives the faults of those that fail."""
    archive, faults = intake.archive, []
    registers, routes = (deliveries[source].pile if source in deliveries else [] for source in ("register", "gis"))
    for back in range(len(registers), 1, -1):
        try:
            files = {"register": Pile(intake, "register").read(registers[-back])}
            if "gis" in tonight.inputs:
                files["gis"] = Pile(intake, "gis").read(routes[max(len(routes) - back, 0)] if routes else None)
            manifest = _piled_manifest(archive, tonight, files)
            if all(other.content("register") != manifest.content("register") for other in archive.every_extract()):
                _add_piled(intake, replay, manifest, files)
        except InputError as fault:
            faults.append(str(fault))
    return faults


def _piled_manifest(archive: Archive, tonight: Manifest, files: dict[str, list[Dataset]]) -> Manifest:
    """These files, beside the other inputs of the extract before."""
    last = archive.extracts()[-1] if archive.extracts() else replace(tonight, inputs={}, files={}, last_outage_on=None)
    date = min(export_day(files["register"]).isoformat(), tonight.date)
    return replace(
        tonight,
        name=archive.next_name(date),
        date=date,
        date_at_most=date,
        inputs=last.inputs | {source: tonight.inputs[source] for source in files},
        files=last.files | {source: {part.name: part.hashes for part in parts} for source, parts in files.items()},
        last_outage_on=last.last_outage_on,
        records_end=None,
        is_end_stated=False,
    )


def _add_piled(intake: Intake, replay: Replay, manifest: Manifest, files: dict[str, list[Dataset]]) -> None:
    archive = intake.archive

    def datasets(source: str) -> list[Dataset]:
        return files.get(source) or archived_datasets(archive, manifest, source)

    with Rereading(manifest, datasets, intake.project.settings.limits) as rereading:
        replay.add(manifest, archive.extracts(), rereading.staged)
        manifest = replace(manifest, loaded_rows=rereading.loaded_rows)
    for source, parts in files.items():
        archive.contents.keep(packed_contents(archive, source, parts))
    _record(archive, replay, manifest)


def _refuse_lost_extracts(store: Store, archive: Archive) -> None:
    if lost := sorted(set(store.note("archived") or []) - set(archive.inventory())):
        dates = [name.rpartition("_")[2] for name in lost if name[0].isdigit()]
        what = f"{len(dates)} of its extracts, from {dates[0]} to {dates[-1]}" if dates else lost[0]
        raise InputError(
            f"{archive.folder} has lost {what}. "
            "Restore it from a backup; or to go on without that history, run once with --accept-shrink."
        )


def _refuse_shrunken(store: Store, intake: Intake) -> None:
    settings = intake.project.settings
    for source, lost, before in [] if intake.accept_shrink else store.execute(statement("losses")):
        if lost >= FEW_ROWS and lost > settings.quality.max_shrink_share * before:
            raise InputError(
                f"{settings.inputs[source].path} has lost {lost:,} of the {before:,} rows that the {source} had "
                f"before ({lost / before:.0%}), so it may be cut short. Export it again. If the loss is real, run once "
                "with --accept-shrink. If the earlier file was the wrong one, withdraw its extract."
            )
