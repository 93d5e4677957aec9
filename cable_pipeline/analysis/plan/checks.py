"""What the reader of a plan must be told: where it is loose, what it leaves out, and where other figures differ."""

import math

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.policies.cases import Case
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store, sql_file

_WIDE_GAP = 0.05
_FAR_APART = 0.1


def idle_years(cases: list[Case], years: int) -> float:
    """The years for which the baseline of a saving does no work: those of the plan, in whole periods."""
    periods = {case.model.conventions.period_years for case in cases}
    return max(math.ceil(years / period - 1e-9) * period for period in periods)


def check_plan(store: Store, settings: Settings, planner: Planner, cases: list[Case]) -> list[Finding]:
    findings, years = [], planner.jobs.years
    gap = store.value("SELECT saving_gap FROM results.plan_summary WHERE strategy = 'plan'")
    if math.isfinite(planner.budgets[0]) and gap > _WIDE_GAP:
        message = f"Another plan might save up to {gap:.0%} more than this one."
        if settings.budget.most_project_km:
            message += " The bound allows for budget.most_project_km only in part, so it overstates that."
        else:
            message += " That is usual when single jobs are large beside the budget; try a slightly different one."
        findings.append(
            Finding("plan_is_near_its_bound", message, "note" if settings.budget.most_project_km else "warning")
        )
    if (idle := idle_years(cases, years)) > years + 1e-6:
        message = (
            f"The plan's {years} years end within a period, so its savings are against {idle:g} years without work, "
            "which makes them larger. Give the plan a whole number of policy.period_years."
        )
        findings.append(Finding("plan_fills_its_periods", message))
    if lapsed := [name for (name,) in store.execute(sql_file("plan/lapsed_neutrals"))]:
        message = (
            f"Injection is planned on {listed(lapsed)}, where a test that no longer holds found a severe loss of "
            "neutral. Unless that has been mended, test the neutral again first."
        )
        findings.append(Finding("injected_neutrals_are_sound", message))
    if left_out := [case.name for case in cases if (case.keys < 0).any()]:
        message = (
            f"The plan and its failures leave out the {listed(left_out)} that is known only by year laid. "
            "The policies and the forecast count it. List its segments in the register to plan for it."
        )
        return [*findings, Finding("plan_covers_the_stock", message)]
    [(last, planned, forecast)] = store.execute(sql_file("plan/plan_against_forecast"))
    if abs(planned - forecast) > _FAR_APART * forecast:
        message = (
            f"Without work the plan expects {planned:,.0f} failures by the end of {last}, and the forecast "
            f"{forecast:,.0f}. Only the plan follows the conventions under [policy], such as its period and its limits "
            "on age and failures. Unless you mean that, take those keys out."
        )
        findings.append(Finding("plan_agrees_with_the_forecast", message))
    return findings
