"""The user's own mechanism catalogs: the only files that the fits read besides the store."""

from typing import Any

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.settings import Project
from cable_pipeline.settings.records import Limits


def catalog_hashes(project: Project) -> dict[str, Any]:
    """By path. One that cannot be read has None, and stops the run only if a design needs it."""
    settings, hashes = project.settings, dict[str, Any]()
    paths = {own.engineering.catalog for own in (settings, *map(settings.for_type, settings.types))}
    for path in sorted(filter(None, paths)):
        try:
            hashes[path] = [dataset.hashes for dataset in gather(project.folder, path, "engineering.catalog", Limits())]
        except InputError:
            hashes[path] = None
    return hashes
