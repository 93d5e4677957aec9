"""The published tables about the advice and the work plan. Money is in the currency of the settings."""

from cable_pipeline.tables.description import (
    CABLE_TYPE,
    FEEDER_ID,
    LENGTH_KM,
    SEGMENT_ID,
    SEGMENT_KEY,
    YEAR,
    Column,
    day,
    flag,
    number,
    table,
    text,
    whole,
)
from cable_pipeline.tables.policies import ACTION, FAILURES, TEST_KIND

_MINUTES = number(
    "customer_minutes", "Expected customer minutes without supply from them; null if no input gives customers."
).optional
_COST = number("cost", "Cost of the job. For a test, with the expected cost of the work that its result calls for.")
_OWN_PRICE = number("own_price", "The job's own price.")
_FOLLOW_UP = number("expected_follow_up", "The rest of `cost`: the expected cost of the work that a test calls for.")
PROJECT_ID = Column("project_id", "id", "`P-` and the first of the project's segment ids.")
_AREA = text("area", "The project's area under `budget.areas`.").optional
_CHANCE = number("follow_up_chance", "For a test, the chance that it calls for work.").optional
_STRATEGY = text("strategy", "plan or no_work; and where replacing is open, oldest_first or most_failures_first.")
LIFECYCLE = number("lifecycle_cost", "Present cost of the plan's years, and of the best policy for ever after them.")
SAVING = number("saving", "Lifecycle cost with no work in the plan's years, less this one.")

