"""Where a run's inputs come from: the project's files, or the archive."""

import datetime
from dataclasses import dataclass, replace

from cable_pipeline.errors import InputError
from cable_pipeline.settings import Project, Settings
from cable_pipeline.warehouse.archive import Archive, Manifest


@dataclass(frozen=True)
class Intake:
    """Where a run's inputs come from, and whether it may add them to the archive."""

    project: Project
    archived: Manifest | None = None  # read this extract in place of the project's files
    accept_shrink: bool = False
    read_only: bool = False

    @classmethod
    def from_archive(cls, project: Project) -> "Intake":
        """The latest extract that stands, read with the input settings that it had."""
        extracts = Archive(project.state).extracts()
        if not extracts:
            raise InputError(f"The archive of {project.folder} holds no extract. Run without --from-archive first.")
        manifest, document = extracts[-1], project.settings.model_dump(exclude_unset=True)
        study = document.get("study", {}) | {"records_end": manifest.date}
        return cls(
            replace(project, settings=Settings.model_validate(document | {"inputs": manifest.inputs, "study": study})),
            manifest,
        )

    @property
    def archive(self) -> Archive:
        return Archive(self.project.state)

    @property
    def today(self) -> datetime.date:
        if self.archived:
            return datetime.date.fromisoformat(self.archived.read_on)
        return max(datetime.date.today(), self.project.settings.study.records_end or datetime.date.min)
