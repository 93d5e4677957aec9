"""The published tables about policies, the plan and their sensitivity. Money is in the currency of the settings."""

from cable_pipeline.tables.description import (
    AGE_YEARS,
    CABLE_TYPE,
    FEEDER_ID,
    LENGTH_KM,
    SEGMENT_ID,
    SEGMENT_KEY,
    YEAR,
    flag,
    number,
    table,
    text,
    whole,
)

_STRESSORS = text("stressors", "The stressor group; `none` is ordinary service.")
_VARIANT = text("variant", "repair_only, without_testing or with_testing.")
_ACTION = text("action", "none, test, rejuvenate or replace.")
_PAST = whole("past_failures", "Failures on record; the highest count stands for that many or more.")
_PRESENT = number("present_value", "Expected discounted cost of the stock, for ever.")
_LEVELIZED = number("levelized_per_year", "The even cost a period with that present value, over the period's years.")
_TESTING = number("value_of_testing", "Levelized cost a year without testing, less that with it.")
_REPLACEMENT_AGE = number(
    "replacement_age_years", "First age at which the standard segment is replaced with no failures; null is never."
).optional
_FAILURES = number("failures", "Expected aging failures.")
_MINUTES = number(
    "customer_minutes", "Expected customer minutes without supply from them; null if no input gives customers."
).optional
_COST = number("cost", "Cost of the job. For a test, with the expected cost of the work that its result calls for.")
_STRATEGY = text("strategy", "plan or no_work; and where replacing is open, oldest_first or most_failures_first.")
_LIFECYCLE = number("lifecycle_cost", "Present cost of the plan's years, and of the best policy for ever after them.")
_SAVING = number("saving", "Lifecycle cost with no work in the plan's years, less this one.")
_PARAMETER = text("parameter", "The input that is varied.")
_VALUE = number("value", "Its value. Hazard inputs, failure acceleration and test accuracy are multiples of the base.")
_REGRET = number("regret_per_year", "Levelized cost of keeping the base policy, less that of the best one.")
_RULE = (
    number("replace_at_age_years", "Replace at this age; null is never.").optional,
    whole("replace_at_failures", "Replace at this failure; null is never.").optional,
)
_STAGE = whole("stage", "The stage, from 1. The one after the last holds the leaves.")

