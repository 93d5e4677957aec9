"""Test results as testers deliver them: readings in place of an outcome, and a row for each phase or kind of test."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.ingest import validation
from cable_pipeline.ingest.cells import Cells
from cable_pipeline.settings.records import Input
from cable_pipeline.tables.inputs import DIAGNOSTICS, INSULATION_CONDITIONS, NEUTRAL_CONDITIONS, TAN_DELTA

_TEST, _READINGS = list(DIAGNOSTICS.key), list(TAN_DELTA.values())
_SCALES = {"insulation": INSULATION_CONDITIONS, "neutral": NEUTRAL_CONDITIONS}
_FINDINGS = [*_SCALES, *_READINGS]


def has_readings(cells: Cells, spec: Input) -> bool:
    """Then the file needs no column of outcomes."""
    return any(cells.find(spec.columns.get(name) or name) is not None for name in _READINGS)


def complete_results(rows: pd.DataFrame) -> list[validation.Problem]:
    """Mark the readings that are to be graded. Gives the rows that have found nothing."""
    rows["needs_grading"] = rows["insulation"].isna() & rows[_READINGS].notna().any(axis=1)
    reason = "it has no value, and the row has no tan delta reading or finding on the neutral"
    return [(row, "insulation", reason) for row in rows.index[rows[_FINDINGS].isna().all(axis=1)]]


def partly_rejected(rejected: pd.DataFrame, kept: pd.DataFrame) -> list[str]:
    """A doubt, since the row that is lost may be the worst phase."""
    if not len(tests := kept.merge(rejected[_TEST].drop_duplicates())):
        return []
    return [
        f"diagnostics: tests that have lost a row, such as that of {tests['segment_id'].iloc[0]}, are graded by their "
        f"other rows and may look too good ({len(tests):,} in all). Mend those rows of quality.rejected_rows."
    ]


def repeated_parts(rows: pd.DataFrame, phase: pd.Series) -> tuple[dict[int, str], list[validation.Problem]]:
    """Rows to filter and rows to reject, because another has the same phase of the same kind of test."""
    of_neutral = rows[["insulation", *_READINGS]].isna().all(axis=1).astype("str")
    part = phase.str.lower() + "|" + rows["test_kind"].fillna("").str.lower() + "|" + of_neutral
    # Readings come for each phase even where no column names it.
    turn = rows.groupby(["file", *_TEST, part], observed=True).cumcount() * (rows["needs_grading"] & (phase == ""))
    by_part = replace(DIAGNOSTICS, key=(*_TEST, "phase"))
    return validation.duplicates(by_part, rows.assign(phase=part + turn.astype("str")))


def merge_parts(rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, str]]:
    """Make one row, with the worst of each finding, of a segment's phases and kinds of test on one day.

    Gives the rows, and the reason for each that is left out.
    """
    parts = rows[rows.duplicated(_TEST, keep=False)].copy()
    if parts.empty:
        return rows, {}
    for name, scale in _SCALES.items():
        parts[name] = parts[name].map({outcome: rank for rank, outcome in enumerate(scale)}).astype(np.float64)
    parts["tan_delta_tip_up"] = parts["tan_delta_tip_up"].abs()
    # Readings that the tester has judged must not be graded again along with those that wait for it.
    is_judged = ~parts["needs_grading"] & parts.groupby(_TEST)["needs_grading"].transform("any")
    parts.loc[is_judged, _READINGS] = np.nan
    parts["severity"] = parts["insulation"].mask(parts["needs_grading"], 1.5)
    tests = parts.sort_values(["severity", "tan_delta"], ascending=False, kind="stable").groupby(_TEST)
    worst, standing = tests[[*_FINDINGS, "needs_grading"]].transform("max"), tests[["file", "line"]].transform("first")
    for name, scale in _SCALES.items():
        worst[name] = worst[name].map(dict(enumerate(scale))).astype("str")
    others = standing[tests.cumcount() > 0]
    rows = rows.drop(index=others.index)
    rows.loc[worst.index.difference(others.index), list(worst)] = worst
    return rows, {row: f"it is part of the test in {file}, line {line}" for row, file, line in others.itertuples()}
