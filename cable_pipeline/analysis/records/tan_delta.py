"""Grading tan delta readings into the insulation's outcomes. The worst of the three readings decides."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.tables import records
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, TAN_DELTA
from cable_pipeline.warehouse.store import Store, sql_file

# In thousandths: no action below the first, and action above the second. IEEE 400.2 is reported to give these for PE
# and XLPE. We have them at second hand.
_FOR_POLYETHYLENE = {"mean": [4.0, 50.0], "tip_up": [5.0, 80.0], "deviation": [0.1, 0.5]}
_THOUSANDTHS = {"thousandths": 1, "percent": 10, "fraction": 1000}
_LEAST_MEAN = 0.05  # thousandths; new XLPE has about twice this
_INSULATIONS = re.compile(
    r"(?P<polyethylene>xlpe|vpe|(?:hmw|[hl]d|(?<![a-z]))pe(?![a-z])|polyeth)|epr|rubber|pvc|pilc|paper|gplk"
)


def grade_diagnostics(store: Store, settings: Settings) -> list[Finding]:
    """Build core.diagnostics. An outcome that the tester gave stands."""
    readings = store.frame(sql_file("records/core/tan_delta_readings"))
    grade, findings = np.full(len(readings), -1), []
    for name, own in readings.groupby("cable_type"):
        grade[own.index], doubts = _graded(own, str(name), settings.for_type(str(name)), _unit_in_header(settings))
        findings += doubts
    grades = readings[["segment_id", "tested_on"]].assign(grade=pd.Categorical.from_codes(grade, INSULATION_CONDITIONS))
    store.build(
        records.DIAGNOSTICS, sql_file("records/core/diagnostics"), grades=grades, conditions=list(INSULATION_CONDITIONS)
    )
    return findings


def grades(readings: np.ndarray, thresholds: list[float]) -> np.ndarray:
    """Each one's place in INSULATION_CONDITIONS, or -1 where there is no reading. A tip-down counts by its size."""
    size = np.abs(readings).round(9)
    first, middle, last = thresholds[0], thresholds[-2], thresholds[-1]
    return np.select([size > last, size >= middle, size >= first, size < first], [3, 2, 1, 0], -1)


def _unit_in_header(settings: Settings) -> str:
    headers = settings.inputs["diagnostics"].columns if "diagnostics" in settings.inputs else {}
    return "percent" if re.search("%|percent", headers.get("tan_delta", ""), re.IGNORECASE) else "thousandths"


def _graded(
    readings: pd.DataFrame, cable_type: str, settings: TypeSettings, usual_unit: str
) -> tuple[np.ndarray, list[Finding]]:
    stated, scale = settings.tan_delta, _THOUSANDTHS[settings.tan_delta.unit or usual_unit]
    usual = _FOR_POLYETHYLENE if _is_polyethylene(cable_type, settings) else {}
    thresholds = {name: getattr(stated, name) or usual.get(name) for name in TAN_DELTA}
    values = {name: readings[column].to_numpy(float) * scale for name, column in TAN_DELTA.items()}
    grade = np.full(len(readings), -1)
    if (typical := pd.Series(values["mean"]).median()) < _LEAST_MEAN:
        message = (
            f"The tan delta readings of {cable_type} are not graded: their median, {typical:.2g} thousandths, is "
            "below that of any cable. Set `unit` under [tan_delta] in cable.toml."
        )
        return grade, [Finding("readings_are_graded", message)]
    for name, own in thresholds.items():
        grade = np.maximum(grade, grades(values[name], own)) if own else grade
    return grade, list(_doubts(cable_type, settings, [name for name in values if np.isfinite(values[name]).any()]))


def _doubts(cable_type: str, settings: TypeSettings, given: list[str]) -> Iterator[Finding]:
    if not (unstated := [f"`{name}`" for name in given if getattr(settings.tan_delta, name) is None]):
        return
    place = f'under [types."{cable_type}".tan_delta] in cable.toml'
    if _is_polyethylene(cable_type, settings):
        message = (
            f"The tan delta readings of {cable_type} are graded by thresholds of IEEE 400.2 that we have at second "
            f"hand. Check them against the standard, and state {listed(unstated)} {place}."
        )
        yield Finding("readings_are_graded", message, "note")
    else:
        message = (
            f"Tan delta readings of {cable_type} go unused, as there are default thresholds only for PE and XLPE. "
            f"State {listed(unstated)} {place}."
        )
        yield Finding("readings_are_graded", message)


def _is_polyethylene(cable_type: str, settings: TypeSettings) -> bool:
    """A name such as XLPE/PVC gives the insulation first, and then the sheath."""
    first = _INSULATIONS.search(f"{settings.engineering.insulation or ''} {cable_type}".lower())
    return bool(first and first["polyethylene"]) and settings.policy.family != "pilc"
