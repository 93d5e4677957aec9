"""What a table description holds."""

from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["text", "id", "category", "number", "whole", "flag", "date", "geometry"]

_SQL_TYPES: dict[Kind, str] = {
    "text": "VARCHAR",
    "id": "VARCHAR",
    "category": "VARCHAR",
    "number": "DOUBLE",
    "whole": "BIGINT",
    "flag": "BOOLEAN",
    "date": "DATE",
    "geometry": "BLOB",
}


@dataclass(frozen=True)
class Column:
    """A column's name, kind and meaning, and for an input the values it accepts."""

    name: str
    kind: Kind
    meaning: str
    nullable: bool = False
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    needed: bool = False  # an input must have the column even though it is nullable

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES[self.kind]

    @property
    def optional(self) -> "Column":
        return replace(self, nullable=True)

    @property
    def with_gaps(self) -> "Column":
        """An input must have the column, but its cells may be empty."""
        return replace(self, nullable=True, needed=True)

    @property
    def required(self) -> bool:
        """Whether an input must have the column."""
        return self.needed or not self.nullable


@dataclass(frozen=True)
class Table:
    """A table's name as `schema.table`, its meaning, its columns and the columns it is published in the order of."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def table(name: str, meaning: str, *columns: Column, key: str = "") -> Table:
    return Table(name, meaning, columns, tuple(key.split()))


def text(name: str, meaning: str) -> Column:
    return Column(name, "text", meaning)


def number(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning)


def whole(name: str, meaning: str) -> Column:
    return Column(name, "whole", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", meaning)


def day(name: str, meaning: str) -> Column:
    return Column(name, "date", meaning)


SEGMENT_ID = Column("segment_id", "id", "The segment's id in the register.")
SEGMENT_KEY = whole(
    "segment_key", "Joins one life of a segment across the tables of this file. It changes between runs."
)
CABLE_TYPE = Column("cable_type", "category", "The cable type.")
FEEDER_ID = Column("feeder_id", "id", "The feeder.", nullable=True)
OUTAGE_ID = Column("outage_id", "id", "The outage's id.")
LENGTH_KM = number("length_km", "Length in km.")
AGE_YEARS = number("age_years", "Age in years.")
YEAR = whole("year", "Calendar year.")
LOWER = number("lower", "Lower confidence bound.")
UPPER = number("upper", "Upper confidence bound.")
FILE = text("file", "The input file that the row came from.")
LINE = whole("line", "Its line in a text file, row in a sheet, or record number.")
