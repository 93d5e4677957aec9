"""Keeping each type's hazard in the store as JSON, and getting it back with its stock."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.frailty import Frailty
from cable_pipeline.hazards.mechanisms import MechanismHazard
from cable_pipeline.hazards.models import MODELS
from cable_pipeline.policies.classes import UNKNOWN, Segments
from cable_pipeline.settings import TypeSettings
from cable_pipeline.tables.description import number, table, whole
from cable_pipeline.warehouse.store import Store, sql_file

STOCK_HISTORY = table(
    "life.stock_history",
    "What the fits say of each row of life.stock.",
    whole("stock_row", "Its rowid."),
    number("factor", "Its factor on the type's hazard."),
    number("expected", "The failures that the curve expected of it over its records."),
)
_TENTH_OF_A_MILE = 0.1609344


@dataclass(frozen=True)
class Fitted:
    """What the later stages need of a type's fits."""

    hazard: CableHazard
    frailty: Frailty | None
    years_on_record: float


_CLASSES = {
    kind.__name__: kind
    for kind in (Fitted, CableHazard, History, Shift, Fit, Frailty, MechanismHazard, *MODELS.values())
}


def keep_fitted(store: Store, fitted: dict[str, Fitted]) -> None:
    store.keep_note("fitted", {name: _encoded(own) for name, own in fitted.items()})


def load_fitted(store: Store) -> dict[str, Fitted]:
    return {name: _decoded(own) for name, own in store.note("fitted").items()}


def load_stock(store: Store, name: str, settings: TypeSettings) -> tuple[np.ndarray, Segments, float]:
    """A type's segment keys, segments and standard length. A vintage has key -1, and is cut to that length."""
    if ("stock", name) not in store.memo:
        rows = store.frame(sql_file("life/type_segments"), cable_type=name)
        store.memo["stock", name] = {key: rows[key].to_numpy() for key in rows}
    column = store.memo["stock", name]
    real, length = column["segment_key"] >= 0, column["length_km"]
    standard_km = settings.policy.segment_km or (float(length[real].mean()) if real.any() else _TENTH_OF_A_MILE)
    holds = column["years_since_test"] < settings.policy.test_holds_years
    segments = Segments(
        column["age_years"],
        np.where(real, length, standard_km),
        column["stressor_group"],
        column["factor"],
        column["past_failures"],
        column["expected"],
        np.where(real, 1.0, length / standard_km),
        column["customers"],
        column["critical"].astype(float),
        column["is_rejuvenated"],
        np.where(holds, column["insulation"], UNKNOWN),
        np.where(holds & any(settings.costs.neutral_per_km_year), column["neutral"], UNKNOWN),
        column["years_since_test"] * holds,
    )
    return column["segment_key"], segments, standard_km


def _encoded(value: Any) -> Any:
    if is_dataclass(value):
        return {
            "class": type(value).__name__,
            "fields": {f.name: _encoded(getattr(value, f.name)) for f in fields(value)},
        }
    if isinstance(value, np.ndarray):
        return {"array": value.ravel().tolist(), "shape": value.shape}
    if isinstance(value, dict):
        return {"items": [[key, _encoded(item)] for key, item in value.items()]}
    if isinstance(value, tuple):
        return [_encoded(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_decoded(item) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return np.array(value["array"], float).reshape(value["shape"])
    if "items" in value:
        return {key: _decoded(item) for key, item in value["items"]}
    return _CLASSES[value["class"]](**{name: _decoded(item) for name, item in value["fields"].items()})
