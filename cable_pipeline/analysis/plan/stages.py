"""The assets of the group `plan`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.stages import segment_risk
from cable_pipeline.analysis.plan.progress import follow_progress
from cable_pipeline.analysis.plan.work_plan import TABLES, plan_work
from cable_pipeline.analysis.policies.stages import policies
from cable_pipeline.analysis.records.stages import segments
from cable_pipeline.analysis.stage import Task, Work, outside_stage, stage
from cable_pipeline.tables.plan import PLAN_PROGRESS
from cable_pipeline.warehouse.approvals import Approvals


@outside_stage(
    [PLAN_PROGRESS],
    deps=[segments],
    checks={"approved_work_is_on_time": "No approved job is overdue, or on a segment that the register has lost."},
)
def plan_progress(work: Work) -> Task:
    """The approved projects from the archive, and how far the register and the diagnostics show each to have come."""
    return Task(lambda: follow_progress(work.store, work.project), facts=Approvals(work.project.state).decisions)


@stage(
    TABLES,
    deps=[policies, segment_risk, plan_progress],
    checks={
        "named_segments_exist": "Every forced or forbidden segment is in service.",
        "budget_is_stated": "Each figure of the budget belongs to a stated year.",
        "plan_is_near_its_bound": "No plan could save over 5% more.",
        "plan_fills_its_periods": "The plan's years are a whole number of the policy's periods.",
        "injected_neutrals_are_sound": "No injection is planned where the latest finding is a severe loss of neutral.",
        "plan_covers_the_stock": "All the cable in service is known by segment.",
        "plan_agrees_with_the_forecast": "Without work, the plan expects the forecast's failures to within 10%.",
        "approved_work_fits": "The approved work that is left is open, and within what is left of its budget.",
        "limits_apply": "Each limit under [budget], and each area's feeders, has its effect.",
        "targets_apply": "The inputs give the customers that a target for SAIFI or SAIDI needs.",
    },
)
def work_plan(work: Work) -> list[Finding]:
    """Advice for each segment, the least-cost projects within each year's limits, and what other budgets would buy."""
    return plan_work(work.store, work.settings)