SEGMENT_ADVICE = table(
    "results.segment_advice",
    "What each segment in service calls for now, whatever the budget.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    ACTION,
    _COST,
    number("net_benefit", "Present cost of waiting a period, less that of acting now; 0 if waiting is best."),
    text("reason", "Why, in one sentence."),
    _OWN_PRICE,
    _FOLLOW_UP,
    TEST_KIND,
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
    ACTION,
    _COST,
    number("net_benefit", "Present value saved by the job, over no work on the segment in the plan's years."),
    flag("is_forced", "`budget.force` asked for it."),
    _OWN_PRICE,
    _FOLLOW_UP,
    _CHANCE,
    PROJECT_ID,
    TEST_KIND,
    key="year segment_key",
)
PROJECTS = table(
    "results.projects",
    "The plan as connected stretches, each with one action and one year.",
    PROJECT_ID,
    YEAR,
    ACTION,
    whole("segments", "Its segments."),
    LENGTH_KM,
    number("cost", "The cost of its jobs, and of setting it up."),
    number("net_benefit", "Present value saved by its jobs, less that of setting it up."),
    number("setup_cost", "The part of `cost` that is `costs.per_project`."),
    number("expected_follow_up", "The part that is the expected cost of the work that its tests call for."),
    text("feeders", "Its feeders, with commas between.").optional,
    _AREA,
    text("status", "`proposed`; or `approved` and then `done`, with the figures that it was approved with."),
    key="year project_id",
)
PLAN_PROGRESS = table(
    "results.plan_progress",
    "Each approved job, and whether the inputs show it as done.",
    PROJECT_ID,
    SEGMENT_ID,
    text(
        "status",
        "`pending`, `done`, `overtaken` by other work, `overdue` after its year, or `missing` from the register.",
    ),
    YEAR,
    ACTION,
    LENGTH_KM,
    number("cost", "Its cost as approved."),
    day("done_on", "The day of the work.").optional,
    number("spent", "The approved price of what is done, with any work that has followed a test."),
    number("km_done", "The length that has been replaced, retired or injected."),
    text("now_known_as", "The ids that hold its cable after a split or renumbering.").optional,
    text("approved_at", "When it was approved, in UTC."),
    key="year project_id segment_id",
)
PLAN_CHANGES = table(
    "results.plan_changes",
    "What the latest records say should change in an approved year. Nothing changes until `approve` is told to.",
    text("change", "`add` or `drop`."),
    PROJECT_ID,
    YEAR,
    ACTION,
    whole("segments", "Its segments."),
    LENGTH_KM,
    number("cost", "The money that it takes, or that dropping it frees."),
    number("gain", "Present value gained by the change. It is negative for a drop that only pays for an addition."),
    number("net_benefit", "Present value that the project saves in this year, over no work in the plan's years."),
    number("setup_cost", "The part of its cost that is `costs.per_project`."),
    _AREA,
    text("otherwise", "What its segments get if it is left out of this year."),
    key="year change project_id",
)
ADDED_JOBS = table(
    "results.added_jobs",
    "The jobs of the projects that results.plan_changes would add.",
    PROJECT_ID,
    SEGMENT_KEY,
    SEGMENT_ID,
    _COST,
    _OWN_PRICE,
    _CHANCE,
    key="project_id segment_id",
)
UNFUNDED = table(
    "results.unfunded",
    "Work that is advised now but is not in the plan's first year. The segment may get another job there.",
    SEGMENT_KEY,
    SEGMENT_ID,
    CABLE_TYPE,
    FEEDER_ID,
    LENGTH_KM,
    ACTION,
    _COST,
    whole("planned_year", "The year in which the segment gets this or another job, if any.").optional,
    number("cost_of_deferring", "Present value lost, against doing the advised job now."),
    _OWN_PRICE,
    _FOLLOW_UP,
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
    LIFECYCLE,
    SAVING,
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
    number("budget", "The year's budget, less what is spent of it; null is no limit.").optional,
    whole("jobs", "Jobs."),
    number("spend", "Their cost, with that of setting up the projects."),
    number("km_replaced", "Length replaced, with that expected after tests."),
    number("km_rejuvenated", "Length injected, with that expected after tests."),
    whole("tests", "Segments tested."),
    FAILURES,
    number("failure_cost", "Their cost."),
    _MINUTES,
    whole("projects", "Their projects; null for a rule of thumb where projects cost nothing.").optional,
    number(
        "overspend_chance", "The chance that the work which tests call for takes the spend over the budget."
    ).optional,
    key="strategy year",
)
CASH_FLOW = table(
    "results.cash_flow",
    "The plan against repairing only, in its own years and for 50 more.",
    YEAR,
    flag("in_plan", "It is one of the plan's years. After them, neither side does any work but repairs."),
    number("spend", "The plan's spend, undiscounted."),
    number("avoided_cost", "The cost of the failures that the plan avoids, undiscounted."),
    number("cumulative_present_value", "Avoided cost less spend up to this year, with the first year undiscounted."),
    number("discount_factor", "At `costs.discount_rate`."),
    number("failures_avoided", "Expected aging failures that the plan avoids."),
    number("avoided_customer_cost", "The part of `avoided_cost` that is the value of lost supply, and not cash."),
    number("first_year_avoided_cost", "The part that the first year's work avoids."),
    number("first_year_avoided_customer_cost", "The part of that which is the value of lost supply."),
    number("first_year_present_value", "The cumulative present value of the first year's work alone."),
    key="year",
)
PLAN_BY_FEEDER = table(
    "results.plan_by_feeder",
    "The plan's totals by feeder and year, without the cost of setting up projects.",
    FEEDER_ID,
    YEAR,
    whole("jobs", "Jobs."),
    LENGTH_KM,
    number("cost", "Their cost."),
    number("net_benefit", "Present value that they save."),
    key="feeder_id year",
)
PLAN_BY_AREA = table(
    "results.plan_by_area",
    "The plan's totals in each area under `budget.areas`.",
    text("area", "The area."),
    YEAR,
    number("budget", "Its budget, less the approved work that is done."),
    whole("projects", "Its projects that are not yet done."),
    number("spend", "Their cost."),
    key="area year",
)
BUDGET_CURVE = table(
    "results.budget_curve",
    "The plan at other budgets, each the same in every year.",
    text("strategy", "`plan`, or `riskiest_first`: replacing what avoids most failures, even at a loss."),
    number("annual_budget", "The budget."),
    number("spend", "Undiscounted cost of all jobs."),
    LIFECYCLE,
    SAVING,
    number("failures", "Expected aging failures in the plan's years."),
    number("peak_failures", "Those of its worst year."),
    flag("holds_failures", "No year has more failures than the first would have without work."),
    flag("is_least_that_holds", "It is the least such budget found, to within 2%."),
    key="strategy annual_budget",
)
RELIABILITY = table(
    "results.reliability",
    "The part of SAIFI and SAIDI that counted cable failures are expected to cause, without second faults on a ring.",
    _STRATEGY,
    YEAR,
    number("saifi", "Customers interrupted, over all customers."),
    number("saidi_minutes", "Customer minutes without supply, over all customers."),
    number("energy_kwh", "Energy not supplied; null if the network model has no `load_kw`.").optional,
    key="strategy year",
)
RELIABILITY_TARGETS = table(
    "results.reliability_targets",
    "The least budget, the same in every year, that meets each target under `[reliability]`.",
    text("measure", "`saifi` or `saidi_minutes`."),
    number("target", "Its target."),
    whole("from_year", "The first year in which that holds."),
    text(
        "strategy", "`plan`, or `riskiest_first`: replacing what lowers the measure most for its price, even at a loss."
    ),
    number("annual_budget", "The budget, to within 2%; null if none is enough.").optional,
    number("worst_year", "The measure's highest value from `from_year` on, at that budget.").optional,
    key="measure strategy",
)
