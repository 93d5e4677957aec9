"""Dagster's entrance. The project is the folder in CABLE_PIPELINE_PROJECT, or else a copy of the demo in ./demo."""

import os
from pathlib import Path

import dagster as dg

from cable_pipeline import bundled
from cable_pipeline.assets import project_definitions
from cable_pipeline.assets.memory import reuse_freed


def _folder() -> Path:
    if named := os.environ.get("CABLE_PIPELINE_PROJECT"):
        return Path(named).resolve()
    demo = Path("demo").resolve()
    if not demo.exists():
        bundled.copy_example("demo", demo)
    return demo


# This code location is ours alone. So it may tune its process, and keep the runs of a few assets in one process too.
reuse_freed()
defs = dg.Definitions.merge(project_definitions(_folder()), dg.Definitions(executor=dg.in_process_executor))
