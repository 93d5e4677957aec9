"""A utility's own Dagster code location, with two projects and a job of its own."""

import os
from pathlib import Path

import dagster as dg

from cable_pipeline.assets import project_definitions


@dg.asset
def meter_readings():
    return dg.MaterializeResult(metadata={"process": os.getpid()})


def definitions(folder):
    own = dg.Definitions(assets=[meter_readings], jobs=[dg.define_asset_job("meters", [meter_readings])])
    return dg.Definitions.merge(
        own,
        project_definitions(Path(folder) / "north", key_prefix="north"),
        project_definitions(Path(folder) / "south", key_prefix=["cables", "south"]),
    )


def reading_job(folder):
    """Some of our assets in a job of the team's, under Dagster's default executor."""
    job = dg.define_asset_job("reading", ["north/raw_gis", "north/raw_register", "north/raw_outages"])
    return dg.Definitions.merge(definitions(folder), dg.Definitions(jobs=[job])).resolve_job_def("reading")
