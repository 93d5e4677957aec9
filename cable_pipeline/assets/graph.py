"""The lineage graph: every stage that publishing rests on, each after those that it needs."""

from cable_pipeline.reporting.stages import published

GROUPS = ("records", "fits", "thin_data", "network", "policies", "plan", "sensitivity", "reporting")
STAGES = sorted([*published.upstream(), published], key=lambda stage: GROUPS.index(stage.group))
