"""Checking parsed rows with pandera, and finding duplicates. Each check says which rows fail and why."""

import datetime
import gc
import threading
from collections.abc import Callable, Iterator

import duckdb
import numpy as np
import pandas as pd
import pandera.pandas as pa
import pyarrow

from cable_pipeline.tables.description import Column, Table
from cable_pipeline.tables.inputs import DATED_BY
from cable_pipeline.warehouse.store import CONFIG

Problem = tuple[int, str, str]  # row, column, reason
_MANY = 100_000  # rows
_ONE_AT_A_TIME = threading.Lock()  # pandera imports and registers its backends on first use
_NO_VALUE = "it has no value, or only a placeholder"
_DTYPES = {"number": "float64", "whole": "float64", "flag": "boolean", "date": "datetime64[s]", "geometry": None}
_NOT_BEFORE = {
    "retired_on": "installed_on",
    "rejuvenated_on": "installed_on",
    "age_max": "age_min",
    "age_upper": "age",
    "year": "installed_year",
}


def schema(table: Table, rows: pd.DataFrame, latest_day: datetime.date) -> pa.DataFrameSchema:
    """The table's description as a schema for these rows."""
    return pa.DataFrameSchema(
        {
            column.name: pa.Column(
                _DTYPES.get(column.kind, "str"), list(_checks(column, rows, latest_day)), nullable=column.nullable
            )
            for column in table.columns
        }
    )


def _checks(column: Column, rows: pd.DataFrame, latest_day: datetime.date) -> Iterator[pa.Check]:
    def check(holds: Callable[[pd.Series], pd.Series], reason: str) -> pa.Check:
        return pa.Check(holds, error=reason)

    if column.kind == "whole":
        yield check(lambda values: values % 1 == 0, "it is not a whole number")
    if column.at_least is not None:
        yield check(lambda values: values >= column.at_least, f"it is below {column.at_least:g}")
    if column.above is not None:
        yield check(lambda values: values > column.above, f"it is not above {column.above:g}")
    if column.at_most is not None:
        yield check(lambda values: values <= column.at_most, f"it is above {column.at_most:g}")
    if column.choices:
        yield check(lambda values: values.isin(column.choices), f"it is not one of {', '.join(column.choices)}")
    if column.kind == "date" and column.name != "retired_on":
        yield check(lambda values: _earliest(values, rows) <= pd.Timestamp(latest_day), "it lies in the future")
    if (earlier := _NOT_BEFORE.get(column.name)) in rows:
        yield check(lambda values: ~(values < rows[earlier][values.index]), f"it comes before {earlier}")
    if column.name == "entry_age":
        last = rows["age_upper"].where(rows["failed"].fillna(False)).fillna(rows["age"])
        yield check(lambda values: ~(values > last[values.index]), "it is above the age at which the unit left")


def _earliest(days: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """The first day that each date may stand for, where only its month or year is known."""
    if "date_precision" not in rows or days.name not in DATED_BY.values():
        return days
    for precision, unit in (("month", "datetime64[M]"), ("year", "datetime64[Y]")):
        if (vague := rows["date_precision"] == precision).any():
            days = days.mask(vague[days.index], days.to_numpy().astype(unit).astype("datetime64[s]"))
    return days


def empty_rows(table: Table, rows: pd.DataFrame) -> list[Problem]:
    """Rows with a gap in every column that may have gaps, such as a footnote in the column of ids."""
    names = [column.name for column in table.columns if column.needed]
    if len(names) < 2:
        return []
    return [(row, names[0], _NO_VALUE) for row in rows.index[rows[names].isna().all(axis=1)]]


def violations(table: Table, rows: pd.DataFrame, latest_day: datetime.date) -> list[Problem]:
    try:
        with _ONE_AT_A_TIME:
            schema(table, rows, latest_day).validate(rows.copy(deep=False), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as error:
        cases = error.failure_cases
        if cases["index"].isna().any():  # not about a row, so our own mistake
            raise
        reasons = cases["check"].replace("not_nullable", _NO_VALUE)
    else:
        return []
    gc.collect()  # pandera's errors hold the whole table in reference cycles
    return list(zip(cases["index"].astype(int), cases["column"], reasons, strict=True))


def _key(table: Table) -> list[str]:
    return list(table.key) or (table.column_names if table.name == "raw.gis" else [])


def sharing_an_id(table: Table, rows: pd.DataFrame) -> pd.Index:
    if not (key := _key(table)):
        return rows.index[:0]
    ids = rows[key[0]]
    if len(ids) > _MANY:
        ids = ids[_hash_repeats(ids)]
    return ids.index[ids.duplicated(keep=False) & ids.notna()]


def _hash_repeats(ids: pd.Series) -> np.ndarray:
    """Sorting hashes clears most ids in a quarter of the time that comparing them takes."""
    with duckdb.connect(config=CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.register("ids", pyarrow.table({"id": ids}))
        hashes = connection.sql("SELECT hash(id) AS hashed FROM ids").fetchnumpy()["hashed"]
    in_order = np.sort(hashes)
    return np.isin(hashes, np.unique(in_order[1:][in_order[1:] == in_order[:-1]]))


def duplicates(table: Table, rows: pd.DataFrame) -> tuple[dict[int, str], list[Problem]]:
    """Rows to filter and rows to reject, because another row has their key.

    A later file's row replaces an earlier file's. Within a file the first row with the fewest gaps stands: a copy of it
    is filtered, and a row that differs is rejected. A register may list an id's earlier life beside its present one.
    """
    key, rows = _key(table), rows.loc[sharing_an_id(table, rows)]
    if rows.empty:
        return {}, []
    keys = [rows[name] for name in key]
    if table.name == "raw.register":
        latest = rows.groupby("segment_id")["installed_on"].transform("max")
        keys.append(rows["installed_on"].where((rows["retired_on"] <= latest) & (rows["installed_on"] < latest)))
    gaps = rows[[column.name for column in table.columns if column.needed]].isna().sum(axis=1)
    order = pd.Series(np.lexsort((rows.index, gaps, -rows["file"].cat.codes)).argsort(), rows.index)
    standing = rows.loc[order.groupby(keys, dropna=False).transform("idxmin")].set_axis(rows.index)
    names = table.column_names
    same = ((rows[names] == standing[names]).fillna(False) | (rows[names].isna() & standing[names].isna())).all(axis=1)
    # Files that each number their rows from 1 have the same ids for different things.
    dated = next((name for name in ("occurred_on", "installed_on") if name in names), None)
    unlike = (rows[dated] - standing[dated]).abs() > pd.Timedelta(days=31) if dated else same & False
    filtered, rejected = {}, []
    for row, file, line, other_file, other_line, is_copy, is_another in zip(
        rows.index, rows["file"], rows["line"], standing["file"], standing["line"], same, unlike, strict=True
    ):
        if file != other_file and is_another:
            rejected.append(
                (row, key[0], f"{other_file}, line {other_line}, has the same id with a very different date")
            )
        elif file != other_file:
            filtered[row] = f"{other_file}, line {other_line}, replaces it"
        elif line != other_line and is_copy:
            filtered[row] = f"it is a copy of line {other_line}"
        elif line != other_line:
            rejected.append((row, key[0], f"line {other_line} has the same {' and '.join(key)} with other values"))
    return filtered, rejected