POLICY = table(
    "results.policy",
    "What to do today with the standard segment of each type.",
    CABLE_TYPE,
    _STRESSORS,
    _VARIANT,
    AGE_YEARS,
    _PAST,
    _ACTION,
    number("present_value", "Expected discounted cost of that segment, for ever."),
    key="cable_type stressors variant age_years past_failures",
)
TEST_RESPONSES = table(
    "results.test_responses",
    "What to do after each outcome, wherever the policy tests.",
    CABLE_TYPE,
    _STRESSORS,
    AGE_YEARS,
    _PAST,
    text("outcome", "Insulation degradation found; then, after a slash, neutral loss if that has a cost."),
    number("chance", "The chance of that outcome."),
    _ACTION,
    key="cable_type stressors age_years past_failures outcome",
)
POLICY_SUMMARY = table(
    "results.policy_summary",
    "Each type's policy in brief.",
    CABLE_TYPE,
    _STRESSORS,
    number("segment_km", "Length of the standard segment."),
    number("failure_cost", "Cost of a failure on it."),
    number("stock_km", "Length in service in this stressor group."),
    _REPLACEMENT_AGE,
    _TESTING,
    text("description", "The policy in plain words."),
    key="cable_type stressors",
)
POLICY_COSTS = table(
    "results.policy_costs",
    "The cost of each type's stock under each variant, with no limit on the budget.",
    CABLE_TYPE,
    _VARIANT,
    _PRESENT,
    _LEVELIZED,
    number("levelized_per_period", "Present value times one less the period's discount factor."),
    key="cable_type variant",
)
OWN_POLICY_COSTS = table(
    "results.own_policy_costs",
    "The cost of the policies stated under `[policy.own]`.",
    CABLE_TYPE,
    text("policy", "Its name."),
    _PRESENT,
    _LEVELIZED,
    number("excess_per_year", "Its levelized cost less that of the best policy."),
    key="cable_type policy",
)
PROJECTION = table(
    "results.projection",
    "Stock, failures and undiscounted cash flow under each variant and own policy, by period.",
    CABLE_TYPE,
    text("variant", "A variant, or `own:` and the name of an own policy."),
    number("year", "The calendar year in which the period starts."),
    number("original_km", "Today's cable, not renewed since."),
    number("rejuvenated_km", "Today's cable, injected since."),
    number("new_km", "Cable laid since."),
    number("mean_age_years", "Mean effective age by length."),
    _FAILURES,
    number("tests", "Segments tested."),
    number("km_rejuvenated", "Length injected in the period."),
    number("km_replaced", "Length replaced in the period."),
    number("test_cost", "Spent on tests."),
    number("rejuvenation_cost", "Spent on injection."),
    number("replacement_cost", "Spent on replacement."),
    number("failure_cost", "Cost of failures."),
    number("neutral_cost", "Cost of degraded neutrals."),
    key="cable_type variant year",
)
RULE_COSTS = table(
    "results.rule_costs",
    "The cost of every age-and-failures rule over the rule's years.",
    CABLE_TYPE,
    *_RULE,
    number("present_value", "Discounted cost, with the first year undiscounted."),
    flag("is_best", "It is the cheapest."),
    key="cable_type replace_at_age_years replace_at_failures",
)
RULE_CASH_FLOWS = table(
    "results.rule_cash_flows",
    "Undiscounted cash flows of the best age-and-failures rule, and of never replacing.",
    CABLE_TYPE,
    text("rule", "`best` or `never`."),
    YEAR,
    number("km_replaced", "Length replaced."),
    _FAILURES,
    number("capital_cost", "Cost of replacement."),
    number("utility_cost", "The utility's cost of failures."),
    number("customer_cost", "The customers' cost of failures."),
    key="cable_type rule year",
)
DECISION_TREE = table(
    "results.decision_tree",
    "The staged decisions: each state that can be reached, with each decision open in it.",
    whole("node", "The state's number; 1 is the root. Paths that reach the same state share it."),
    _STAGE,
    text("technology", "The asset's technology."),
    text("condition", "Its condition."),
    whole("age_stages", "Its age in stages."),
    text("decision", "The decision; null at a leaf.").optional,
    number("value", "The state's own cost and all that follows this decision, discounted to this stage."),
    flag("is_best", "It is the best decision in this state."),
    key="node value decision",
)
DECISION_BRANCHES = table(
    "results.decision_branches",
    "Where each decision in the tree can lead.",
    whole("node", "The state."),
    text("decision", "The decision."),
    whole("next_node", "A state that can follow."),
    number("chance", "Its chance."),
    key="node decision next_node",
)
SEGMENT_ADVICE = table(
    "results.segment_advice",
    "What each segment in service calls for now, whatever the budget.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    _ACTION,
    _COST,
    number("net_benefit", "Present cost of waiting a period, less that of acting now; 0 if waiting is best."),
    text("reason", "Why, in one sentence."),
)
WORK_PLAN = table(
    "results.work_plan",
    "The jobs that fit each year's budget. Later years hold only what can be foreseen: failures will add work.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    FEEDER_ID,
    LENGTH_KM,
    YEAR,
    _ACTION,
    _COST,
    number("net_benefit", "Present value saved by the job, over no work on the segment in the plan's years."),
    flag("is_forced", "`budget.force` asked for it."),
    key="year segment_key",
)
UNFUNDED = table(
    "results.unfunded",
    "Work that is advised now but is not in the plan's first year. The segment may get another job there.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    FEEDER_ID,
    LENGTH_KM,
    _ACTION,
    _COST,
    whole("planned_year", "The year in which the segment gets this or another job, if any.").optional,
    number("cost_of_deferring", "Present value lost, against doing the advised job now."),
    key="segment_key",
)
PLAN_SUMMARY = table(
    "results.plan_summary",
    "The plan beside other ways to spend the same budget.",
    _STRATEGY,
    whole("jobs", "Jobs in all years."),
    number("spend", "Their undiscounted cost."),
    number("failures", "Expected aging failures in the plan's years."),
    _MINUTES,
    _LIFECYCLE,
    _SAVING,
    number("lifecycle_bound", "For the plan: no choice among its jobs within the budget costs less.").optional,
    number("gap", "Lifecycle cost over its bound, less 1.").optional,
    number("saving_gap", "The same distance as a share of the greatest possible saving.").optional,
    key="strategy",
)
PLAN_YEARS = table(
    "results.plan_years",
    "Undiscounted cash flows, failures and customer minutes in each year of each strategy.",
    _STRATEGY,
    YEAR,
    number("budget", "The year's budget; null is no limit.").optional,
    whole("jobs", "Jobs."),
    number("spend", "Their cost."),
    number("km_replaced", "Length replaced, with that expected after tests."),
    number("km_rejuvenated", "Length injected, with that expected after tests."),
    whole("tests", "Segments tested."),
    _FAILURES,
    number("failure_cost", "Their cost."),
    _MINUTES,
    key="strategy year",
)
PLAN_BY_FEEDER = table(
    "results.plan_by_feeder",
    "The plan's totals by feeder and year.",
    FEEDER_ID,
    YEAR,
    whole("jobs", "Jobs."),
    LENGTH_KM,
    number("cost", "Their cost."),
    number("net_benefit", "Present value that they save."),
    key="feeder_id year",
)
BUDGET_CURVE = table(
    "results.budget_curve",
    "The plan at other budgets, each the same in every year.",
    text("strategy", "`plan`, or `riskiest_first`: replacing what avoids most failures, even at a loss."),
    number("annual_budget", "The budget."),
    number("spend", "Undiscounted cost of all jobs."),
    _LIFECYCLE,
    _SAVING,
    number("failures", "Expected aging failures in the plan's years."),
    number("peak_failures", "Those of its worst year."),
    flag("holds_failures", "No year has more failures than the first would have without work."),
    flag("is_least_that_holds", "It is the least such budget found, to within 2%."),
    key="strategy annual_budget",
)
SENSITIVITY = table(
    "results.sensitivity",
    "One input varied at a time.",
    CABLE_TYPE,
    _PARAMETER,
    _VALUE,
    flag("is_base", "It is the base value."),
    _VARIANT,
    _LEVELIZED,
    _TESTING,
    _REPLACEMENT_AGE,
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
    _LEVELIZED,
    number("repair_only_per_year", "Levelized cost of repairing only."),
    _REPLACEMENT_AGE,
    key="cable_type parameter second_parameter value second_value",
)
SCENARIOS = table(
    "results.scenarios",
    "The policy of each named scenario, beside `base`.",
    text("scenario", "Its name."),
    CABLE_TYPE,
    _VARIANT,
    _PRESENT,
    _LEVELIZED,
    _REPLACEMENT_AGE,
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
    _LIFECYCLE,
    _SAVING,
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
    _ACTION,
    number("share_best", "Share of draws in which it is the best action in its year, whatever the budget."),
    number("share_worthwhile", "Share of draws in which it beats waiting."),
    key="year segment_key",
)
VALUE_OF_INFORMATION = table(
    "results.value_of_information",
    "What knowing a group of inputs exactly would save on the planned segments.",
    text("inputs", "hazard_fit, failure_history, expert_factors, failure_cost, work_cost or all."),
    number("present_value", "Expected saving from choosing each job after learning them."),
    key="inputs",
)
