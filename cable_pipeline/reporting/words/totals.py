"""What the yearly totals say, in words. A schedule is put as advice only for a type that follows it."""

from cable_pipeline.analysis.findings import listed, plain
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import percent
from cable_pipeline.reporting.words.types import type_name


def schedule_sentences(results: Results) -> list[str]:
    return [
        f"{type_name(row.cable_type, capital=True)}: to hold failures at {plain(row.target_failures, 6)} a year with "
        f"a chance of {percent(row.chance)}, replace {plain(row.replace_km, 3)} km in {row.year}, oldest first, and "
        f"{plain(row.total_km, 3)} km in all by {row.last_year}, for {results.money(row.total_cost)}."
        for row in results.stored("totals_decision").itertuples()
    ]


def types_on_schedule(results: Results, *, follows: bool) -> list[str]:
    """The types whose schedule is their advice, or those for which it is only a comparison."""
    sql = "SELECT DISTINCT cable_type FROM results.totals_schedule WHERE is_advice = $follows ORDER BY 1"
    return [type_name(name) for name in results(sql, follows=follows)["cable_type"]]


def policy_set_aside(results: Results) -> list[str]:
    names = types_on_schedule(results, follows=True)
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
