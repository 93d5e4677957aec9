"""cable.toml as frozen, typed settings."""

from cable_pipeline.settings.project import Project, load_project
from cable_pipeline.settings.root import Settings, TypeSettings

__all__ = ["Project", "Settings", "TypeSettings", "load_project"]
