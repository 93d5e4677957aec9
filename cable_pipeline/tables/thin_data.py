"""The published tables of the models for thin data."""

from cable_pipeline.tables.description import (
    AGE_YEARS,
    CABLE_TYPE,
    LOWER,
    SEGMENT_ID,
    SEGMENT_KEY,
    UPPER,
    YEAR,
    day,
    flag,
    number,
    table,
    text,
    whole,
)

LEVELS = (50, 75, 95)  # the chances, in percent, at which forecasts and schedules are given
_PARAMETER = (text("parameter", "Its name."), number("estimate", "Its value."))
_EXPECTED = number("expected_failures", "Failures that the model expects: the median over the parameters that fit.")
_BAND = (whole("lower", "Lower end of the central 95% band."), whole("upper", "Its upper end."))
_CONDITION = (
    number("temperature", "Temperature, in the settings' unit."),
    number("field", "Field, in the settings' unit."),
)

TOTALS_PARAMETERS = table(
    "results.totals_parameters",
    "The yearly-totals model, for lengths in km, with 95% bounds. The level is that of the last recorded year.",
    CABLE_TYPE,
    *_PARAMETER,
    LOWER,
    UPPER,
    flag("is_identified", "The data can tell it apart from the others."),
    key="cable_type parameter",
)
TOTALS_FORECAST = table(
    "results.totals_forecast",
    "The yearly-totals model over the recorded years, and ahead with no replacement.",
    CABLE_TYPE,
    YEAR,
    whole("observed_failures", "The count, in a recorded year.").optional,
    _EXPECTED,
    *(whole(f"level_{level}", f"The count is at most this with a chance of {level}%.") for level in LEVELS),
    *_BAND,
    key="cable_type year",
)
_SCHEDULE = (
    number("replace_km", "Length to replace."),
    number("target_failures", "The level to hold."),
    number("chance", "The chance that the year stays within it."),
    number("failures_avoided", "Failures that the replacements so far avoid in the year."),
    number("cost", "The length at costs.replace_per_km."),
    number("present_cost", "That cost, discounted to the schedule's first year."),
)
TOTALS_SCHEDULE = table(
    "results.totals_schedule",
    "What holding failures to a target takes: the length to replace at the start of each year, oldest first. "
    "It does not ask whether that pays, and is advice only where `is_advice`.",
    CABLE_TYPE,
    YEAR,
    *_SCHEDULE,
    flag(
        "is_advice",
        "yearly_totals.target_failures is stated and the register lists none of the type, so this schedule takes the "
        "place of its policy. Otherwise it is a comparison.",
    ),
    key="cable_type year",
)
TOTALS_OPTIONS = table(
    "results.totals_options",
    "That schedule at confidences of 50%, 75%, 95% and the chosen one, for comparison.",
    CABLE_TYPE,
    number("confidence", "The chance with which each year is to stay within the target."),
    YEAR,
    *_SCHEDULE,
    key="cable_type confidence year",
)
TOTALS_BACKTEST = table(
    "results.totals_backtest",
    "Each past year as forecast from the years before it.",
    CABLE_TYPE,
    YEAR,
    whole("years_ahead", "1 or 3."),
    whole("observed_failures", "The count."),
    _EXPECTED,
    *_BAND,
    flag("is_within_band", "The count lies in the band."),
    key="cable_type years_ahead year",
)
MECHANISMS = table(
    "results.mechanisms",
    "The mechanisms that make up each design's catalog rate, per km-year.",
    CABLE_TYPE,
    text("part", "Where it acts."),
    text("mechanism", "Its name."),
    text("timing", "random, triggered or universal."),
    number("early_rate", "Its rate at first."),
    number("onset_years", "The age at which it wears out.").optional,
    number("late_rate", "Its rate from then on."),
    key="cable_type part mechanism",
)
MECHANISM_RATES = table(
    "results.mechanism_rates",
    "The catalog's rate by age beside what the records make of it, per km-year.",
    CABLE_TYPE,
    AGE_YEARS,
    number("catalog_rate", "The catalog's rate."),
    number("updated_rate", "That rate updated by the type's own failures and exposure."),
    number("thermography_share", "Share of the rate that thermography would catch in time."),
    number("diagnostic_share", "Share that diagnostic testing would."),
    key="cable_type age_years",
)
MAINTENANCE = table(
    "results.maintenance",
    "The next inspection and test of each segment that has an interval for either, as every critical one has by "
    "default, or whose type names a design.",
    SEGMENT_KEY,
    SEGMENT_ID,
    text("maintenance_class", "Criticality, duty and service."),
    day("next_thermography", "When it is due; null is as required.").optional,
    day("next_diagnostic_test", "When it is due; null is as required, or untestable.").optional,
)
LIFE_TEST_PARAMETERS = table(
    "results.life_test_parameters",
    "The Crine model. What the tests cannot estimate is left out.",
    *_PARAMETER,
    LOWER,
    UPPER,
    key="parameter",
)
SERVICE_LIFE = table(
    "results.service_life",
    "The distribution of life at service stress.",
    *_CONDITION,
    number("failed_share", "Share of samples failed."),
    number("log10_life_years", "Decimal logarithm of the life by which that share has failed."),
    number("life_years", "That life, at most 1e300."),
    LOWER,
    UPPER,
    number("times_longest_test", "That life over the longest test, at most 1e300."),
    key="failed_share",
)
LIFE_TEST_CONDITIONS = table(
    "results.life_test_conditions",
    "The test conditions, ranked by what dropping each does to the median service life.",
    whole("rank", "1 matters most."),
    *_CONDITION,
    whole("samples", "Samples."),
    whole("failures", "Samples that failed."),
    number("log10_fitted_life_years", "Decimal logarithm of the fitted median life at this condition."),
    number("log10_shift", "Move of the estimate without it; null if there is then no estimate.").optional,
    number("widening", "Standard error of log life without it, over that with it.").optional,
    key="rank",
)
