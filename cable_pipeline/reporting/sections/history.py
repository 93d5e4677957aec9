"""The report's section on what the latest extract changed."""

from cable_pipeline.reporting.page import Section, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import table

_SHOWN = 20


def since_the_last_extract(results: Results) -> Section:
    total = results.store.value("SELECT count(*) FROM quality.changes")
    return Section(
        "Since the last extract",
        "What the latest files changed in the known segments and outages. Retired cable keeps its exposure and "
        "failures, and cable that is split or renumbered passes them on.",
        [
            table(results, "Changes by kind", "change_counts"),
            grid("Changes", results.stored("tables/changes", most=_SHOWN), _SHOWN, "quality.changes", total),
        ],
    )
