"""The assets of the group `records`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.records import extracts
from cable_pipeline.analysis.records.failures import link_failures
from cable_pipeline.analysis.records.life_data import derive_life_data
from cable_pipeline.analysis.records.plausibility import PLAUSIBLE
from cable_pipeline.analysis.records.segments import link_segments
from cable_pipeline.analysis.stage import Stage, Task, Work, outside_stage, stage
from cable_pipeline.ingest.extract import SOURCES
from cable_pipeline.ingest.history import ACCUMULATED, history_table
from cable_pipeline.tables import records
from cable_pipeline.tables.history import CHANGES, WITHDRAWN_OUTAGES
from cable_pipeline.tables.inputs import LOADED

_READ_WELL = {
    "rows_are_valid": "Every row parses and passes its pandera schema.",
    "read_as_meant": "No unit or convention had to be guessed.",
}
_FRESH = {"is_fresh": "The files' content has changed within quality.stale_after_days."}


def _raw(name: str, description: str, sources: list[str], deps: tuple[Stage, ...] = ()) -> Stage:
    def read(work: Work) -> Task:
        return Task.of_all([extracts.read_input(work.store, work.intake, source) for source in sources])

    read.__name__, read.__doc__ = name, description
    checks = _READ_WELL | (_FRESH if sources[0] in ("register", "outages") else {})
    return outside_stage([LOADED[source] for source in sources], deps=deps, checks=checks)(read)


raw_gis = _raw("raw_gis", "The GIS routes, archived, validated and measured in true metres.", ["gis"])
raw_register = _raw("raw_register", "The asset register, archived and validated.", ["register"], (raw_gis,))
raw_outages = _raw("raw_outages", "The outage reports, archived and validated.", ["outages"])
raw_other_inputs = _raw(
    "raw_other_inputs",
    "The network model, diagnostics, evidence, yearly totals, life tables and life tests.",
    [source for source in SOURCES if source not in ("gis", "register", "outages")],
)


@stage(
    [records.ROW_COUNTS, records.REJECTED_ROWS, records.FILTERED_ROWS],
    deps=[raw_gis, raw_register, raw_outages, raw_other_inputs],
    checks={"rows_reconcile": "Every row read is loaded, filtered or rejected."},
)
def row_counts(work: Work) -> list[Finding]:
    """What became of every row: loaded, filtered or rejected, with the reason."""
    return extracts.account_for_rows(work.store)


@outside_stage(
    [records.STUDY, *map(history_table, ACCUMULATED), CHANGES, WITHDRAWN_OUTAGES],
    deps=[row_counts],
    checks={
        "window_is_known": "The window of full records is stated, and the outages fill it.",
        "history_is_kept": "The extract takes few earlier rows away, and no cable counts twice under a new id.",
    },
)
def extract_history(work: Work) -> Task:
    """Tonight's extract folded into the earlier ones, so that retired cable and old outages are kept."""
    return extracts.add_to_history(work.store, work.intake)


@stage(
    [records.SEGMENTS, records.ROUTES, records.LINK_GAPS],
    deps=[extract_history],
    checks={
        "systems_agree": "The register, the GIS, the network model and the other inputs hold the same cable.",
        "register_is_complete": "Few install dates, types and lengths are missing or a default.",
        "types_are_known": "Every type in cable.toml matches some cable.",
        "readings_are_graded": "Every tan delta reading has thresholds to be graded by.",
    },
)
def segments(work: Work) -> list[Finding]:
    """Each life of each segment, joined across the register, the GIS and the network model."""
    return link_segments(work.store, work.settings)


@stage(
    [records.FAILURES, records.CAUSE_DISAGREEMENTS],
    deps=[segments],
    checks={
        "most_outages_are_used": "At least half of the outages that bear on aging can be used.",
        "outages_are_linked": "Few outages lack a segment.",
        "causes_are_known": "The causes and components that count are stated, and occur.",
        **PLAUSIBLE,
    },
)
def failures(work: Work) -> list[Finding]:
    """Each outage tied to its segment by id or location, with its settled cause and whether it counts."""
    return link_failures(work.store, work.settings)


@stage(
    [records.SPELLS, records.LIFE_FAILURES, records.EXPOSURE, records.STOCK],
    deps=[failures],
    checks={"failures_have_exposure": "Every yearly count is used, and outages by feeder can reach all the cable."},
)
def life_data(work: Work) -> list[Finding]:
    """Exposure and failures by age: left-truncated at the start of the records, and weighted by length."""
    return derive_life_data(work.store, work.settings)
