"""Life data: from the core tables to spells, failures, exposure and today's stock."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import insulation_of
from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.records.usability import known_only_by_feeder
from cable_pipeline.settings import Settings
from cable_pipeline.tables import records
from cable_pipeline.tables.description import CABLE_TYPE, SEGMENT_KEY, day, flag, table, whole
from cable_pipeline.warehouse.store import Store, sql_file

_LEAST_ON_FEEDERS = 0.85  # share of the length
_INJECTIONS = table(
    "life.injections",
    "The segments that were injected while in service.",
    SEGMENT_KEY,
    day("injected_on", "The day."),
    whole("days_off", "What it took off the age."),
)
_WINDOWS = table(
    "life.windows",
    "When each type's failures were recorded.",
    CABLE_TYPE,
    day("starts_on", "First day.").optional,
    day("ends_on", "The day after the last."),
    flag("by_year", "Only counts are known."),
)


def derive_life_data(store: Store, settings: Settings) -> list[Finding]:
    store.build(_INJECTIONS, sql_file("records/life/injections"), rejuvenation=_years_off(store, settings))
    store.execute(sql_file("records/life/episodes"))
    has_outages = "outages" in settings.inputs and store.value("SELECT records_start FROM core.study") is not None
    store.build(
        _WINDOWS, sql_file("records/life/windows"), has_outages=has_outages, stated_start=settings.study.records_start
    )
    store.build(records.LIFE_FAILURES, sql_file("records/life/failures"), least_on_feeders=_LEAST_ON_FEEDERS)
    store.build(records.SPELLS, sql_file("records/life/spells"), infant_days=settings.failures.infant_days)
    store.build(records.EXPOSURE, sql_file("records/life/exposure"))
    store.build(records.STOCK, sql_file("records/life/stock"))
    store.execute("DROP VIEW episodes")
    unused = store.frame(sql_file("records/life/unused_counts"))
    late = store.value(
        "SELECT count(*) FROM core.diagnostics, core.study WHERE tested_on > records_end AND insulation IS NOT NULL"
    )
    waiting = Finding(
        "tests_are_used",
        f"Tests of the insulation that date from after the records end are not used yet: {late:,}.",
        "note",
    )
    return (
        [waiting] * bool(late)
        + list(_cable_without_feeder(store))
        + [
            Finding(
                "failures_have_exposure",
                f"The yearly failures of {listed(rows['cable_type'])} are not in the hazard fits: {why}.",
                rows=rows,
            )
            for why, rows in unused.groupby("why")
        ]
    )


def _cable_without_feeder(store: Store) -> Iterator[Finding]:
    by_feeder, counted = known_only_by_feeder(store)
    share = store.value(
        "SELECT coalesce(sum(length_km) FILTER (feeder_id IS NULL) / sum(length_km), 0) FROM life.stock"
    )
    if by_feeder > 0.05 * counted and share > 0.02:
        effect = (
            "Where that is much of a type, they are set against all of its cable, or all cable, "
            "and types are hard to tell apart"
            if share > 1 - _LEAST_ON_FEEDERS
            else "They cannot fall on that cable, so the hazards of its types and ages are too low"
        )
        yield Finding(
            "failures_have_exposure",
            f"{by_feeder:,} outages name only a feeder, but {share:.0%} of the cable has none. {effect}. "
            "Fill in feeder_id in the register.",
        )


def _years_off(store: Store, settings: Settings) -> pd.DataFrame:
    """What an injection at each age takes off, for each type."""
    ages = np.arange(201)
    injected = store.execute("SELECT DISTINCT cable_type FROM core.segments WHERE rejuvenated_on IS NOT NULL")
    parts = []
    for (name,) in injected or [("",)]:
        own = settings.for_type(name)
        by_condition = ages + 0.5 - insulation_of(own).age_after_injection(ages + 0.5)
        years = by_condition if own.policy.rejuvenation == "condition" else float(own.policy.rejuvenation_years)
        parts.append(pd.DataFrame({"cable_type": name, "age_years": ages, "years_off": years}))
    return pd.concat(parts)
