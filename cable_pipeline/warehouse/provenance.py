"""What each stage's tables were made from. A stage has this record only while its tables are whole."""

import json
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any

from cable_pipeline.settings import Project
from cable_pipeline.warehouse.store import Store


@dataclass(frozen=True)
class Provenance:
    version: str  # new each time that the tables are made
    made_at: str
    run_id: str
    code: str
    built_on: dict[str, str]  # the version of each stage just before it
    settings: list[Any]  # each reading of the settings, with its answer
    looked_at: list[Any]  # the same for its last look outside the store
    facts: str  # a digest of what it took from outside the store and the settings
    findings: list[dict[str, Any]]


def provenances(store: Store) -> dict[str, Provenance]:
    """By stage. A record that another release wrote in another form counts as none."""
    records = {stage: json.loads(text) for stage, text in store.execute("SELECT stage, provenance FROM meta.stages")}
    fields = Provenance.__dataclass_fields__.keys()
    return {stage: Provenance(**record) for stage, record in records.items() if record.keys() == fields}


def record(store: Store, stage: str, provenance: Provenance) -> None:
    forget(store, stage)
    store.execute("INSERT INTO meta.stages VALUES ($stage, $text)", stage=stage, text=json.dumps(asdict(provenance)))


def forget(store: Store, stage: str) -> None:
    """The stage must run again, and until it has, nothing that rests on it can."""
    store.execute("DELETE FROM meta.stages WHERE stage = $stage", stage=stage)


def outdate(project: Project, stage: str) -> None:
    """The same for a command that changes the archive between runs. Hold the project's lock."""
    with closing(Store.open(project.store_path, project.settings.operations.memory_limit_gb)) as store:
        forget(store, stage)
