"""Where a run's inputs come from: the project's files, or the archive."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from cable_pipeline.errors import InputError
from cable_pipeline.settings import Project, Settings
from cable_pipeline.warehouse.archive import Archive
from cable_pipeline.warehouse.manifest import Manifest


def clock() -> datetime.datetime:
    return datetime.datetime.now()


@dataclass(frozen=True)
class Intake:
    """Where a run's inputs come from, and whether it may add them to the archive."""

    project: Project
    archived: Manifest | None = None  # read this extract in place of the project's files
    accept_shrink: bool = False
    read_only: bool = False
    force: bool = False  # take the history from the archive, whatever the store holds
    now: datetime.datetime = field(default_factory=lambda: clock())

    @classmethod
    def from_files(cls, project: Project, overrides: Sequence[str]) -> "Intake":
        """A run that `--set` takes into the future is a trial, and leaves the archive alone."""
        intake = cls(project)
        is_overridden = any("records_end" in override for override in overrides)
        return replace(intake, read_only=is_overridden and intake.today > intake.now.date())

    @classmethod
    def from_archive(cls, project: Project) -> "Intake":
        """The latest extract that stands, read with the input settings that it had."""
        archive, intake = Archive(project.state), cls(project)
        if not (extracts := archive.extracts()):
            raise InputError(f"The archive of {project.folder} holds no extract. Run without --from-archive first.")
        manifest, document = extracts[-1], project.settings.model_dump(exclude_unset=True)
        document["inputs"] = manifest.inputs
        # An end that was stated for a later extract would add time of which this one knows no outage.
        is_own_end = project.settings.study.records_end and manifest == archive.every_extract()[-1]
        if manifest.is_end_stated and not is_own_end and (manifest.records_end or "") <= intake.now.isoformat():
            document["study"] = document.get("study", {}) | {"records_end": manifest.records_end}
        return replace(intake, project=replace(project, settings=Settings.model_validate(document)), archived=manifest)

    @cached_property
    def archive(self) -> Archive:
        """First ask for it while holding the project's lock, since it reads its manifests once."""
        return Archive(self.project.state, read_only=self.read_only)

    @property
    def today(self) -> datetime.date:
        """The day after which a date in the inputs lies in the future."""
        if self.archived:
            return datetime.date.fromisoformat(self.archived.read_on)
        return max(self.now.date(), self.project.settings.study.records_end or datetime.date.min)
