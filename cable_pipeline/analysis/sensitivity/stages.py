"""The assets of the group `sensitivity`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan.stages import work_plan
from cable_pipeline.analysis.policies.stages import policies
from cable_pipeline.analysis.sensitivity import draws
from cable_pipeline.analysis.sensitivity.dates_to_verify import rank_dates
from cable_pipeline.analysis.sensitivity.scenarios import compare_scenarios
from cable_pipeline.analysis.sensitivity.sweeps import sweep
from cable_pipeline.analysis.stage import Work, stage
from cable_pipeline.tables.sensitivity import (
    DATES_TO_VERIFY,
    SCENARIO_PLANS,
    SCENARIOS,
    SENSITIVITY,
    SENSITIVITY_RANKING,
    TWO_WAY,
)


@stage([SENSITIVITY, SENSITIVITY_RANKING, TWO_WAY], deps=[policies])
def sensitivity(work: Work) -> list[Finding]:
    """Each input varied alone and in pairs, ranked by the regret of keeping the base policy."""
    return sweep(work.store, work.settings)


@stage(
    [SCENARIOS, SCENARIO_PLANS],
    deps=[work_plan],
    checks={"scenarios_apply": "Each key of each scenario has its effect."},
)
def scenarios(work: Work) -> list[Finding]:
    """The policy and the plan of each named scenario, side by side."""
    return compare_scenarios(work.store, work.settings)


@stage(
    draws.TABLES,
    deps=[work_plan],
    checks={"draws_are_enough": "There are at least 100 uncertainty draws, or none."},
)
def uncertainty(work: Work) -> list[Finding]:
    """All uncertain inputs drawn together: bands, how often each job stays best, and what is worth measuring better."""
    return draws.draw_uncertainty(work.store, work.settings)


@stage([DATES_TO_VERIFY], deps=[policies])
def dates_to_verify(work: Work) -> list[Finding]:
    """The undated segments, ranked by what knowing their true install date would save."""
    return rank_dates(work.store, work.settings)
