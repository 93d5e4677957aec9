"""The inputs that a project may supply. An optional column may be absent, and its cells may be empty."""

from dataclasses import replace

from cable_pipeline.tables.description import (
    CABLE_TYPE,
    FEEDER_ID,
    FILE,
    LINE,
    OUTAGE_ID,
    SEGMENT_ID,
    Column,
    Table,
    day,
    flag,
    number,
    table,
    text,
)

INSULATION_CONDITIONS = ("none", "mild", "moderate", "severe")
NEUTRAL_CONDITIONS = ("good", "moderate", "severe")
STRESSORS = ("severe_environment", "high_utilization")
TAN_DELTA = {"mean": "tan_delta", "tip_up": "tan_delta_tip_up", "deviation": "tan_delta_deviation"}

_DEVICES = ("breaker", "fuse", "switch", "none")
_LENGTH = Column("length", "number", "Length, in `length_unit`.", above=0)
_YEAR = Column("year", "whole", "Calendar year.", at_least=1850, at_most=2200)
_FAILURES = Column("failures", "whole", "Number of failures.", at_least=0)
_CAUSE = Column("cause", "category", "What caused the failure.")


def _amount(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, nullable=True, at_least=0)


REGISTER = table(
    "raw.register",
    "The asset register: one row for each cable segment.",
    SEGMENT_ID,
    CABLE_TYPE.with_gaps,
    day("installed_on", "The day it was laid.").with_gaps,
    replace(_LENGTH, meaning="Length, in `length_unit`. It may be left out where the GIS has the route.").with_gaps,
    day("retired_on", "The day it left service.").optional,
    day("rejuvenated_on", "The day it was injected.").optional,
    FEEDER_ID,
    _amount("customers", "Customers who lose supply when it fails."),
    flag("severe_environment", "Wet, hot or aggressive soil, or high electrical stress.").optional,
    flag("high_utilization", "Load factor over 75%, or frequent transients.").optional,
    flag("critical", "A failure here matters more than most.").optional,
    Column("former_id", "id", "The id that this cable had before a split or renumbering.", nullable=True),
    key="segment_id",
)
GIS = table(
    "raw.gis",
    "The route of each segment. Several features with one id are the parts of one route.",
    SEGMENT_ID,
    Column("geometry", "geometry", "A line: the layer's geometry, or WKT in a column."),
)
OUTAGES = table(
    "raw.outages",
    "Outage reports: one row for each failure, or for each step of its restoration.",
    day("occurred_on", "The day of the failure."),
    OUTAGE_ID.optional,
    SEGMENT_ID.optional,
    CABLE_TYPE.optional,
    FEEDER_ID,
    _CAUSE.optional,
    Column("component", "category", "The part that failed, such as cable or joint.", nullable=True),
    number("x", "Easting or longitude. A point layer supplies it.").optional,
    number("y", "Northing or latitude.").optional,
    _amount("age_min", "Least age of the failed cable in years, where the segment is unknown."),
    _amount("age_max", "Greatest age of the failed cable in years."),
    _amount("customers", "Customers who lost supply."),
    _amount("minutes", "How long supply was lost, in minutes."),
    key="outage_id",
)
NETWORK = table(
    "raw.network",
    "The network model: how segments connect, each running from the source side to the load side.",
    SEGMENT_ID,
    Column("from_node", "id", "The node nearer the source."),
    Column("to_node", "id", "The node further from it."),
    replace(FEEDER_ID, nullable=False),
    flag("normally_open", "The segment is the open point between two feeders.").optional,
    Column("device", "category", "The device at its from end.", nullable=True, choices=_DEVICES),
    Column("far_device", "category", "The device at its to end.", nullable=True, choices=_DEVICES),
    _amount("customers", "Customers supplied at `to_node`."),
    _amount("load_kw", "Their mean load, in kW."),
    key="segment_id",
)
DIAGNOSTICS = table(
    "raw.diagnostics",
    "Results of diagnostic tests. Each has an outcome, tan delta readings, or a finding on the neutral.",
    SEGMENT_ID,
    day("tested_on", "The day of the test."),
    Column(
        "insulation",
        "category",
        "Degradation that the test indicated. A file with readings may leave it out.",
        choices=INSULATION_CONDITIONS,
    ).with_gaps,
    Column("neutral", "category", "Loss of neutral that it indicated.", nullable=True, choices=NEUTRAL_CONDITIONS),
    Column("test_kind", "category", "Its name under `[tests]`.", nullable=True),
    _amount("tan_delta", "Mean tan delta, in `tan_delta.unit`."),
    number("tan_delta_tip_up", "Its rise from the lowest test voltage to the highest.").optional,
    _amount("tan_delta_deviation", "Its standard deviation over time."),
    key="segment_id tested_on",
)
EVIDENCE = table(
    "raw.evidence",
    "What each witness gave as the cause of a failure.",
    OUTAGE_ID,
    Column("role", "category", "Who says so, such as fitter or laboratory."),
    _CAUSE,
    day("observed_on", "The day of the finding.").optional,
    text("note", "Free text.").optional,
    text("link", "Address of a photograph or report.").optional,
)
VINTAGES = table(
    "raw.vintages",
    "Stock known only by the year it was laid.",
    CABLE_TYPE,
    _YEAR,
    Column("length", "number", "Length laid in that year, in `length_unit`.", at_least=0),
    _amount("removed_length", "Length removed in that year, taken from the oldest cable."),
    key="cable_type year",
)
YEARLY_FAILURES = table(
    "raw.yearly_failures",
    "Failures counted by year. A year that is not listed is taken as unrecorded, not as zero.",
    CABLE_TYPE,
    _YEAR,
    _FAILURES,
    key="cable_type year",
)
RATES = table(
    "raw.rates",
    "Observed failure rates: the failures of one vintage in one year. Keep the rows with none.",
    replace(_YEAR, name="installed_year", meaning="The year the cable was laid."),
    replace(_YEAR, meaning="The year it was watched."),
    _FAILURES,
    _LENGTH,
    CABLE_TYPE.optional,
)
LIFETIMES = table(
    "raw.lifetimes",
    "A ready life table of units that leave at their first failure. Its hazard is per unit.",
    Column("age", "number", "Age at failure or when last seen, in `age_unit`.", at_least=0),
    flag("failed", "Whether the unit failed."),
    CABLE_TYPE.optional,
    _amount("entry_age", "Age at which records of the unit begin."),
    _amount("age_upper", "With it, the failure lies between `age` and this age."),
    Column("count", "number", "Units that the row stands for.", nullable=True, above=0),
)
LIFE_TESTS = table(
    "raw.life_tests",
    "Accelerated life tests, in the units stated under `[life_tests]`.",
    number("temperature", "Test temperature."),
    Column("field", "number", "Electric field.", above=0),
    Column("life", "number", "Time to failure, or to the end of the test.", above=0),
    flag("failed", "Whether the sample failed."),
)

