"""Reading one input from end to end. Every row comes out loaded, filtered or rejected."""

import datetime
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cable_pipeline.ingest import diagnostics, remarks, validation
from cable_pipeline.ingest.attributes import attributes
from cable_pipeline.ingest.cells import Cells, Request
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.geometry import LONGEST_SEGMENT_KM
from cable_pipeline.ingest.ids import looked_up
from cable_pipeline.ingest.mapping import Mapped, expected_headers, map_columns
from cable_pipeline.ingest.parsing import TextColumns
from cable_pipeline.ingest.phases import PHASE_HEADER, other_phases, without_parallel_lines
from cable_pipeline.ingest.readers import read_cells
from cable_pipeline.ingest.shelf_life import read_alike_until
from cable_pipeline.ingest.steps import STEP_HEADER, merge_steps
from cable_pipeline.ingest.times import minute_of_day
from cable_pipeline.settings.records import KM_PER_UNIT, YEARS_PER_UNIT, Input, Limits
from cable_pipeline.tables.inputs import LOADED, READABLE


@dataclass(frozen=True)
class Reading:
    """What, besides its own settings, decides how an input is read."""

    limits: Limits
    today: datetime.date  # two-digit years and dates of past events lie on or before it
    factor_columns: list[str] = field(default_factory=list)
    route_km: Callable[[], pd.Series] | None = None  # gives the GIS's lengths by segment id


@dataclass(frozen=True)
class Loaded:
    rows: pd.DataFrame
    rejected: pd.DataFrame  # file, line, column_name, value, reason, and the row's id
    filtered: pd.DataFrame  # file, line, reason
    rows_read: int
    notes: list[str]  # on how the files were understood
    doubts: list[str]  # the same, where a wrong guess would change the results
    refusal: str | None = None  # why these files must not become a new extract; an archived one is still read
    alike_until: datetime.date = datetime.date.min  # the last day on which the files are sure to give these rows


def read_source(source: str, spec: Input, datasets: list[Dataset], reading: Reading) -> Loaded:
    request, table = Request(source, spec, reading.limits, expected_headers(source, spec)), READABLE[source]
    has_gis = source == "register" and reading.route_km is not None
    factors = reading.factor_columns if source == "register" else []
    parts = [_mapped(read_cells(dataset, request), request, has_gis, factors) for dataset in datasets]
    text = TextColumns(parts, request)
    request.check_size(spec.path, len(text.file), 0)
    rows, problems, notes = text.parse(reading.today)
    _in_our_units(rows, source, spec)
    doubts = remarks.doubts(text, rows, has_gis=has_gis)
    if source == "register":
        problems += _complete_register(rows, text, reading)
    elif source == "diagnostics":
        problems += diagnostics.complete_results(rows)
    problems += validation.violations(table, rows, reading.today + datetime.timedelta(days=1))
    problems += validation.empty_rows(table, rows)
    faulty = pd.Index(sorted({row for row, _, _ in problems}), dtype=int)
    furniture = text.furniture(faulty)
    kept = _one_row_each(rows.drop(index=faulty) if problems else rows, text)
    if source == "outages":
        kept.rows = kept.rows.assign(outage_id=_with_made_ids(kept.rows))
    elif source == "diagnostics":
        doubts += diagnostics.partly_rejected(rows.loc[[*faulty, *(row for row, _, _ in kept.conflicts)]], kept.rows)
    return Loaded(
        kept.rows.reindex(columns=LOADED[source].column_names),
        text.rejects(rows, [problem for problem in problems if problem[0] not in furniture] + kept.conflicts),
        _filtered(text, rows, furniture | kept.filtered),
        sum(len(part.rows) + len(part.malformed) + sum(len(lines) for lines, _ in part.filtered) for part in parts),
        notes + kept.notes + remarks.notes(text),
        doubts,
        remarks.refusal(text),
        read_alike_until(rows, reading.today),
    )


def _mapped(cells: Cells, request: Request, has_gis: bool, factors: list[str]) -> Mapped:
    may_lack = {"length"} if has_gis else set()
    if request.source == "diagnostics" and diagnostics.has_readings(cells, request.spec):
        may_lack = {"insulation"}
    return map_columns(cells, request, may_lack, factors)


def _in_our_units(rows: pd.DataFrame, source: str, spec: Input) -> None:
    """Convert to km and years."""
    names = READABLE[source].column_names
    for name in {"length", "removed_length"}.intersection(names):
        rows[name] *= KM_PER_UNIT[spec.length_unit or "m"]
    for name in {"age", "entry_age", "age_upper"}.intersection(names):
        rows[name] *= YEARS_PER_UNIT[spec.age_unit]


