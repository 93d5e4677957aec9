"""A what-if works on a copy of the store, and publishes into a folder of the user's choice."""

import contextlib
import glob
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cable_pipeline.errors import InputError
from cable_pipeline.settings import Project
from cable_pipeline.settings.project import SETTINGS_FILE
from cable_pipeline.warehouse.integrity import companions
from cable_pipeline.warehouse.publish import OURS


def as_what_if(project: Project, folder: Path | str) -> Project:
    """Refuses a folder in which the outputs would replace something that a project needs."""
    into = Path(folder).expanduser().resolve()
    if fault := _fault(project, into):
        raise InputError(f"--into {folder}: {fault}. Choose a folder for the what-if alone.")
    return replace(project, what_if=into)


def _fault(project: Project, into: Path) -> str | None:
    if any(path.exists() and not path.is_dir() for path in (into, *into.parents)):
        return "it is a file, or lies in one"
    if (into / SETTINGS_FILE).exists():
        return "it is a project's own folder"
    if into.is_relative_to(project.output.resolve()) or into.is_relative_to(project.state.resolve()):
        return "the nightly runs write there"
    if into.name in (project.output.name, project.state.name) and (into.parent / SETTINGS_FILE).exists():
        return "another project's runs write there"
    for source, spec in project.settings.inputs.items():
        pattern = project.folder / Path(spec.path).expanduser()
        read = {Path(name).resolve() for name in glob.glob(str(pattern), recursive=True)}  # noqa: PTH207
        if any(into / name in read or (into / name).match(str(pattern)) for name in OURS):
            return f"inputs.{source}.path names a file that the what-if would write"
    return None


@contextlib.contextmanager
def copied_store(project: Project) -> Iterator[None]:
    """Hold the project's lock throughout. The copy has the nightly tables, so the what-if can keep them."""
    project.scratch.mkdir(exist_ok=True)
    _remove_copy(project)
    try:
        for path in companions(project.nightly.store_path):
            if path.exists():
                shutil.copy2(path, project.scratch)
        yield
    finally:
        _remove_copy(project)


def _remove_copy(project: Project) -> None:
    for path in companions(project.store_path):
        path.unlink(missing_ok=True)
