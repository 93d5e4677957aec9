"""The Dagster assets, their checks, the jobs and the schedule. They only connect tables to the analysis."""

from cable_pipeline.assets.job import project_definitions

__all__ = ["project_definitions"]
