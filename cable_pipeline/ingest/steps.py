"""One outage that is reported in several rows: a row for each step in which supply came back, or for each phase.

The rows become one, on the day of the first. It has all their customers, and the minutes that give all their customer
minutes.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from cable_pipeline.ingest.times import MINUTES_A_DAY

STEP_HEADER = (
    r"^(restor\w*|outage|switching)?(step|stage|seq(uence)?|stap|schritt|[eé]tape|etapa)(no|nr|num\w*|id|#)?\.?$"
)
_LONGEST_DAYS = 7  # between the steps of an outage that has an id or numbers them
_LONGEST_MINUTES = 720  # between the times of steps that have neither
_SAME_FAILURE = ("segment_id", "cable_type", "feeder_id", "cause", "component")
_FROM_FIRST_ROW = ["occurred_on", "date_precision", "x", "y", "crs", "file", "line"]


def merge_steps(
    outages: pd.DataFrame, repeated: pd.Index, details: Callable[[pd.Index], pd.DataFrame]
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The outages, and the reason for each row that went into another.

    `repeated` are the rows that share an id. `details` gives rows' `step`, as written, and `minute` of the day.
    """
    unnamed = outages[outages["outage_id"].isna()]
    found = [
        grouping(rows.join(details(rows.index))).assign(is_named=grouping is _by_id)
        for grouping, rows in (
            (_by_id, outages.loc[repeated]),
            (partial(_by_place_and_time, among=len(unnamed)), _close_together(unnamed)),
        )
        if len(rows)
    ]
    if not found:
        return outages, {}
    rows = pd.concat(found)
    rows["outage"] = rows.groupby(["is_named", "outage"]).ngroup()
    # Reports of one day that differ only in their time have nothing to add up, and count once as they are.
    rows["minute"] = rows["minute"].where(rows[["customers", "minutes"]].notna().any(axis=1))
    steps = rows[~rows.duplicated(["outage", "step", "occurred_on", "minute", "customers", "minutes"])]
    steps = steps[steps["outage"].duplicated(keep=False)]  # mere copies are no steps
    if steps.empty:
        return outages, {}
    first = steps.drop_duplicates("outage")
    merged = _merged(steps).loc[first["outage"]].set_axis(first.index)
    others = rows[rows["outage"].isin(first["outage"])].drop(index=first.index)
    lines = others["outage"].map(first.set_index("outage")["line"])
    outages = outages.drop(index=others.index)
    for name in outages.columns.difference(_FROM_FIRST_ROW):
        outages.loc[merged.index, name] = merged[name]
    return outages, {row: f"it is a step of the outage on line {line}" for row, line in lines.items()}


def _merged(steps: pd.DataFrame) -> pd.DataFrame:
    timed = steps["customers"].where(steps["minutes"].notna())
    groups = steps.assign(timed=timed, customer_minutes=timed * steps["minutes"]).groupby("outage")
    mean_minutes = groups["customer_minutes"].sum() / groups["timed"].sum().replace(0, np.nan)
    return groups.first().assign(
        customers=groups["customers"].sum(min_count=1), minutes=mean_minutes.fillna(groups["minutes"].max())
    )


def _by_id(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of one id are steps if they are numbered as such, or else if one file has them and they agree."""
    rows = rows.sort_values(["outage_id", "occurred_on", "minute"], kind="stable")
    numbered = rows["step"] != ""
    file = rows["file"].cat.codes
    is_latest = file == file.groupby([rows["outage_id"], rows["step"]]).transform("max")
    rows = rows.assign(outage=rows.groupby([rows["outage_id"], file.mask(numbered, -1)]).ngroup())
    replaced, rows = rows[numbered & ~is_latest], rows[is_latest]
    groups = rows.groupby("outage")
    days = groups["occurred_on"].diff().dt.days.groupby(rows["outage"]).transform("max")
    agree = pd.concat([groups[name].transform("nunique") <= 1 for name in _SAME_FAILURE], axis=1).all(axis=1)
    distinct_steps = groups["step"].transform("nunique") > 1
    # Without any of these, two days under one id are a contradiction and not a restoration.
    measured = rows[["customers", "minutes", "minute"]].notna().any(axis=1).groupby(rows["outage"]).transform("any")
    rows = rows[(days <= _LONGEST_DAYS) & (distinct_steps | (agree & (measured | (days <= 1))))]
    # An earlier file's version of a step takes the values of the later, and so goes as its copy.
    later = rows.drop_duplicates(["outage_id", "step"]).set_index(["outage_id", "step"])
    replaced = replaced[["outage_id", "step"]].join(later, on=["outage_id", "step"], how="inner")
    return pd.concat([rows, replaced])


def _close_together(unnamed: pd.DataFrame) -> pd.DataFrame:
    """The outages that have another at their place within a few days, with a number for that `place`."""
    rows = unnamed[unnamed["date_precision"] == "day"]
    if rows.empty:
        return rows
    where = rows[["segment_id", "x", "y", "feeder_id"]].copy()
    where.loc[where["segment_id"].notna(), ["x", "y", "feeder_id"]] = np.nan
    where = where.dropna(how="all")
    rows = rows.loc[where.index].assign(place=where.groupby(list(where), dropna=False, sort=False).ngroup())
    rows = rows.sort_values(["place", "occurred_on"], kind="stable")
    follows = (rows["place"].diff() == 0) & (rows["occurred_on"].diff().dt.days <= _LONGEST_DAYS)
    return rows[follows | follows.shift(-1, fill_value=False)]


def _by_place_and_time(rows: pd.DataFrame, among: int) -> pd.DataFrame:
    """Without an id, a row carries on the one before it at its place if their numbers, times or days say so."""
    rows = rows.sort_values(["place", "occurred_on", "minute"], kind="stable")
    before = rows.shift()
    days = (rows["occurred_on"] - before["occurred_on"]).dt.days
    minutes = days * MINUTES_A_DAY + rows["minute"] - before["minute"]
    number = pd.to_numeric(rows["step"].str.extract(r"(\d{1,6})", expand=False), errors="coerce").astype(float)
    # A feeder has many cables, and two of them may fail on one day.
    is_exact = rows["segment_id"].notna() | rows["x"].notna()
    related = (rows["place"] == before["place"]) & (days <= _LONGEST_DAYS)
    for name in _SAME_FAILURE:
        related &= (rows[name] == before[name]) | rows[name].isna() | before[name].isna()
    is_numbered = number.notna() & number.shift().notna()
    by_number = (number > number.shift()) | ((number == number.shift()) & (days == 0) & (number > number.min()))
    by_time = (minutes == 0) | (is_exact & (minutes <= _LONGEST_MINUTES + before["minutes"].fillna(0)))
    measured = is_exact & minutes.isna() & rows[["customers", "minutes"]].notna().any(axis=1)
    differs = (rows[["customers", "minutes"]].fillna(-1) != before[["customers", "minutes"]].fillna(-1)).any(axis=1)
    # Bare days that follow each other are one night's work only in a file that has steps within a day too, or that
    # has far more such pairs among its rows than failures would make.
    gaps = days[related & measured & differs]
    has_steps = bool((gaps == 0).any() or (gaps == 1).sum() >= max(3, among / 10))
    by_day = measured & (days <= int(has_steps))
    carries_on = related & by_number.where(is_numbered, by_time | by_day)
    return rows.assign(outage=(~carries_on).cumsum())
