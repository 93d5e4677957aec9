"""The published tables about the records: their quality, the linked core, life data, and the runs."""

from dataclasses import replace

from cable_pipeline.tables.description import (
    AGE_YEARS,
    CABLE_TYPE,
    FEEDER_ID,
    FILE,
    LENGTH_KM,
    LINE,
    OUTAGE_ID,
    SEGMENT_ID,
    SEGMENT_KEY,
    Column,
    Table,
    day,
    flag,
    number,
    table,
    text,
    whole,
)
from cable_pipeline.tables.inputs import LOADED

_SOURCE = text("source", "The input, such as register or outages.")
_RUN = whole("run_number", "Counts the project's published runs.")
_STRESSED = (
    flag("severe_environment", "It lies in a severe environment."),
    flag("high_utilization", "It is heavily loaded."),
    flag("critical", "It is marked critical."),
)
_CUSTOMERS = number("customers", "Customers who lose supply when it fails.").optional
_REJUVENATED = flag("is_rejuvenated", "The segment has been injected, so its ages are effective ages.")
_PRECISION = text("date_precision", "Whether its date is known to the `day`, `month` or `year`.")
_OCCURRED = day("occurred_on", "The day of the failure.")


def _core(source: str, key: str, *more: Column) -> Table:
    """An input as it stands, with its cable type's settled name and its length's unit in the column's name."""
    loaded = LOADED[source]
    names = {"length": "length_km", "removed_length": "removed_km"}
    columns = tuple(replace(column, name=names.get(column.name, column.name)) for column in loaded.columns)
    return Table(f"core.{source}", loaded.meaning, columns + more, tuple(key.split()))


ROW_COUNTS = table(
    "quality.row_counts",
    "What became of each input's rows. The last three counts sum to the first.",
    _SOURCE,
    whole("rows_read", "Rows below the header that are not blank."),
    whole("rows_filtered", "Left out by `keep`, or as totals, repeated headers or duplicates."),
    whole("rows_rejected", "Left out because something in them is wrong."),
    whole("rows_loaded", "Used."),
    key="source",
)
REJECTED_ROWS = table(
    "quality.rejected_rows",
    "Each rejected row, with the first thing wrong in it.",
    _SOURCE,
    FILE,
    LINE,
    text("column_name", "The column at fault, by our name for it.").optional,
    text("value", "What the cell held.").optional,
    text("reason", "What is wrong."),
    key="source file line",
)
FILTERED_ROWS = table(
    "quality.filtered_rows",
    "Each filtered row.",
    _SOURCE,
    FILE,
    LINE,
    text("reason", "Why it was left out."),
    key="source file line",
)
WARNINGS = table(
    "quality.warnings",
    "What a reader of the results should know.",
    text("stage", "The asset that found it."),
    text("check_name", "The check that found it."),
    text("severity", "`warning` if it may undermine the results, otherwise `note`."),
    text("message", "What was found, and what to do."),
    key="severity stage check_name message",
)
LINK_GAPS = table(
    "quality.link_gaps",
    "Where the register, the GIS and the network model lack a segment or disagree on it.",
    SEGMENT_ID,
    text("problem", "What is lacking or differs."),
    number("register_km", "Length in the register.").optional,
    number("gis_km", "Length of the route.").optional,
    key="problem segment_id",
)
CAUSE_DISAGREEMENTS = table(
    "quality.cause_disagreements",
    "Witnesses who gave another cause than the settled one.",
    OUTAGE_ID,
    text("settled_cause", "The cause that stands."),
    text("role", "The witness."),
    text("cause", "The cause that they gave."),
    key="outage_id role cause",
)
STUDY = table(
    "core.study",
    "The window in which failures are fully recorded: one row, if there are dated inputs.",
    day("records_start", "Its first day.").optional,
    day("records_end", "Its last day."),
    day("history_start", "The day of the first register. Cable that left it before then is forgotten.").optional,
)
SEGMENTS = table(
    "core.segments",
    "Every segment that any extract has listed. An id has a row for each of its lives.",
    SEGMENT_KEY,
    SEGMENT_ID,
    whole("life", "1, or 2 and up once the id has been given to new cable."),
    CABLE_TYPE,
    day("installed_on", "The day it was laid."),
    day("retired_on", "The day it left service, or the last day on which a vanished one may have served.").optional,
    day("rejuvenated_on", "The day it was injected.").optional,
    LENGTH_KM,
    FEEDER_ID,
    _CUSTOMERS,
    *_STRESSED,
    text("attributes", "The register's other columns that may serve as factors, as JSON.").optional,
    FILE,
    LINE,
    _PRECISION,
    flag("is_date_estimated", "The register has no install date, or a default, so `installed_on` is an estimate."),
    number("date_doubt_years", "The standard error of that estimate.").optional,
    text("date_estimated_from", "What the estimate rests on.").optional,
    flag("is_type_estimated", "The register has no type for it."),
    flag("is_length_estimated", "Neither the register nor the GIS has its length."),
    key="segment_key",
)
FAILURES = table(
    "core.failures",
    "Every outage that the extracts have reported, linked to its segment, and whether it counts.",
    OUTAGE_ID,
    _OCCURRED,
    SEGMENT_ID.optional,
    SEGMENT_KEY.optional,
    CABLE_TYPE.optional,
    text("linked_by", "`id`, `location`, or null if no segment is known.").optional,
    number("link_distance_m", "From the outage's point to the segment, in metres.").optional,
    flag("is_counted", "It counts as an aging failure."),
    text("excluded_because", "The one reason why it does not count.").optional,
    text("cause", "The settled cause.").optional,
    text("component", "The part that failed.").optional,
    number("age_min", "Least age in years, as reported.").optional,
    number("age_max", "Greatest age in years, as reported.").optional,
    _CUSTOMERS,
    number("minutes", "How long supply was lost.").optional,
    FILE,
    LINE,
    _PRECISION,
    day("counted_on", "The day on which the fits count it: the middle of the days that its date may mean.").optional,
    text("feeder_id", "Its segment's feeder, or else the one reported.").optional,
    text("reported_type", "The type that the outage report gives, under its settled name before any split.").optional,
    text("known_by", "The narrowest stock known to hold it: `segment`, `feeder` or `type`.").optional,
    flag("hit_forgotten_cable", "Its cable was replaced, and left the register before the first extract."),
    key="occurred_on outage_id",
)
ROUTES = table(
    "core.routes",
    "The route of each segment, with a row for each part.",
    SEGMENT_ID,
    Column("geometry", "geometry", "The line, as WKB."),
    text("crs", "Its coordinate system."),
    number("length_km", "Its length on the ellipsoid, in km."),
)
NETWORK = _core("network", "segment_id")
DIAGNOSTICS = _core("diagnostics", "segment_id tested_on", flag("is_graded", "`insulation` comes from the readings."))
EVIDENCE = _core("evidence", "outage_id role line")
VINTAGES = _core("vintages", "cable_type year")
YEARLY_FAILURES = _core("yearly_failures", "cable_type year")
RATES = _core("rates", "file line")
LIFETIMES = _core("lifetimes", "file line")
LIFE_TESTS = _core("life_tests", "file line")

