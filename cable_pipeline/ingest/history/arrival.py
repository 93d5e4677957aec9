"""The one place that decides what a new extract is, and which day it speaks for.

Three times are kept apart. Extracts are ordered by when they were read. Each has a date, the day that its register
speaks for, which dates retirements. The end of the records belongs to a run, and has no say in what is kept.
"""

import datetime
import enum
from dataclasses import asdict, dataclass, replace

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.extract import SOURCES, rejected_table
from cable_pipeline.ingest.history.known import ACCUMULATED, statement
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.tables.inputs import LOADED
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.manifest import Files, Manifest, content_of
from cable_pipeline.warehouse.store import Store

_CURRENT = datetime.timedelta(days=90)  # files written this soon after their latest event are no old export


class Verdict(enum.Enum):
    NEW = enum.auto()  # other content than the last extract's, even on the same day
    KNOWN = enum.auto()  # the last extract again, under whatever file names and settings
    LOOK_BACK = enum.auto()  # files that end before the history does, run with an earlier `records_end`


@dataclass(frozen=True)
class Delivery:
    """How an input's files came, beyond their content. The stage that reads them leaves this for `take_in`."""

    written_on: str
    named_on: str | None  # the latest day in their names
    pile: list[dict[str, str]]  # as `Pile.deliveries` gives it
    withheld: Files | None  # the files that came, where those of the last extract were read instead

    def keep(self, store: Store, source: str) -> None:
        store.keep_note(f"delivery:{source}", asdict(self))

    @classmethod
    def of(cls, store: Store, intake: Intake) -> dict[str, "Delivery"]:
        """By input."""
        notes = {source: store.note(f"delivery:{source}") for source in intake.project.settings.inputs}
        return {source: cls(**note) for source, note in notes.items() if note}


def judge(archive: Archive, tonight: Manifest, deliveries: dict[str, Delivery]) -> Verdict:
    withheld = {source: delivery.withheld for source, delivery in deliveries.items() if delivery.withheld}
    extracts, delivered = archive.extracts(), replace(tonight, files=tonight.files | withheld)
    last = extracts[-1] if extracts else None
    if not (last and last.has_content_of(delivered)):
        _refuse_withdrawn(archive, delivered)
    if last is None:
        return Verdict.NEW
    if last.has_content_of(tonight):
        days_have_come = tonight.postdated_rows < last.postdated_rows and tonight.read_on > last.read_on
        return Verdict.NEW if days_have_come else Verdict.KNOWN
    if tonight.is_end_stated and tonight.records_end and tonight.last_outage_on:
        is_overtaken = tonight.records_end < (last.last_outage_on or "") <= tonight.read_at
        if is_overtaken and tonight.last_outage_on <= tonight.records_end:
            return Verdict.LOOK_BACK
    return Verdict.NEW


def _refuse_withdrawn(archive: Archive, delivered: Manifest) -> None:
    for bad in archive.withdrawn():
        if bad.has_content_of(delivered):
            number = archive.every_extract().index(bad) + 1
            raise InputError(
                f"The input files are those of the extract of {bad.date}, which was withdrawn. Put good files in their "
                f"place, run with --from-archive, or take it back with `cable-pipeline withdraw DIR --extract {number} "
                "--undo`."
            )


@dataclass(frozen=True)
class Suspicion:
    """A file came with an extract that was withdrawn, and may be why."""

    withdrawn: Manifest
    is_withheld: bool  # so the last extract's file is read in its place


def suspicion(archive: Archive, source: str, files: Files) -> Suspicion | None:
    """A withdrawal does not say which file was bad. It is taken to be the only new one, or else the register."""
    content, every, extracts = content_of(files), archive.every_extract(), archive.extracts()
    for bad in reversed(archive.withdrawn()):
        if bad.content(source) != content:
            continue
        later = {manifest.name for manifest in every[every.index(bad) :]}
        before = [manifest for manifest in extracts if manifest.name not in later][-1:]
        around = before + [manifest for manifest in extracts if manifest.name in later]
        new = {name for name in bad.files if all(bad.content(name) != other.content(name) for other in around)}
        if source in new:
            can_withhold = bool(extracts) and source in extracts[-1].files
            return Suspicion(bad, can_withhold and (source == "register" or new == {source}))
    return None


def unchanged_since(archive: Archive, source: str, files: Files) -> datetime.datetime | None:
    """When this content was first read, if the last extract has it."""
    since, content = None, content_of(files)
    for manifest in reversed(archive.extracts()):
        if manifest.content(source) != content:
            break
        since = datetime.datetime.fromisoformat(manifest.read_at)
    return since


def tonights_manifest(store: Store, intake: Intake, register: Delivery | None) -> Manifest:
    """Of the inputs that are now in the store's raw tables."""
    settings = intake.project.settings
    [(last_outage_on, last_event_on)] = store.execute(statement("latest_days"))
    date, date_at_most = _dates(intake, register, last_event_on)
    postdated = " UNION ALL ".join(f"FROM {rejected_table(source).name}" for source in ACCUMULATED)
    end = settings.study.records_end
    return Manifest(
        name=intake.archive.next_name(date.isoformat()),
        read_at=intake.now.isoformat(" ", "seconds"),
        read_on=intake.today.isoformat(),
        date=date.isoformat(),
        date_at_most=date_at_most.isoformat(),
        inputs={source: spec.model_dump(exclude_defaults=True) for source, spec in settings.inputs.items()},
        files={source: store.note(f"files:{source}") for source in SOURCES if source in settings.inputs},
        factor_columns=settings.factor_columns,
        last_outage_on=last_outage_on and last_outage_on.isoformat(),
        postdated_rows=store.value(f"SELECT count(*) FROM ({postdated}) WHERE contains(reason, 'in the future')"),
        records_end=end.isoformat() if end else None,
        is_end_stated=end is not None,
        loaded_rows={source: store.count(LOADED[source]) for source in ACCUMULATED if source in settings.inputs},
    )


def _dates(
    intake: Intake, register: Delivery | None, last_event_on: datetime.date | None
) -> tuple[datetime.date, datetime.date]:
    """The day that the register speaks for, and the latest that it may.

    Without a day in its name, that is when its file was written. But an old export may have been copied since. So a
    stated end of the records comes first, and files that lag far behind their writing are dated by their latest event.
    """
    today, stated = intake.now.date(), intake.project.settings.study.records_end
    last_dates = [manifest.day for manifest in intake.archive.extracts()[-1:] if manifest.day <= today]
    if register and register.named_on:
        named_on = datetime.date.fromisoformat(register.named_on)
        # A file that is overwritten each night may keep the first night's date in its name.
        if named_on <= today and all(last < named_on for last in last_dates):
            return named_on, named_on
    if stated and (last_event_on or stated) <= stated <= today:
        return stated, today if today - stated <= _CURRENT else stated
    at_least = min(max([*last_dates, *filter(None, [last_event_on])], default=today), intake.today)
    written_on = min(datetime.date.fromisoformat(register.written_on), today) if register else today
    date = max(written_on, at_least) if written_on - at_least <= _CURRENT else at_least
    return date, max(date, today)
