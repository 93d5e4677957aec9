"""The published tables about policies and what they cost. Money is in the currency of the settings."""

from cable_pipeline.tables.description import (
    AGE_YEARS,
    CABLE_TYPE,
    YEAR,
    flag,
    number,
    table,
    text,
    whole,
)

_STRESSORS = text("stressors", "The stressor group; `none` is ordinary service.")
VARIANT = text("variant", "repair_only, without_testing or with_testing.")
ACTION = text("action", "none, test, rejuvenate or replace.")
TEST_KIND = text("test_kind", "For a test, the entry of `[tests]` to use, or `standard`.").optional
_PAST = whole("past_failures", "Failures on record; the highest count stands for that many or more.")
PRESENT = number("present_value", "Expected discounted cost of the stock, for ever.")
LEVELIZED = number("levelized_per_year", "The even cost a period with that present value, over the period's years.")
TESTING = number("value_of_testing", "Levelized cost a year without testing, less that with it.")
REPLACEMENT_AGE = number(
    "replacement_age_years", "First age at which the standard segment is replaced with no failures; null is never."
).optional
FAILURES = number("failures", "Expected aging failures.")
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
    VARIANT,
    AGE_YEARS,
    _PAST,
    ACTION,
    number("present_value", "Expected discounted cost of that segment, for ever."),
    TEST_KIND,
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
    ACTION,
    TEST_KIND,
    key="cable_type stressors age_years past_failures outcome",
)
POLICY_SUMMARY = table(
    "results.policy_summary",
    "Each type's policy of least cost in brief. It is the type's advice, unless `results.totals_schedule.is_advice`.",
    CABLE_TYPE,
    _STRESSORS,
    number("segment_km", "Length of the standard segment."),
    number("failure_cost", "Cost of a failure on it."),
    number("stock_km", "Length in service in this stressor group."),
    REPLACEMENT_AGE,
    TESTING,
    text("description", "The policy in plain words."),
    key="cable_type stressors",
)
POLICY_COSTS = table(
    "results.policy_costs",
    "The cost of each type's stock under each variant, with no limit on the budget.",
    CABLE_TYPE,
    VARIANT,
    PRESENT,
    LEVELIZED,
    number("levelized_per_period", "Present value times one less the period's discount factor."),
    key="cable_type variant",
)
OWN_POLICY_COSTS = table(
    "results.own_policy_costs",
    "The cost of the policies stated under `[policy.own]`.",
    CABLE_TYPE,
    text("policy", "Its name."),
    PRESENT,
    LEVELIZED,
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
    FAILURES,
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
    FAILURES,
    number("capital_cost", "Cost of replacement."),
    number("utility_cost", "The utility's cost of failures."),
    number("customer_cost", "The customers' cost of failures."),
    key="cable_type rule year",
)
UNIT_REPLACEMENT = table(
    "results.unit_replacement",
    "The best age at which to replace a unit of `lifetimes`, under the selected fit.",
    CABLE_TYPE,
    text("model", "The hazard model."),
    number("units", "Units in service, which are those that have not failed."),
    number("replace_cost", "Replacing one."),
    number("failure_cost", "What a failure costs besides that."),
    number("replacement_age_years", "The age of least discounted cost; null is never.").optional,
    number("lower", "Its lower bound; null is never.").optional,
    number("upper", "Its upper bound; null is never.").optional,
    number("undiscounted_age_years", "The age of least cost a year with no discounting; null is never.").optional,
    number("units_due", "Units in service that have reached `replacement_age_years`."),
    number("cost_per_year", "Levelized cost of a new unit and all its successors, replaced at that age."),
    number("never_cost_per_year", "The same if each is replaced only when it fails."),
    text("description", "The policy in plain words."),
    key="cable_type",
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
