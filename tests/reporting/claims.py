"""Every sentence with a figure that the summary and the report may hold, beside a query for its true values.

The queries are written apart from the product's own. In a sentence, {} is a figure with at least two digits, {1} one
that may have a single digit, and * any words. A query may give several rows, of which one must match.
"""

PRELUDE = """
CREATE TEMP VIEW planned AS FROM results.plan_years WHERE strategy = 'plan';
CREATE TEMP VIEW idle AS FROM results.plan_years WHERE strategy = 'no_work';
CREATE TEMP MACRO y0() AS (SELECT min(year) FROM planned);
CREATE TEMP MACRO y1() AS (SELECT max(year) FROM planned);
CREATE TEMP VIEW first_jobs AS
    SELECT plan.*, age_years, past_failures FROM results.work_plan AS plan JOIN life.stock USING (segment_key)
    WHERE year = y0();
CREATE TEMP VIEW flows AS
    SELECT year, planned.spend, idle.failure_cost - planned.failure_cost AS avoided, 1.05 ** (y0() - year) AS discount
    FROM planned JOIN idle USING (year);
CREATE TEMP VIEW whole_forecast AS FROM results.forecast WHERE cable_type IS NULL;
CREATE TEMP MACRO earned_back(times, supply) AS (
    SELECT max(year) FILTER (balance < 0) + 1 FROM (
        SELECT year, sum((times * avoided_cost - supply * avoided_customer_cost - spend) * 1.05 ** (y0() - year))
            OVER (ORDER BY year) AS balance
        FROM results.cash_flow
    )
);
CREATE TEMP MACRO rounded_up(x) AS ceil(x / 10 ** (floor(log10(x)) - 2)) * 10 ** (floor(log10(x)) - 2);
"""
_LAST = "FROM planned JOIN idle USING (year) WHERE year = y1()"
_INDICES = (
    "FROM results.reliability AS p JOIN results.reliability AS n USING (year) "
    "WHERE p.strategy = 'plan' AND n.strategy = 'no_work' AND year = y1()"
)
_SPAN = "FROM whole_forecast WHERE year = y1()"

