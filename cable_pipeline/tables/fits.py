"""The published tables about hazards and forecasts."""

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

_FIT = (CABLE_TYPE, text("model", "The hazard model."), text("method", "The estimator."))
_OBSERVED = number("observed_failures", "Failures that happened.")
_EXPECTED = number("expected_failures", "Failures that the model expects.")

HAZARD_FITS = table(
    "results.hazard_fits",
    "Every model fitted to each cable type.",
    *_FIT,
    text("status", "ok, at_limit, not_converged, not_estimable, stated, or the fallback that was used."),
    flag("is_selected", "Forecasts and decisions use this fit."),
    number("failures", "Failures behind it."),
    number("log_likelihood", "On the type's life data.").optional,
    number("aic", "Akaike's information criterion; lower is better.").optional,
    number("squared_error", "For least squares: the sum J of squared errors in the rate.").optional,
    number("r_squared", "For rank regression.").optional,
    text("unit", "What the hazard is per: `km`, or `unit` for a life table."),
    number("exposure_years", "Km-years or unit-years watched."),
    number("covered_from_years", "The youngest age that the data cover."),
    number("covered_to_years", "The oldest. The fit says nothing of a wear-out that starts later."),
    text("description", "The hazard in plain words, or why there is no fit."),
    key="cable_type method model",
)
HAZARD_PARAMETERS = table(
    "results.hazard_parameters",
    "Parameters of each fit. Ages are in years and rates per km-year.",
    *_FIT,
    text("parameter", "Its name. A proportional factor is named `factor:` and its column."),
    number("estimate", "Its value."),
    LOWER,
    UPPER,
    key="cable_type method model parameter",
)
HAZARD_CURVES = table(
    "results.hazard_curves",
    "Each fit by age, for cable on which no proportional factor acts.",
    *_FIT,
    AGE_YEARS,
    number("failures_per_km_year", "The hazard; per unit for a life table."),
    LOWER,
    UPPER,
    number("reliability", "The chance that a km, or a unit, has had no failure by this age."),
    number("aging_ratio", "The hazard over its average so far, less 1."),
    flag("is_covered", "The data cover this age."),
    key="cable_type method model age_years",
)
LIFE_STATISTICS = table(
    "results.life_statistics",
    "Years to the first failure of a km, or of a unit.",
    *_FIT,
    number("mean_years", "Mean."),
    number("median_years", "Median."),
    number("deviation_years", "Standard deviation."),
    key="cable_type method model",
)
OBSERVED_RATES = table(
    "results.observed_rates",
    "Observed against fitted rates, in bands of age.",
    CABLE_TYPE,
    number("from_age_years", "Start of the band."),
    number("to_age_years", "Its end."),
    number("km_years", "Exposure."),
    number("observed_failures", "Failures. Those of unknown age are spread as the selected fit expects."),
    _EXPECTED,
    number("observed_rate", "Failures per km-year."),
    LOWER,
    UPPER,
    number("fitted_rate", "Expected failures per km-year, with the proportional factors of the exposed cable."),
    key="cable_type from_age_years",
)
TYPE_COMPARISONS = table(
    "results.type_comparisons",
    "Likelihood-ratio tests of whether two types or vintages have the same Weibull hazard.",
    CABLE_TYPE,
    text("other_type", "The type it is compared with."),
    number("statistic", "Twice the gain in log-likelihood, reduced for the clustering of failures."),
    number("p_value", "From the chi-squared distribution with 2 degrees of freedom."),
    flag("differ", "They differ at the confidence level."),
    key="cable_type other_type",
)
FAILURE_HISTORY = table(
    "results.failure_history",
    "How past failures raise each type's hazard.",
    CABLE_TYPE,
    text("form", "fitted, multipliers, expert or none."),
    number("frailty_shape", "The gamma shape k: the lower, the more segments differ.").optional,
    LOWER.optional,
    UPPER.optional,
    flag("is_pooled", "k comes from all types together, as this one has few failures."),
    number("scale", "The factor that makes the model expect the observed failures."),
    _OBSERVED,
    _EXPECTED,
    key="cable_type",
)
SEGMENT_RISK = table(
    "results.segment_risk",
    "Failures to expect on each segment in service, if it is only repaired. Test results play no part.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    number("expected_failures_1y", "In the year after the records end."),
    number("expected_failures_5y", "In the five years after."),
)
BACKTEST = table(
    "results.backtest",
    "A refit on the earlier records, judged on the later ones.",
    text("cable_type", "The cable type; null for all together.").optional,
    day("fitted_until", "The last day that the refit saw."),
    _OBSERVED,
    _EXPECTED,
    LOWER,
    UPPER,
    flag("is_within_band", "The observed failures lie between the bounds."),
    key="cable_type",
)
BACKTEST_CAPTURE = table(
    "results.backtest_capture",
    "How many of the later failures fell on the length that was ranked worst.",
    text("ranking", "`model`, `age` or `past_failures`."),
    number("length_share", "The top share of length."),
    number("failure_share", "The share of later failures on it."),
    key="ranking length_share",
)
FORECAST = table(
    "results.forecast",
    "Aging failures by year, if cable is only repaired.",
    text("cable_type", "The cable type; null for all together.").optional,
    whole(YEAR.name, "The calendar year in which these twelve months end."),
    _EXPECTED,
    LOWER,
    UPPER,
    number("other_failures", "The flat yearly rate of the causes and components that do not count."),
    key="cable_type year",
)
