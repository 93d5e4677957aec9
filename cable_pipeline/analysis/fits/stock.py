"""A type's cable in service, with what the fits say of each segment, as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import STANDARD_TEST
from cable_pipeline.hazards.forecast import Stock
from cable_pipeline.policies.model import ConditionModel
from cable_pipeline.settings import TypeSettings
from cable_pipeline.settings.decisions import TENTH_OF_A_MILE
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.description import number, table, whole
from cable_pipeline.warehouse.store import Store, sql_file

STOCK_HISTORY = table(
    "life.stock_history",
    "What the fits say of each row of life.stock.",
    whole("stock_row", "Its rowid."),
    number("factor", "Its factor on the type's hazard."),
    number("expected", "The failures that the curve expected of it over its records."),
)


@dataclass(frozen=True)
class TypeStock:
    """A vintage has the key -1, and is cut into segments of the standard length."""

    keys: np.ndarray
    stock: Stock
    standard_km: float
    columns: dict[str, np.ndarray]  # of sql/fits/type_segments.sql


def load_stock(store: Store, name: str, settings: TypeSettings) -> TypeStock:
    def load() -> dict[str, np.ndarray]:
        rows = store.frame(sql_file("fits/type_segments"), cable_type=name)
        return {key: rows[key].to_numpy() for key in rows}

    column = store.memo.get(("stock", name), load)
    real, length = column["segment_key"] >= 0, column["length_km"]
    standard_km = settings.policy.segment_km or (float(length[real].mean()) if real.any() else TENTH_OF_A_MILE)
    stock = Stock(
        age=column["age_years"],
        length=np.where(real, length, standard_km),
        stressor_group=column["stressor_group"],
        factor=column["factor"],
        failures=column["past_failures"],
        expected=column["expected"],
        count=np.where(real, 1.0, length / standard_km),
    )
    return TypeStock(column["segment_key"], stock, standard_km, column)


def kind_places(names: np.ndarray, model: ConditionModel) -> np.ndarray:
    """Where each result's kind of test stands in the model. Without a known name it is the standard one."""
    places = {name_key(test.name): place for place, test in enumerate(model.tests)}
    codes, distinct = pd.factorize(names)
    standard = places[STANDARD_TEST]
    return np.array([*(places.get(name_key(name), standard) for name in distinct), standard])[codes]
