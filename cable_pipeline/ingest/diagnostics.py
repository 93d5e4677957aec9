"""Test results as testers deliver them: readings in place of an outcome, and a row for each phase or kind of test."""

import numpy as np
import pandas as pd

from cable_pipeline.ingest.cells import Cells
from cable_pipeline.ingest.validation import Problem
from cable_pipeline.settings.records import Input
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, NEUTRAL_CONDITIONS, TAN_DELTA

_FINDINGS = ["insulation", "neutral", *TAN_DELTA.values()]
_SCALES = {"insulation": INSULATION_CONDITIONS, "neutral": NEUTRAL_CONDITIONS}


def has_readings(cells: Cells, spec: Input) -> bool:
    """Then the file needs no column of outcomes."""
    return any(cells.find(spec.columns.get(name) or name) is not None for name in TAN_DELTA.values())


def without_finding(rows: pd.DataFrame) -> list[Problem]:
    reason = "it has no value, and the row has no tan delta reading or finding on the neutral"
    return [(row, "insulation", reason) for row in rows.index[rows[_FINDINGS].isna().all(axis=1)]]


def merge_parts(rows: pd.DataFrame, phase: pd.Series) -> tuple[pd.DataFrame, dict[int, str]]:
    """Make one row, with the worst of each finding, of a segment's phases and kinds of test on one day.

    `phase` is given for the rows that may be such parts. Gives the rows, and the reason for each that is left out.
    """
    parts = rows.loc[phase.index].assign(
        part=phase.str.lower() + "|" + rows["test_kind"][phase.index].fillna("").str.lower(),
        **{name: _ranks(rows[name][phase.index], scale) for name, scale in _SCALES.items()},
    )
    keys = ["file", "segment_id", "tested_on"]
    parts = parts.sort_values(["insulation", "tan_delta", "line"], ascending=[False, False, True], kind="stable")
    groups = parts.groupby(keys, observed=True)
    size = groups["part"].transform("size")
    parts = parts[(size > 1) & (groups["part"].transform("nunique") == size)]
    if parts.empty:
        return rows, {}
    parts["tan_delta_tip_up"] = parts["tan_delta_tip_up"].abs()
    groups = parts.groupby(keys, observed=True)
    worst, standing = groups[_FINDINGS].transform("max"), groups["line"].transform("first")
    for name, scale in _SCALES.items():
        worst[name] = worst[name].map(dict(enumerate(scale))).astype("str")
    others = standing[standing != parts["line"]]
    rows = rows.drop(index=others.index)
    rows.loc[worst.index.difference(others.index), _FINDINGS] = worst
    return rows, {
        row: f"it is another part of the test in line {line}" for row, line in zip(others.index, others, strict=True)
    }


def _ranks(outcomes: pd.Series, scale: tuple[str, ...]) -> pd.Series:
    return outcomes.map({name: rank for rank, name in enumerate(scale)}).astype(np.float64)
