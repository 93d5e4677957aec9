"""What the archive knows of one extract."""

import datetime
from dataclasses import dataclass, field, replace
from typing import Any

Files = dict[str, dict[str, str]]  # of one input, by dataset and member: the content's hash
Options = dict[str, Any]  # the settings that one input is read with, but for its path

_FACTORS = "factor_columns"


@dataclass(frozen=True)
class Manifest:
    """All that is needed to read an extract again. Its days are ISO dates."""

    name: str  # extracts are ordered by when they were read, and so are their names
    read_at: str  # the day and time
    read_on: str  # the day after which a date lay in the future: that of `read_at`, or a later `records_end`
    date: str  # the day that its register speaks for
    date_at_most: str  # where that day is inferred, the latest that it can have been
    inputs: dict[str, dict[str, Any]]  # by source: its settings
    files: dict[str, Files]  # by source
    factor_columns: list[str]
    last_outage_on: str | None = None
    postdated_rows: int = 0  # rejected only because their day had not yet come
    records_end: str | None = None  # of the run that read it
    is_end_stated: bool = False
    loaded_rows: dict[str, int] = field(default_factory=dict)  # by source, where it is known for these settings

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    def content(self, source: str) -> list[str]:
        return content_of(self.files.get(source, {}))

    def has_content_of(self, other: "Manifest") -> bool:
        return all(self.content(source) == other.content(source) for source in {*self.files, *other.files})

    def options(self, source: str) -> Options:
        options = {key: value for key, value in self.inputs.get(source, {}).items() if key != "path"}
        return options | {_FACTORS: self.factor_columns} if source == "register" else options

    def read_with(self, source: str, options: Options) -> "Manifest":
        spec = {key: value for key, value in options.items() if key != _FACTORS}
        return replace(
            self,
            inputs=self.inputs | {source: {"path": self.inputs[source]["path"], **spec}},
            factor_columns=options.get(_FACTORS, self.factor_columns),
            loaded_rows={},
        )


def content_of(files: Files) -> list[str]:
    """What is the same of two deliveries that differ only in their files' names."""
    return sorted(digest for members in files.values() for digest in members.values())