INPUTS: dict[str, Table] = {
    source.name.removeprefix("raw."): source
    for source in (
        REGISTER,
        GIS,
        OUTAGES,
        NETWORK,
        DIAGNOSTICS,
        EVIDENCE,
        VINTAGES,
        YEARLY_FAILURES,
        RATES,
        LIFETIMES,
        LIFE_TESTS,
    )
}

_DETECTS = ("high", "medium", "low")
CATALOG = table(
    "raw.catalog",
    "Failure mechanisms, for `engineering.catalog`.",
    Column("insulation", "category", "The design's insulation."),
    Column("construction", "category", "Its construction."),
    Column("part", "category", "Where the mechanism acts. `splice` and `termination` are counted by the design."),
    Column("mechanism", "category", "Its name."),
    Column("timing", "category", "How it sets in.", choices=("random", "triggered", "universal")),
    Column("onset_min_years", "number", "Earliest onset of wear-out.", nullable=True, above=0),
    Column("onset_max_years", "number", "Latest onset.", nullable=True, above=0),
    text("stressors", "The stressors that bring it on, with spaces between.").optional,
    Column("thermography", "category", "How well thermography catches it.", nullable=True, choices=_DETECTS),
    Column("diagnostic_test", "category", "How well a diagnostic test does.", nullable=True, choices=_DETECTS),
    key="insulation construction part mechanism",
)
READABLE: dict[str, Table] = {**INPUTS, "catalog": CATALOG}

_CRS = text("crs", "The coordinate system.").optional
DATED_BY = {"register": "installed_on", "outages": "occurred_on"}
"""The date that each input's `date_precision` describes."""
_PRECISION = "Whether `{}` is known to the `day`, the `month` (stored as its 15th) or the `year` (its 1 July)."
_DERIVED = {
    "register": (
        text("attributes", "As JSON: the columns of `hazard.factors`, and unmapped ones with few values.").optional,
        text("date_precision", _PRECISION.format("installed_on")).optional,
    ),
    "diagnostics": (flag("needs_grading", "It has readings for which the tester gave no outcome."),),
    "gis": (number("length", "Length of the route on the ellipsoid, in km."), _CRS),
    "outages": (_CRS, text("date_precision", _PRECISION.format("occurred_on")).optional),
}


def _loaded(source: str) -> Table:
    columns = tuple(
        replace(c, meaning=c.meaning.replace("`length_unit`", "km").replace("`age_unit`", "years"))
        for c in READABLE[source].columns
    )
    return replace(READABLE[source], columns=columns + _DERIVED.get(source, ()) + (FILE, LINE))


LOADED: dict[str, Table] = {source: _loaded(source) for source in READABLE}
"""Each input as it is stored: lengths in km, ages in years, with the place that each row came from."""
