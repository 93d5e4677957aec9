"""Reading the manifests of the first format, which stay on disk as they were written.

    extracts/<date>.json        the extract that stood for that date, which was the end of its records
    replaced/<date>.<n>.json    one that a later export of its date had replaced
    withdrawn/<date>.<n>.json   one that the user had withdrawn

Of the extracts of one date only the last that is not withdrawn stands, as it did then.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from cable_pipeline.settings.records import Input
from cable_pipeline.warehouse.manifest import Manifest

_DATED = "????-??-??"
_NEAR = datetime.timedelta(days=90)  # an extract that was read this soon after its date may speak for any day between


@dataclass(frozen=True)
class Shelved:
    path: Path
    name: str
    was_withdrawn: bool
    replaced_by: list[str]


def shelved(folder: Path) -> Iterator[Shelved]:
    """Oldest first. Within a date, the withdrawn ones follow in the order in which `--undo` would bring them back."""
    paths = [
        *sorted(folder.glob(f"replaced/{_DATED}.*.json")),
        *folder.glob(f"extracts/{_DATED}.json"),
        *sorted(folder.glob(f"withdrawn/{_DATED}.*.json"), reverse=True),
    ]
    for _, of_one_date in groupby(sorted(paths, key=_date), _date):
        names = {path: f"{path.parent.name}/{path.stem}" for path in of_one_date}
        for at, (path, name) in enumerate(names.items(), 1):
            yield Shelved(path, name, path.parent.name == "withdrawn", list(names.values())[at:])


def _date(path: Path) -> str:
    return path.name.partition(".")[0]


def as_manifest(name: str, document: dict[str, Any]) -> Manifest:
    date, read_on = document["date"], document["read_on"]
    was_current = datetime.date.fromisoformat(read_on) - datetime.date.fromisoformat(date) <= _NEAR
    return Manifest(
        name=name,
        read_at=read_on,
        read_on=read_on,
        date=date,
        date_at_most=read_on if was_current else date,
        inputs={
            source: Input.model_validate(spec).model_dump(exclude_defaults=True)
            for source, spec in document["inputs"].items()
        },
        files=document["files"],
        factor_columns=document["factor_columns"],
        last_outage_on=date,
        records_end=date,
        is_end_stated=True,
    )
