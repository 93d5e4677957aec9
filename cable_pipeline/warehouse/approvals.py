"""approved.json in the archive: each decision to approve or drop projects, in order. None is changed once made."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from cable_pipeline.errors import NewerFormat, PipelineError
from cable_pipeline.warehouse.disk import write_whole

FORMAT = 1


@dataclass(frozen=True)
class ApprovedJob:
    """With its segment's dates as they stood, so that later work can be told from earlier."""

    segment_id: str
    feeder_id: str | None
    length_km: float
    cost: float
    own_price: float
    follow_up_chance: float | None
    installed_on: str
    rejuvenated_on: str | None
    tested_on: str | None


@dataclass(frozen=True)
class ApprovedProject:
    project_id: str
    year: int
    action: str
    cost: float
    net_benefit: float
    setup_cost: float
    area: str | None
    jobs: tuple[ApprovedJob, ...]


@dataclass(frozen=True)
class Decision:
    made_at: str
    run_number: int  # of the results that it was made on
    records_end: str
    approved: tuple[ApprovedProject, ...]
    dropped: tuple[str, ...]


class Approvals:
    def __init__(self, state: Path) -> None:
        self.path = state / "archive" / "approved.json"
        self.decisions = self._read() if self.path.exists() else []

    @property
    def years(self) -> list[int]:
        """A year stays approved even if all its projects are dropped."""
        return sorted({project.year for decision in self.decisions for project in decision.approved})

    def standing(self) -> dict[str, tuple[ApprovedProject, Decision]]:
        """By id, each project that has not been dropped, with the decision that approved it."""
        found: dict[str, tuple[ApprovedProject, Decision]] = {}
        for decision in self.decisions:
            for project_id in decision.dropped:
                found.pop(project_id, None)
            found |= {project.project_id: (project, decision) for project in decision.approved}
        return found

    def record(self, decision: Decision) -> None:
        self.decisions.append(decision)
        document = {"format": FORMAT, "decisions": [asdict(made) for made in self.decisions]}
        write_whole(self.path, json.dumps(document, indent=1).encode())

    def _read(self) -> list[Decision]:
        try:
            document = json.loads(self.path.read_bytes())
            if document["format"] > FORMAT:
                raise NewerFormat(self.path)
            return [
                Decision(
                    **{
                        **made,
                        "approved": tuple(map(project_from, made["approved"])),
                        "dropped": tuple(made["dropped"]),
                    }
                )
                for made in document["decisions"]
            ]
        except (ValueError, KeyError, TypeError) as error:
            raise PipelineError(
                f"{self.path} is damaged ({error}), and it is the only record of what was approved. Restore it from a "
                "backup, or move it away and approve again."
            ) from None


def project_from(fields: dict) -> ApprovedProject:
    return ApprovedProject(**{**fields, "jobs": tuple(ApprovedJob(**job) for job in fields["jobs"])})
