"""The sections that say what is read, what counts, and when the pipeline runs."""

import codecs
import zoneinfo
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from cable_pipeline.settings.section import Amount, Day, Positive, Section, Share, Word, Words

KM_PER_UNIT = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
YEARS_PER_UNIT = {"years": 1.0, "days": 1 / 365.25, "hours": 1 / 8766}


class Study(Section):
    name: str = "Cable renewal study"
    """The report's title."""
    currency: str = ""
    """Shown beside amounts of money, such as "EUR"."""
    records_start: Day | None = None
    """Failures are fully recorded from this day. Default: the earliest outage, with a warning."""
    records_end: Day | None = None
    """Failures are recorded to the end of this day, and later ones are not counted. Default: the latest outage."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.records_start and self.records_end and self.records_start > self.records_end:
            raise ValueError("records_start lies after records_end; correct one of them")
        return self


class Input(Section):
    path: str = Field(min_length=1)
    """A local file or glob, absolute or relative to cable.toml."""
    columns: dict[str, str] = {}
    """Our column name = the file's header. A column already named as ours needs no entry; "" ignores it."""
    constants: dict[str, Word] = {}
    """A value for every row, for a column that the file lacks."""
    keep: dict[str, Words] = {}
    """Header = the values to keep. Other rows are filtered. "" keeps empty cells."""
    length_unit: Literal["m", "km", "ft", "mi"] | None = None
    """The unit of lengths. Default: metres, with a warning."""
    age_unit: Literal["years", "days", "hours"] = "years"
    """The unit of ages in `lifetimes`."""
    encoding: str | None = None
    """Such as "cp1250". Default: detected."""
    delimiter: str | None = Field(default=None, min_length=1, max_length=1)
    """Default: detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Default: detected."""
    date_format: str | None = None
    """A strptime pattern such as "%d/%m/%Y", or "excel", "epoch_ms" or "epoch_s". Default: detected."""
    sheet: str | None = None
    """The workbook's sheet. Default: the one that has the columns."""
    layer: str | None = None
    """The GIS layer. Default: the one that has the columns."""
    crs: Word | None = None
    """The coordinate system, such as "EPSG:26917". Default: the file's own."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except LookupError:
            raise ValueError('no such encoding; try "utf-8", "utf-16" or "cp1252"') from None
        return name

    @field_validator("path")
    @classmethod
    def _local(cls, path: str) -> str:
        if "://" in path or path.startswith("/vsi"):
            raise ValueError("only local files are read; copy the file to this machine and give its path")
        return path


class Quality(Section):
    max_rejected_share: Share = 0.2
    """The run stops when more than this share of an input's rows is rejected."""
    max_shrink_share: Share = 0.2
    """The run stops when an extract loses more than this share of its rows, until `run --accept-shrink`."""
    unlinked_warning_share: Share = 0.05
    """Warn when more than this share of outages has no known segment."""
    length_mismatch_share: Share = 0.1
    """Report register and GIS lengths that differ by more than this share and by more than 5 m."""
    second_life_years: Positive = 5
    """An install date that jumps over a year forward, to within this many years of the extract, is a new life."""
    default_dates: list[Day] = []
    """Install dates that mean "unknown", besides those that are found by their share of the register."""
    real_dates: list[Day] = []
    """Install dates that are real, however much cable they hold."""
    stale_after_days: Positive = 7
    """Warn when the register or outage files have had the same content for longer than this."""


class Limits(Section):
    file_mb: Positive = 4096
    """Largest input file."""
    unzipped_mb: Positive = 8192
    """Largest size of an input once unzipped."""
    row_kb: Positive = 1024
    """Longest line of a text file."""
    columns: int = Field(default=2000, gt=0)
    """Most columns in a file."""
    rows: int = Field(default=50_000_000, gt=0)
    """Most rows in an input."""


class Failures(Section):
    causes: Words | None = None
    """The causes that count as aging. "" counts outages with none. Default: all."""
    components: Words | None = None
    """The components that count. "" counts outages with none. Default: all."""
    infant_years: Amount = 0
    """Failures younger than this are not counted, and exposure starts at this age."""
    evidence_roles: Words = ["laboratory", "test engineer", "fitter"]
    """Whose word settles a cause, most trusted first. Other roles follow, then the outage report."""

    @property
    def infant_days(self) -> int:
        return round(self.infant_years * 365.25)


class Linking(Section):
    tolerance_m: Positive = 15
    """An outage with a point and no segment id goes to the nearest segment within this distance."""
    tie_m: Amount = 3
    """Segments whose distances differ by less than this are equally near."""


class Schedule(Section):
    enabled: bool = True
    """Whether `cable-pipeline ui` runs the pipeline every night."""
    time: str = Field(default="02:00", pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")
    """The time of the nightly run, as "HH:MM"."""
    timezone: str = "UTC"
    """Its time zone, such as "Europe/Amsterdam"."""
    cron: str | None = Field(default=None, pattern=r"^\S+( \S+){4}$")
    """A cron expression to use in place of `time`."""

    @property
    def cron_expression(self) -> str:
        hour, minute = self.time.split(":")
        return self.cron or f"{int(minute)} {int(hour)} * * *"

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError('no such time zone; use a name such as "America/Toronto"') from None
        return name


class Operations(Section):
    workers: int = Field(default=0, ge=0)
    """Threads for the solves. 0 uses every core, and 1 also runs the stages one at a time."""
    memory_limit_gb: float | None = Field(default=None, ge=1)
    """The memory to keep within. The store spills to disk to keep its share; a run that needs more says so."""
    dask_scheduler: str | None = None
    """A Dask scheduler's address. The sweeps and draws then run on its cluster."""
    dask_timeout_seconds: Positive = 10
    """How long to wait for the scheduler and its first worker."""
    lock_wait_seconds: Amount = 3600
    """How long a run waits for another run of the same project."""
    settle_seconds: Amount = 1
    """An input must have been left unchanged for this long before it is read."""
    keep_runs: int = Field(default=100, ge=1)
    """Runs kept in Dagster's history."""
    keep_run_records: int = Field(default=3660, ge=2)
    """Runs kept in `meta.runs`."""
    on_failure: list[str] = []
    """A program and its arguments, started when a run fails, with the message on its standard input."""
