"""The other inputs under the register's spelling of each id, as the views `core.matched_*`."""

from dataclasses import dataclass

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.ingest.ids import differences, other_spellings
from cable_pipeline.tables.description import table, text
from cable_pipeline.warehouse.store import Store, sql_file

ID_SPELLINGS = table(
    "core.id_spellings",
    "The ids that an input spells in its own way.",
    text("source", "The input."),
    text("column_name", "Its column of ids."),
    text("spelling", "As the input has it."),
    text("id", "As the register has it; or for an outage's id, the outages."),
)


@dataclass(frozen=True)
class _Reference:
    """A column that names things which another input lists."""

    source: str
    table: str
    column: str
    owner: str
    known: str  # a query for the owner's ids
    is_list: bool = False  # the source lists the things too, so two of its ids are never one thing


_SEGMENTS = "SELECT segment_id FROM history.register"
_FEEDERS = "SELECT feeder_id FROM history.register"
_REFERENCES = (
    _Reference("gis", "history.gis", "segment_id", "register", _SEGMENTS, is_list=True),
    _Reference("network", "raw.network", "segment_id", "register", _SEGMENTS, is_list=True),
    _Reference("network", "raw.network", "feeder_id", "register", _FEEDERS, is_list=True),
    _Reference("outages", "history.outages", "segment_id", "register", _SEGMENTS),
    _Reference(
        "outages",
        "history.outages",
        "feeder_id",
        "register",
        f"{_FEEDERS} UNION SELECT feeder_id FROM core.matched_network",
    ),
    _Reference("diagnostics", "history.diagnostics", "segment_id", "register", _SEGMENTS),
    _Reference("evidence", "history.evidence", "outage_id", "outages", "SELECT outage_id FROM history.outages"),
)


def match_ids(store: Store) -> list[Finding]:
    """Match each id that its owner lacks to the one that differs from it only in braces, case or zero padding."""
    store.write(ID_SPELLINGS, [])
    store.execute(sql_file("records/ids/matched_views"))
    return [finding for reference in _REFERENCES for finding in _match(store, reference)]


def _match(store: Store, reference: _Reference) -> list[Finding]:
    own = f"SELECT {reference.column} AS id FROM {reference.table} WHERE {reference.column} IS NOT NULL"
    if not store.value(f"SELECT EXISTS ({own})"):
        return []
    known = f"SELECT id FROM ({reference.known}) AS known(id)"
    strange = store.frame(f"SELECT DISTINCT id FROM ({own}) ANTI JOIN ({known}) USING (id) ORDER BY id")["id"]
    if strange.empty:
        return []
    free = store.frame(f"{known} EXCEPT {own}" if reference.is_list else f"SELECT DISTINCT id FROM ({known})")["id"]
    found = other_spellings(strange, free, one_each=reference.is_list).sort_values("spelling")
    matched, doubtful = found.dropna(), found.loc[found["id"].isna(), "spelling"]
    place, findings = f"{reference.source}, {reference.column}", []
    if len(matched):
        rows = matched.assign(source=reference.source, column_name=reference.column)
        store.execute(f"INSERT INTO {ID_SPELLINGS.name} BY NAME FROM new_spellings", new_spellings=rows)
        examples = list(matched.iloc[:: len(matched) // 50 + 1].itertuples())
        ways = dict.fromkeys(way for pair in examples for way in differences(pair.spelling, pair.id))
        message = (
            f"{place}: {len(matched):,} ids are matched to those of the {reference.owner}, from which they differ in "
            f'{listed(ways) or "spacing"}, as "{examples[0].spelling}" does from "{examples[0].id}".'
        )
        findings.append(Finding("systems_agree", message, "note"))
    if len(doubtful):
        message = (
            f"{place}: {len(doubtful):,} ids stay unmatched, as they could stand for more than one id of the "
            f"{reference.owner}, or for the same one: {listed(doubtful)}. Export them in that spelling."
        )
        findings.append(Finding("systems_agree", message))
    return findings
