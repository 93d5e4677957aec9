"""The assets of the group `policies`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.stages import hazard_fits, learned_tests
from cable_pipeline.analysis.network.stages import fault_tracing
from cable_pipeline.analysis.policies.rules import cost_rules
from cable_pipeline.analysis.policies.staged_decisions import decide_stages
from cable_pipeline.analysis.policies.stationary_policy import TABLES, solve_policies
from cable_pipeline.analysis.policies.unit_replacement import replace_units
from cable_pipeline.analysis.records.stages import segments
from cable_pipeline.analysis.stage import HeadStart, Work, stage
from cable_pipeline.policies.compile import load_kernels
from cable_pipeline.tables.policies import (
    DECISION_BRANCHES,
    DECISION_TREE,
    RULE_CASH_FLOWS,
    RULE_COSTS,
    UNIT_REPLACEMENT,
)


@stage(
    TABLES,
    deps=[fault_tracing, learned_tests],
    checks={
        "costs_are_stated": "No default cost stands in.",
        "ages_are_modelled": "No cable is older than policy.oldest_age_years.",
    },
    head_starts=[HeadStart(lambda _: load_kernels(), segments)],
)
def policies(work: Work) -> list[Finding]:
    """When to test, rejuvenate or replace each type, what that costs beside repairing only, and how it plays out."""
    return solve_policies(work.store, work.settings)


@stage(
    [RULE_COSTS, RULE_CASH_FLOWS],
    deps=[fault_tracing, learned_tests],
    checks={"rule_settings_apply": "Each key under [rule] has its effect."},
)
def age_and_failures_rule(work: Work) -> list[Finding]:
    """The cost of every rule that replaces at an age or a count of failures, and the cash flows of the best."""
    return cost_rules(work.store, work.settings)


@stage(
    [UNIT_REPLACEMENT],
    deps=[hazard_fits],
    checks={
        "unit_costs_are_stated": "No default cost stands in.",
        "units_are_in_service": "Each life table has a unit that has not failed.",
        "age_is_within_the_records": "Some unit on record has reached the best replacement age.",
    },
)
def unit_replacement(work: Work) -> list[Finding]:
    """The best age at which to replace the units of a life table."""
    return replace_units(work.store, work.settings)


@stage([DECISION_TREE, DECISION_BRANCHES])
def decision_tree(work: Work) -> list[Finding]:
    """Staged decisions for one asset, from the tables under `[staged]`."""
    return decide_stages(work.store, work.settings)