def _complete_register(rows: pd.DataFrame, text: TextColumns, reading: Reading) -> list[validation.Problem]:
    """Add the attributes, and the routes' lengths where the register has none. Gives the lengths that cannot be."""
    rows["attributes"] = attributes(text)
    if any(column.name == "length" and column.needed for column in READABLE["register"].columns):
        rows["length"] = rows["length"].mask(rows["length"] == 0)
    if reading.route_km and rows["length"].isna().any():
        rows["length"] = rows["length"].fillna(looked_up(rows["segment_id"], reading.route_km()))
    reason = "it is too long for one segment; check length_unit"
    return [(row, "length", reason) for row in rows.index[rows["length"] > LONGEST_SEGMENT_KM]]


@dataclass
class _Kept:
    rows: pd.DataFrame
    filtered: dict[int, str] = field(default_factory=dict)
    conflicts: list[validation.Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _one_row_each(sound: pd.DataFrame, text: TextColumns) -> _Kept:
    """Deal with one thing in several rows: phases, the steps of an outage, copies and contradictions."""
    source, kept = text.request.source, _Kept(sound)
    repeated = validation.sharing_an_id(READABLE[source], sound)
    if source == "register" and len(repeated):
        kept.filtered = other_phases(sound.loc[repeated], text.unmapped(PHASE_HEADER, repeated))
        kept.rows = sound.drop(index=list(kept.filtered))
        said = "rows are further phases of a segment, which counts once, as old as its oldest phase"
        kept.notes += [f"register: {len(kept.filtered):,} {said}."] * bool(kept.filtered)
    elif source == "outages":
        kept.rows, kept.filtered = merge_steps(sound, repeated, lambda rows: _step_details(text, rows))
        said = "rows are further steps of an outage, which counts once, with all their customers and customer minutes"
        kept.notes += [f"outages: {len(kept.filtered):,} {said}."] * bool(kept.filtered)
    elif source == "diagnostics" and len(repeated):
        return _one_row_a_test(sound, text.unmapped(PHASE_HEADER, repeated))
    repeated = repeated.difference(list(kept.filtered))
    copies, kept.conflicts = validation.duplicates(READABLE[source], kept.rows.loc[repeated])
    if dropped := [*copies, *(row for row, _, _ in kept.conflicts)]:
        kept.rows, kept.filtered = kept.rows.drop(index=dropped), kept.filtered | copies
    if source == "gis":
        kept.rows, phases, shortened = without_parallel_lines(kept.rows, repeated)
        kept.filtered |= phases
        said = "routes have lines that run side by side, as phases do. Each is measured along one of them"
        kept.notes += [f"gis: {shortened:,} {said}."] * bool(shortened)
    return kept


def _one_row_a_test(sound: pd.DataFrame, phase: pd.Series) -> _Kept:
    copies, conflicts = diagnostics.repeated_parts(sound.loc[phase.index], phase)
    rows, parts = diagnostics.merge_parts(sound.drop(index=[*copies, *(row for row, _, _ in conflicts)]))
    said = "rows are further phases or kinds of one day's test, which counts once, with the worst of each finding"
    return _Kept(rows, copies | parts, conflicts, [f"diagnostics: {len(parts):,} {said}."] * bool(parts))


def _step_details(text: TextColumns, rows: pd.Index) -> pd.DataFrame:
    written = text.columns["occurred_on"][0].take(np.asarray(rows))
    return pd.DataFrame({"step": text.unmapped(STEP_HEADER, rows), "minute": minute_of_day(written)}, rows)


def _filtered(text: TextColumns, rows: pd.DataFrame, reasons: dict[int, str]) -> pd.DataFrame:
    unparsed = [
        pd.DataFrame({"file": part.cells.file, "line": lines, "reason": reason})
        for part in text.parts
        for lines, reason in part.filtered
    ]
    parsed = rows.loc[list(reasons), ["file", "line"]].astype({"file": "str"}).assign(reason=list(reasons.values()))
    return pd.concat([*unparsed, parsed])


def _with_made_ids(outages: pd.DataFrame) -> pd.Series:
    """An outage without an id gets one from its day and place, which stays the same from one extract to the next."""
    unnamed = outages[outages["outage_id"].isna()]
    places = unnamed[["segment_id", "x", "y", "age_min", "age_max"]].assign(
        cable_type=unnamed["cable_type"].str.lower()
    )
    # The feeder is the place only of an outage that has no better one.
    feeders = ("|" + unnamed["feeder_id"]).where(places.drop(columns="cable_type").isna().all(axis=1)).fillna("")
    digests = [
        hashlib.sha256(("|".join(row) + feeder).encode()).hexdigest()[:8]
        for row, feeder in zip(places.astype("str").fillna("").to_numpy(), feeders, strict=True)
    ]
    stems = unnamed["occurred_on"].dt.strftime("%Y%m%d-").astype("str") + pd.Series(digests, unnamed.index, "str")
    return outages["outage_id"].fillna(stems + "-" + (stems.groupby(stems).cumcount() + 1).astype("str"))
