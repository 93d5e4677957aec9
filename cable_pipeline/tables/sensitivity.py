"""The published tables about sweeps, scenarios and draws. Money is in the currency of the settings."""

from cable_pipeline.tables.description import (
    CABLE_TYPE,
    FILE,
    LINE,
    SEGMENT_ID,
    SEGMENT_KEY,
    YEAR,
    day,
    flag,
    number,
    table,
    text,
    whole,
)
from cable_pipeline.tables.plan import LIFECYCLE, SAVING
from cable_pipeline.tables.policies import ACTION, LEVELIZED, PRESENT, REPLACEMENT_AGE, TESTING, VARIANT

_PARAMETER = text("parameter", "The input that is varied.")
_VALUE = number("value", "Its value. Hazard inputs, failure acceleration and test accuracy are multiples of the base.")
_REGRET = number("regret_per_year", "Levelized cost of keeping the base policy, less that of the best one.")

SENSITIVITY = table(
    "results.sensitivity",
    "One input varied at a time.",
    CABLE_TYPE,
    _PARAMETER,
    _VALUE,
    flag("is_base", "It is the base value."),
    VARIANT,
    LEVELIZED,
    TESTING,
    REPLACEMENT_AGE,
    _REGRET,
    key="cable_type parameter value variant",
)
SENSITIVITY_RANKING = table(
    "results.sensitivity_ranking",
    "The inputs by their greatest regret, summed over types: which to measure better.",
    whole("rank", "1 is the most regret."),
    _PARAMETER,
    _REGRET,
    number("lowest_per_year", "The lowest levelized cost of the best policy over the sweep."),
    number("highest_per_year", "The highest."),
    key="rank",
)
TWO_WAY = table(
    "results.sensitivity_two_way",
    "Two inputs varied together, under the best policy.",
    CABLE_TYPE,
    _PARAMETER,
    _VALUE,
    text("second_parameter", "The other input."),
    number("second_value", "Its value."),
    LEVELIZED,
    number("repair_only_per_year", "Levelized cost of repairing only."),
    REPLACEMENT_AGE,
    key="cable_type parameter second_parameter value second_value",
)
SCENARIOS = table(
    "results.scenarios",
    "The policy of each named scenario, beside `base`.",
    text("scenario", "Its name."),
    CABLE_TYPE,
    VARIANT,
    PRESENT,
    LEVELIZED,
    REPLACEMENT_AGE,
    key="scenario cable_type variant",
)
SCENARIO_PLANS = table(
    "results.scenario_plans",
    "The plan of each named scenario, beside `base`.",
    text("scenario", "Its name."),
    whole("years", "Years in its plan. The totals of plans of different lengths do not compare."),
    whole("first_year_jobs", "Jobs in the first year."),
    number("first_year_cost", "Their cost."),
    number(
        "shared_with_base", "Share of the base plan's first-year segments that it also works on that year."
    ).optional,
    number("spend", "Undiscounted cost of all jobs."),
    number("failures", "Expected aging failures in the plan's years."),
    LIFECYCLE,
    SAVING,
    key="scenario",
)
UNCERTAINTY = table(
    "results.uncertainty",
    "Bands over joint draws of the fits, the expert factors and the costs.",
    text("cable_type", "The cable type; null for all together.").optional,
    text("quantity", "repair_only_per_year, best_policy_per_year, saving_per_year or failures_next_year."),
    number("base", "Its value at the base inputs."),
    number("p05", "5th percentile."),
    number("p50", "Median."),
    number("p95", "95th percentile."),
    key="cable_type quantity",
)
ACTION_CONFIDENCE = table(
    "results.action_confidence",
    "How firm each planned job is over the draws.",
    SEGMENT_KEY,
    SEGMENT_ID,
    YEAR,
    ACTION,
    number("share_best", "Share of draws in which it is the best action in its year, whatever the budget."),
    number("share_worthwhile", "Share of draws in which it beats waiting."),
    key="year segment_key",
)
VALUE_OF_INFORMATION = table(
    "results.value_of_information",
    "What knowing a group of inputs exactly would save on the planned segments.",
    text("inputs", "hazard_fit, extrapolation, failure_history, expert_factors, failure_cost, work_cost or all."),
    number("present_value", "Expected saving from choosing each job after learning them."),
    key="inputs",
)
DATES_TO_VERIFY = table(
    "results.dates_to_verify",
    "Each segment in service whose install date is estimated, those most worth looking up first.",
    whole("rank", "Its place by `value_of_knowing`."),
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    day("installed_on", "The estimate."),
    number("date_doubt_years", "Its standard error."),
    text("date_estimated_from", "What it rests on."),
    text("advice_if_younger", "This year's best action if it is 1.4 standard errors younger."),
    text("advice_if_older", "The same if it is that much older."),
    number("chance_of_change", "The chance that its true date calls for another action this year."),
    number("value_of_knowing", "The expected saving from choosing this year's action once the date is known."),
    FILE,
    LINE,
    key="rank",
)
