"""A type's cable in service, with what the fits say of each segment, as arrays."""

import numpy as np

from cable_pipeline.policies.classes import UNKNOWN, Segments
from cable_pipeline.settings import TypeSettings
from cable_pipeline.settings.decisions import TENTH_OF_A_MILE
from cable_pipeline.tables.description import number, table, whole
from cable_pipeline.warehouse.store import Store, sql_file

STOCK_HISTORY = table(
    "life.stock_history",
    "What the fits say of each row of life.stock.",
    whole("stock_row", "Its rowid."),
    number("factor", "Its factor on the type's hazard."),
    number("expected", "The failures that the curve expected of it over its records."),
)


def load_stock(store: Store, name: str, settings: TypeSettings) -> tuple[np.ndarray, Segments, float]:
    """A type's segment keys, segments and standard length. A vintage has key -1, and is cut to that length."""
    if ("stock", name) not in store.memo:
        rows = store.frame(sql_file("life/type_segments"), cable_type=name)
        store.memo["stock", name] = {key: rows[key].to_numpy() for key in rows}
    column = store.memo["stock", name]
    real, length = column["segment_key"] >= 0, column["length_km"]
    standard_km = settings.policy.segment_km or (float(length[real].mean()) if real.any() else TENTH_OF_A_MILE)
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
