"""The user's own mechanism catalogs: the only files that the fits read besides the store."""

from typing import Any

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.settings import Project
from cable_pipeline.settings.records import Limits
from cable_pipeline.warehouse.store import Store

FITTED_CATALOGS = "catalogs"  # the store's note of the hashes that the fits rest on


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


def refuse_changed_catalog(store: Store, project: Project) -> None:
    """For a stage that reads the catalogs again after the fits, and is kept for as long as they are."""
    fitted = store.note(FITTED_CATALOGS)
    if changed := [path for path, hashes in catalog_hashes(project).items() if hashes != fitted.get(path)]:
        raise InputError(
            f"The catalog {changed[0]} has changed since hazard_fits ran, so results of both versions would mix. "
            "Materialize from there, or run the whole job."
        )
