"""Dagster's entrance. The project is the folder in CABLE_PIPELINE_PROJECT, or else a copy of the demo in ./demo."""

import os
from pathlib import Path

from cable_pipeline import bundled
from cable_pipeline.assets.job import build_definitions
from cable_pipeline.assets.workspace import WorkspaceConfig
from cable_pipeline.errors import InputError
from cable_pipeline.settings import load_project
from cable_pipeline.settings.records import Schedule


def _folder() -> Path:
    if named := os.environ.get("CABLE_PIPELINE_PROJECT"):
        return Path(named).resolve()
    demo = Path("demo").resolve()
    if not demo.exists():
        bundled.copy_example("demo", demo)
    return demo


def _schedule(folder: Path) -> Schedule:
    try:
        return load_project(folder).settings.schedule
    except InputError:  # keep a schedule, so that the fault shows as a failed run and not as a night without one
        return Schedule()


defs = build_definitions(WorkspaceConfig(folder=os.fspath(_folder())), _schedule(_folder()))
