"""Keeping each type's hazard in the store as JSON, for the later stages."""

from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from cable_pipeline.analysis.experts import Lessons
from cable_pipeline.hazards.averaging import Averaged, Member
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.frailty import Frailty
from cable_pipeline.hazards.mechanisms import MechanismHazard
from cable_pipeline.hazards.models import MODELS
from cable_pipeline.hazards.year_effects import YearEffects
from cable_pipeline.policies.conditions import Lesson
from cable_pipeline.warehouse.store import Store


@dataclass(frozen=True)
class Fitted:
    """What the later stages need of a type's fits."""

    hazard: CableHazard
    frailty: Frailty | None
    years_on_record: float
    year_effects: YearEffects | None = None
    lessons: Lessons = field(default_factory=Lessons)


_CLASSES = {
    kind.__name__: kind
    for kind in (
        Fitted,
        CableHazard,
        History,
        Shift,
        Fit,
        Frailty,
        MechanismHazard,
        Averaged,
        Member,
        YearEffects,
        Lessons,
        Lesson,
        *MODELS.values(),
    )
}


def keep_fitted(store: Store, fitted: dict[str, Fitted], unit_fits: dict[str, Fit]) -> None:
    store.keep_note("fitted", _encoded(fitted))
    store.keep_note("unit_fits", _encoded(unit_fits))


def keep_lessons(store: Store, lessons: dict[str, Lessons]) -> None:
    store.keep_note("lessons", _encoded(lessons))


def load_fitted(store: Store) -> dict[str, Fitted]:
    """Of each type that has a hazard per km."""
    return _decoded(store.note("fitted"))


def load_learned(store: Store) -> dict[str, Fitted]:
    """The same, with what the type's own tests have taught."""
    lessons = _decoded(store.note("lessons"))
    return {name: replace(own, lessons=lessons[name]) for name, own in load_fitted(store).items()}


def load_unit_fits(store: Store) -> dict[str, Fit]:
    """The selected fit of each type that has a life table."""
    return _decoded(store.note("unit_fits"))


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
