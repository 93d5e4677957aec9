"""Keeping the cable whose install date, type or length the register lacks, or gives only as a default."""

import re
from collections.abc import Iterator

import pyarrow as pa

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.records.install_dates import OTHER_TYPES, estimate_dates
from cable_pipeline.analysis.records.lives import Lives
from cable_pipeline.errors import InputError
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store, sql_file

_CHECK = "register_is_complete"
_WARNING_SHARE = 0.02
_EXAMPLES = 100
# Years well before each insulation came into use, by a pattern for the type's name. The first that matches holds.
_FIRST_MADE = {r"tr.?xlpe": 1970, r"xlpe|(?<![a-z])epr": 1950, r"": 1850}
_COLUMNS = {"installed_on": "installed_on", "cable_type": "spelling", "length": "length_km"}


def fill_gaps(store: Store, settings: Settings, lives: Lives) -> list[Finding]:
    """Look up the feeders, and estimate the types, lengths and install dates, that the lives lack."""
    lives.amend_by("records/gaps/network_feeders")
    findings = _erase_false_dates(store, settings, lives)
    lacking = {name: _lacking(store, settings, name) for name in _COLUMNS}
    if lacking["cable_type"]:
        lives.amend_by("records/gaps/estimate_types")
    if lacking["length"]:
        lives.amend_by("records/gaps/estimate_lengths")
    if lacking["installed_on"]:
        estimates = estimate_dates(store).assign(date_precision="day")
        lives.amend(pa.Table.from_pandas(estimates, preserve_index=False))
    return findings


def _lacking(store: Store, settings: Settings, name: str) -> int:
    [(rows, known)] = store.execute(f"SELECT count(*), count({_COLUMNS[name]}) FROM lives")
    if rows and not known:
        raise InputError(
            f"{settings.inputs['register'].path}: no row has a usable {name}, so none can be estimated. Map another "
            "column under [inputs.register] in cable.toml, or give a value under its `constants`."
        )
    return rows - known


def _erase_false_dates(store: Store, settings: Settings, lives: Lives) -> list[Finding]:
    names = store.frame("SELECT DISTINCT spelling, whole_type FROM core.type_names UNION SELECT '', ''")
    false = store.frame(
        sql_file("records/gaps/false_dates"),
        first_made=names.assign(first_made=names["whole_type"].map(_first_made)),
        crowded=[day for (day,) in store.execute(sql_file("records/gaps/default_days"))],
        named=settings.quality.default_dates,
        real=settings.quality.real_dates,
    )
    if false.empty:
        return []
    lives.amend(pa.table({"segment_key": false["segment_key"], "installed_on": pa.nulls(len(false))}))
    findings = []
    for reason, rows in false.groupby("reason"):
        days = (
            rows["installed_on"]
            .dt.strftime("%Y-%m-%d")
            .value_counts()
            .sort_index()
            .sort_values(ascending=False, kind="stable")
        )
        is_named = str(reason).startswith("quality.")
        dates = listed((f"{day} ({count:,} of the segments)" for day, count in days.items()), 4)
        remedy = "" if is_named else " If it is real, list it in quality.real_dates."
        message = f"The install date {dates} is taken as unknown, since {reason}.{remedy}"
        findings.append(Finding(_CHECK, message, "note" if is_named else "warning"))
    return findings


def _first_made(cable_type: str) -> int:
    return next(year for pattern, year in _FIRST_MADE.items() if re.search(pattern, cable_type, re.IGNORECASE))


def estimated_cable(store: Store) -> Iterator[Finding]:
    """Say how much of the register rests on estimates."""
    total = store.value("SELECT count(*) FROM core.segments")
    guessed = "SELECT DISTINCT cable_type FROM core.segments WHERE date_estimated_from = $basis ORDER BY 1"
    if names := [name for (name,) in store.execute(guessed, basis=OTHER_TYPES)]:
        yield Finding(
            _CHECK,
            f"No {listed(names)} has an install date, so its ages are only those of the other types, and say nothing "
            "of its own. Date at least a few of its segments.",
        )
    for flag, what, how in (
        (
            "is_date_estimated",
            "install date",
            "from its neighbours and its type. Look up first those in results.dates_to_verify",
        ),
        ("is_type_estimated", "type", "from the cable laid with it. Fill it in where the plan names the segment"),
        ("is_length_estimated", "length", "as the mean of its type. Fill it in where the plan names the segment"),
    ):
        [(count, km)] = store.execute(f"SELECT count(*), sum(length_km) FROM core.segments WHERE {flag}")
        if count:
            yield Finding(
                _CHECK,
                f"The register has no {what} for {count:,} of its {total:,} segments ({km:,.1f} km). Each is kept, "
                f"with its {what} estimated {how}.",
                "warning" if count > _WARNING_SHARE * total else "note",
                store.frame(f"SELECT segment_id, file, line FROM core.segments WHERE {flag} LIMIT {_EXAMPLES}"),
            )
