"""What the yearly totals say, in words. A schedule is put as advice only for a type that follows it."""

from cable_pipeline.analysis.findings import listed
from cable_pipeline.reporting.results import Results


def totals_sentences(results: Results) -> list[str]:
    schedules = [
        f"{row.cable_type}: to hold failures at {row.target_failures:,g} a year with a chance of {row.chance:.0%}, "
        f"replace {row.replace_km:,.1f} km in {row.year}, oldest first, and {row.total_km:,.1f} km in all by "
        f"{row.last_year}, for {results.money(row.total_cost)}."
        for row in results.stored("totals_decision").itertuples()
    ]
    forecasts = [
        f"{row.cable_type}: the yearly totals point to {row.first_failures:,.0f} failures in {row.first_year} "
        f"({row.first_lower:,} to {row.first_upper:,}), and {row.last_failures:,.0f} in {row.last_year} "
        f"({row.last_lower:,} to {row.last_upper:,})."
        for row in results.stored("totals_outlook").itertuples()
    ]
    return [*schedules, *forecasts, *which_advice(results)]


def types_on_schedule(results: Results, *, follows: bool = True) -> list[str]:
    """The types whose schedule is their advice, or those for which it is only a comparison."""
    sql = "SELECT DISTINCT cable_type FROM results.totals_schedule WHERE is_advice = $follows ORDER BY 1"
    return results(sql, follows=follows)["cable_type"].tolist()


def policy_set_aside(results: Results) -> list[str]:
    names = types_on_schedule(results)
    return [
        f"The advice for {listed(names)} is the schedule that holds your target. The policy of least cost, and what "
        "it saves, are for comparison."
    ] * bool(names)


def which_advice(results: Results) -> list[str]:
    names = types_on_schedule(results, follows=False)
    return policy_set_aside(results) + [
        f"The advice for {listed(names)} is the policy of least cost. What holding failures level would take is for "
        "comparison. Without a register, set yearly_totals.target_failures to make that the advice."
    ] * bool(names)
