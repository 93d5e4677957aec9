"""The lineage graph: every stage that publishing rests on, each after those that it needs."""

from cable_pipeline.reporting.stages import published

STAGES = [*published.upstream(), published]
BY_NAME = {stage.name: stage for stage in STAGES}