CLAIMS = {
    # The run and its records
    "Records to {}-{}-{}": "SELECT year(records_end), month(records_end), day(records_end) FROM core.study",
    "the plan starts in {}": "SELECT y0()",
    "Run {}, published *UTC": "SELECT max(run_number) FROM meta.runs",
    "{} rows read, {} loaded, {} filtered, {} rejected": (
        "SELECT rows_read, rows_loaded, rows_filtered, rows_rejected FROM quality.row_counts"
    ),
    "In service: {} km in {} segments": "SELECT sum(length_km), count(segment_key) FROM life.stock",
    "In service: {} km": "SELECT sum(length_km) FROM life.stock",
    "{} km are in service, of {} type": "SELECT sum(length_km), count(DISTINCT cable_type) FROM life.stock",
    "{} of {} outages count": "SELECT count(*) FILTER (is_counted), count(*) FROM core.failures",
    "the {} warnings below": "SELECT count(*) FROM shown_warnings",
    "The report has {} more warning": "SELECT count(*) - 3 FROM shown_warnings",
    "updated from your {} results and the {} failures": (
        "SELECT sum(results), sum(failures) FROM results.test_follow_up"
    ),
    # The first year
    "n {}, spend {}": "SELECT year, spend FROM planned WHERE year = y0()",
    **{
        f"{action} {{}}{noun} ({{}} km)": f"SELECT count(*), sum(length_km) FROM first_jobs WHERE action = '{action}'"
        for action in ("replace", "rejuvenate", "test")
        for noun in (" segments", " segment", "")
    },
    **{
        f"{{}} to {action}": f"SELECT sum(cost) FROM first_jobs WHERE action = '{action}'"
        for action in ("replace", "rejuvenate", "test")
    },
    "That is {} project": "SELECT count(*) FROM results.projects WHERE year = y0()",
    "Of the money, {}% goes": (
        "SELECT 100 * sum(cost) / (SELECT sum(cost) FROM first_jobs) FROM first_jobs GROUP BY cable_type "
        "ORDER BY 1 DESC LIMIT 1"
    ),
    "aged {} to {}": (
        "SELECT min(age_years), max(age_years) FROM first_jobs GROUP BY cable_type ORDER BY sum(cost) DESC LIMIT 1"
    ),
    "and {}% to segments that have failed": (
        "SELECT 100 * sum(cost) FILTER (past_failures > 0) / sum(cost) FROM first_jobs"
    ),
    "discount rate of {}%, the work of {} is earned back in {}": (
        "SELECT 5, y0(), min(year) FROM results.cash_flow WHERE first_year_present_value > 0"
    ),
    "and in {} on the utility's own cash": (
        "SELECT min(year) FROM (SELECT year, sum((first_year_avoided_cost - first_year_avoided_customer_cost) * "
        "1.05 ** (y0() - year)) OVER (ORDER BY year) AS earned FROM results.cash_flow) "
        "WHERE earned > (SELECT spend FROM planned WHERE year = y0())"
    ),
    "The spend in {} includes {}": "SELECT y0(), sum(cost - own_price) FROM first_jobs",
    "by however little, is {}% in {}": "SELECT 100 * overspend_chance, year FROM planned WHERE year = y0()",
    "up to {}% later": "SELECT 100 * max(overspend_chance) FROM planned",
    # The whole plan
    "Spent in {} to {}*{}*{} in present value": "SELECT y0(), y1(), sum(spend), sum(spend * discount) FROM flows",
    "costs avoided by {}*{}*{} in present value": "SELECT y1(), sum(avoided), sum(avoided * discount) FROM flows",
    "{}% is*lost supply": (
        "SELECT 100 * sum(avoided_customer_cost) / sum(avoided_cost) FROM results.cash_flow WHERE year <= y1()"
    ),
    "{} more in {}": "SELECT avoided_cost, year FROM results.cash_flow WHERE year = y1() + 1",
    "{} years of work, earned back*in {}": "SELECT y1() - y0() + 1, earned_back(1, 0)",
    "; in {} on the utility's own cash": "SELECT earned_back(1, 1)",
    "not within {} years": "SELECT count(*) FROM results.cash_flow",
    "Failures in {}*{}*{}% less than the {} of repairing only; it is {}": (
        "SELECT year, planned.failures, 100 - 100 * planned.failures / idle.failures, idle.failures, "
        f"(SELECT failures FROM idle WHERE year = y0()) {_LAST}"
    ),
    "SAIDI in {}*{}*{}% less than the {}": (
        f"SELECT year, p.saidi_minutes, 100 - 100 * p.saidi_minutes / n.saidi_minutes, n.saidi_minutes {_INDICES}"
    ),
    "In {} cable failures under the plan add {} minutes to SAIDI and {} to SAIFI, against {} and {}": (
        f"SELECT year, p.saidi_minutes, p.saifi, n.saidi_minutes, n.saifi {_INDICES}"
    ),
    "In {} to {} the plan spends {}*{}*in present value, {} and {}": (
        "SELECT y0(), y1(), sum(spend), sum(avoided), sum(spend * discount), sum(avoided * discount) FROM flows"
    ),
    "After {} neither": "SELECT y1()",
    "the plan saves {}*off until {}": "SELECT sum(net_benefit), y1() + 1 FROM results.projects",
    "against no work in {} to {}": "SELECT y0(), y1()",
    **{
        f"{words} {verb} {{}}": f"SELECT {sign}saving FROM results.plan_summary WHERE strategy = '{strategy}'"
        for strategy, words in (
            ("plan", "this plan"),
            ("most_failures_first", "most failures first"),
            ("oldest_first", "oldest first"),
        )
        for verb, sign in (("saves", ""), ("loses", "-"))
    },
    "takes {}": "SELECT rounded_up(annual_budget) FROM results.budget_curve WHERE is_least_that_holds",
    "It has {} jobs on segments that have never": (
        "SELECT count(*) FROM results.work_plan JOIN life.stock USING (segment_key) WHERE past_failures = 0"
    ),
    # How far to trust it
    "At {}% more, the plan is earned back in {}": "SELECT 25, earned_back(0.8, 0)",
    "At {}% less, the plan is earned back in {}": "SELECT 20, earned_back(0.8, 0)",
    "expect {} failures by the end of {} (95% range: {} to {})": (
        f"SELECT cumulative_failures, year, cumulative_lower, cumulative_upper {_SPAN}"
    ),
    "in {} at the top": (f"SELECT earned_back((SELECT cumulative_upper / cumulative_failures {_SPAN}), 0)"),
    "in {} at the bottom": f"SELECT earned_back((SELECT cumulative_lower / cumulative_failures {_SPAN}), 0)",
    "expect {} failures in {} (95% range: {} to {})": (
        "SELECT expected_failures, year, lower, upper FROM whole_forecast ORDER BY year LIMIT 1"
    ),
    "records to {}, the method forecast {} failures ({} to {}) by {}, and {} came": (
        "SELECT year(fitted_until), expected_failures, lower, upper, year(judged_until), observed_failures "
        "FROM results.backtest_cut_offs ORDER BY 1 DESC LIMIT 1"
    ),
    "range in {} of {} such": (
        "SELECT count(*) FILTER (observed_failures BETWEEN lower AND upper), count(*) FROM results.backtest_cut_offs"
    ),
    "worst had {}% of the later failures, and the oldest tenth {}%": (
        "SELECT 100 * tenth_by_model, 100 * tenth_by_age FROM results.backtest_cut_offs ORDER BY fitted_until DESC "
        "LIMIT 1"
    ),
    "job of {} beats waiting in {}% of {} simulations": (
        "SELECT y0(), 100 * avg(share_worthwhile), "
        "(SELECT value::INTEGER FROM meta.assumptions WHERE key = 'uncertainty.draws') "
        "FROM results.action_confidence WHERE year = y0()"
    ),
    # Policies, and the models for thin data
    "budget limit saves {1}*(90% of draws: {} to {}) of the {}": (
        "SELECT repairing - best, p05, p95, repairing FROM results.uncertainty, (SELECT sum(levelized_per_year) FILTER "
        "(variant = 'repair_only') AS repairing, sum(levelized_per_year) FILTER (variant = 'with_testing') AS best "
        "FROM results.policy_costs) WHERE cable_type IS NULL AND quantity = 'saving_per_year'"
    ),
    "failures at {} a year with a chance of {}%, replace {} km in {}*{} km in all by {}, for {}": (
        "SELECT min(target_failures), 100 * arg_min(chance, year), arg_min(replace_km, year), min(year), "
        "sum(replace_km), max(year), sum(cost) FROM results.totals_schedule GROUP BY cable_type"
    ),
    "to hold failures at {} a year": "SELECT target_failures FROM results.totals_schedule",
    ", and {1} in {} ({} to {})": (
        "SELECT expected_failures, year, lower, upper FROM whole_forecast ORDER BY year DESC LIMIT 1"
    ),
    "expected present cost of {}": "SELECT min(value) FROM results.decision_tree WHERE node = 1",
    # Where a long table goes on
    "first {} of {} rows. All are in plan.xlsx.": "SELECT 10, count(*) FROM results.projects WHERE year = y0()",
    "first {} of {} rows. All are in results.plan_by_feeder": (
        "SELECT 10, count(DISTINCT feeder_id) FROM results.work_plan"
    ),
    "first {} of {} rows. All are in core.evidence": "SELECT 15, count(*) FROM core.evidence",
}
# Figures that are settings, limits of the page or the time of the run, and no result.
NO_RESULT = (
    r"by cable-pipeline [\d.]+\w*",
    r"around [\d.]+° [NS], [\d.]+° [EW], [\d,]+ km from",
    r"stops at 15 jobs",
    r"Bands and bars are 95%|the 95% band|EPRI 2003",
    r"tried from 0.5 to 2 times",
    r"age and failures, over 20 years",
    r"Results are in \S+",
    r"first \d+ of \d+ rows. All are in results.(test_responses|dates_to_verify|model_terms|hazard_fits)",
)
