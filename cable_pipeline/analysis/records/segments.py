"""The core tables of the stock: segments joined across systems, and the other inputs under settled type names."""

from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.records.gaps import estimated_cable, fill_gaps
from cable_pipeline.analysis.records.id_matching import match_ids
from cable_pipeline.analysis.records.lives import Lives
from cable_pipeline.analysis.records.tan_delta import grade_diagnostics
from cable_pipeline.analysis.records.type_names import settle_type_names
from cable_pipeline.settings import Settings
from cable_pipeline.tables import records
from cable_pipeline.tables.description import CABLE_TYPE, LENGTH_KM, day, table
from cable_pipeline.warehouse.store import Store, sql_file

VINTAGE_PIECES = table(
    "core.vintage_pieces",
    "Vintages cut into pieces that leave service on one day.",
    CABLE_TYPE,
    day("installed_on", "Laid."),
    day("retired_on", "Removed.").optional,
    LENGTH_KM,
)
_EXAMPLES = 100


def link_segments(store: Store, settings: Settings) -> list[Finding]:
    """Settle the type names, and join the register to the GIS and the network model."""
    findings = [*match_ids(store), *settle_type_names(store, settings), *_build_segments(store, settings)]
    _build_other_inputs(store)
    findings += grade_diagnostics(store, settings)
    return [*findings, *_link_gaps(store, settings), *_other_disagreements(store)]


def _build_segments(store: Store, settings: Settings) -> list[Finding]:
    records_end = store.value("SELECT records_end FROM core.study")
    with Lives(store) as lives:
        findings = fill_gaps(store, settings, lives)
        lives.amend_by("records/core/settled_types")
        store.build(records.SEGMENTS, sql_file("records/core/segments"), records_end=records_end)
    store.execute(sql_file("records/core/dated_segments"))
    return [*findings, *estimated_cable(store)]


def _build_other_inputs(store: Store) -> None:
    store.execute(
        "CREATE OR REPLACE VIEW core.routes AS "
        "SELECT segment_id, geometry, crs, length AS length_km FROM core.matched_gis"
    )
    store.execute("CREATE OR REPLACE VIEW core.network AS FROM core.matched_network")
    for described, source in (
        (records.EVIDENCE, "core.matched_evidence"),
        (records.LIFE_TESTS, "raw.life_tests"),
    ):
        store.build(described, f"FROM {source}")
    for described in (records.VINTAGES, VINTAGE_PIECES, records.YEARLY_FAILURES, records.RATES, records.LIFETIMES):
        store.build(described, sql_file("records/" + described.name.replace(".", "/")))


def _link_gaps(store: Store, settings: Settings) -> Iterator[Finding]:
    present = {f"has_{source}": source in settings.inputs for source in ("register", "gis", "network")}
    store.build(
        records.LINK_GAPS, sql_file("records/core/link_gaps"), share=settings.quality.length_mismatch_share, **present
    )

    gaps = store.execute("SELECT problem, count(*) FROM quality.link_gaps GROUP BY ALL ORDER BY ALL")
    if gaps:
        many = max(count for _, count in gaps) > 0.05 * store.count(records.SEGMENTS)
        yield (
            Finding(
                "systems_agree",
                f"Segments in quality.link_gaps: {listed(f'{count:,} {problem}' for problem, count in gaps)}. "
                "Mend them in the system that is wrong, or check that all the inputs spell their ids alike.",
                "warning" if many else "note",
                store.frame(f"FROM quality.link_gaps ORDER BY ALL LIMIT {_EXAMPLES}"),
            )
        )


def _other_disagreements(store: Store) -> Iterator[Finding]:
    for sql, message in (
        (
            "SELECT DISTINCT segment_id FROM core.diagnostics ANTI JOIN core.segments USING (segment_id) ORDER BY 1",
            "Diagnostic results are unused, as the register lacks these segments",
        ),
        (
            "SELECT DISTINCT cable_type FROM core.vintages SEMI JOIN core.segments USING (cable_type) ORDER BY 1",
            "These types are in both the register and `vintages`, whose lengths are added up",
        ),
        (sql_file("records/core/overdrawn_vintages"), "`vintages` removes more of these types than was laid by then"),
    ):
        if not (rows := store.frame(sql)).empty:
            yield Finding("systems_agree", f"{message}: {listed(rows.iloc[:, 0])}. Check both inputs.", rows=rows)