SPELLS = table(
    "life.spells",
    "The time for which each segment, or piece of a vintage, was watched. Injection starts a new spell.",
    SEGMENT_KEY.optional,
    SEGMENT_ID.optional,
    CABLE_TYPE,
    LENGTH_KM,
    number("entry_age_years", "Age when watching began."),
    number("exit_age_years", "Age when it ended."),
    whole("failures", "Counted failures on the segment in that time."),
    day("entry_on", "The first day watched."),
    day("exit_on", "The day after the last, or the day of retirement."),
    _REJUVENATED,
)
LIFE_FAILURES = table(
    "life.failures",
    "The counted failures as the likelihood sees them: on a segment, on a feeder, in an age interval, or by type.",
    OUTAGE_ID.optional,
    text("cable_type", "The cable type; null if only the feeder is known.").optional,
    _OCCURRED,
    day("until", "For a yearly count, the day after that year.").optional,
    whole("failures", "1, or the yearly count."),
    SEGMENT_KEY.optional,
    _REJUVENATED.optional,
    AGE_YEARS.optional,
    number("age_min", "Least age in years.").optional,
    number("age_max", "Greatest age in years.").optional,
    text("feeder_id", "The feeder, for a failure that is known by feeder and not by segment.").optional,
    text("whole_type", "For a failure on some part of a split type, that type.").optional,
    key="cable_type occurred_on outage_id",
)
EXPOSURE = table(
    "life.exposure",
    "Exposure and failures by completed year of age. Ages without a failure are kept.",
    CABLE_TYPE,
    whole("age_years", "Completed years of age."),
    number("km_years", "Exposure."),
    whole("failures", "Counted failures of known age."),
    key="cable_type age_years",
)
STOCK = table(
    "life.stock",
    "What is in service at the end of the records. A row without a segment is a vintage.",
    SEGMENT_KEY.optional,
    SEGMENT_ID.optional,
    CABLE_TYPE,
    LENGTH_KM,
    number("age_years", "Age in years; the effective age after injection."),
    _REJUVENATED,
    FEEDER_ID,
    _CUSTOMERS,
    *_STRESSED,
    whole("past_failures", "Counted failures since it was laid or injected."),
    day("tested_on", "The day of the latest test of its insulation.").optional,
    text("insulation", "What that test found of the insulation.").optional,
    text("neutral", "The latest finding on its neutral, which may date from after the records end.").optional,
    day("neutral_tested_on", "The day of that finding.").optional,
    text("test_kind", "The kind of the test of its insulation.").optional,
)

RUNS = table(
    "meta.runs",
    "This run and earlier ones, with their headline results.",
    _RUN,
    text("run_id", "Dagster's id for the run."),
    text("published_at", "When it published, in UTC."),
    text("package_version", "The version of cable-pipeline."),
    text("settings", "Its settings, as JSON."),
    day("records_end", "The end of its records.").optional,
    whole("segments", "Segments in service."),
    number("km", "Length in service."),
    whole("counted_failures", "Failures that counted."),
    whole("rejected_rows", "Input rows rejected."),
    number("expected_failures", "Failures expected in the next year without work.").optional,
    number("policy_saving_per_year", "Levelized cost of repairing only, less that of the best policy.").optional,
    whole("first_year_jobs", "Jobs in the plan's first year.").optional,
    number("first_year_cost", "Their cost.").optional,
    number("plan_saving", "Present value that the whole plan saves over no work in its years.").optional,
    key="run_number",
)
RUN_INPUTS = table(
    "meta.run_inputs",
    "The files that each run read.",
    _RUN,
    _SOURCE,
    FILE,
    text("sha256", "The hash of its content."),
    key="run_number source file",
)
ASSUMPTIONS = table(
    "meta.assumptions",
    "The cost, policy, hazard and budget settings behind this run.",
    text("cable_type", "The type that overrides the key; null for all types.").optional,
    text("key", "The key in cable.toml."),
    text("value", "Its value."),
    flag("is_default", "It was not set, so the default served."),
)
