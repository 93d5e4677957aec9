"""The assets of the group `policies`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.network.stages import fault_tracing
from cable_pipeline.analysis.policies.rules import cost_rules
from cable_pipeline.analysis.policies.staged_decisions import decide_stages
from cable_pipeline.analysis.policies.stationary_policy import TABLES, solve_policies
from cable_pipeline.analysis.stage import Work, stage
from cable_pipeline.tables.policies import DECISION_BRANCHES, DECISION_TREE, RULE_CASH_FLOWS, RULE_COSTS


@stage(
    TABLES,
    deps=[fault_tracing],
    checks={
        "costs_are_stated": "No default cost stands in.",
        "ages_are_modelled": "No cable is older than policy.oldest_age_years.",
    },
)
def policies(work: Work) -> list[Finding]:
    """When to test, rejuvenate or replace each type, what that costs beside repairing only, and how it plays out."""
    return solve_policies(work.store, work.settings)


@stage([RULE_COSTS, RULE_CASH_FLOWS], deps=[fault_tracing])
def age_and_failures_rule(work: Work) -> list[Finding]:
    """The cost of every rule that replaces at an age or a count of failures, and the cash flows of the best."""
    return cost_rules(work.store, work.settings)


@stage([DECISION_TREE, DECISION_BRANCHES])
def decision_tree(work: Work) -> list[Finding]:
    """Staged decisions for one asset, from the tables under `[staged]`."""
    return decide_stages(work.store, work.settings)
