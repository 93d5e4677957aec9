"""A type's cable in service, with what the fits and the latest tests say of each segment, as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import STANDARD_TEST, conventions_of, known_kinds
from cable_pipeline.hazards.forecast import Stock
from cable_pipeline.settings import TypeSettings
from cable_pipeline.settings.decisions import TENTH_OF_A_MILE
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.description import number, table, text
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, NEUTRAL_CONDITIONS
from cable_pipeline.warehouse.store import Store, sql_file

STOCK_HISTORY = table(
    "life.stock_history",
    "What the fits say of each type's rows of life.stock, in their order.",
    text("cable_type", "The cable type."),
    number("factor", "Its factor on the type's hazard."),
    number("expected", "The failures that the curve expected of it over its records."),
)
CONDITIONS = {"insulation_conditions": list(INSULATION_CONDITIONS), "neutral_conditions": list(NEUTRAL_CONDITIONS)}


@dataclass(frozen=True)
class Outcomes:
    """Test results that still hold, at most one for each segment."""

    rows: np.ndarray  # the segments' positions in the stock
    outcome: np.ndarray
    years_since: np.ndarray


@dataclass(frozen=True)
class TypeStock:
    """A vintage has the key -1, and is cut into segments of the standard length."""

    keys: np.ndarray
    rows: np.ndarray  # in life.stock
    stock: Stock
    standard_km: float
    customers: np.ndarray
    is_critical: np.ndarray
    is_rejuvenated: np.ndarray
    insulation: Outcomes
    test_kinds: np.ndarray  # of each of those, as in `kinds_of_results`
    neutral: Outcomes


def load_stock(store: Store, name: str, settings: TypeSettings) -> TypeStock:
    column, results = store.memo.get(("stock", name), lambda: _read(store, name))
    real, length, count = column["segment_key"] >= 0, column["length_km"], np.ones(len(column["length_km"]))
    standard_km = settings.policy.segment_km or (float(length[real].mean()) if real.any() else TENTH_OF_A_MILE)
    if not real.all():
        length, count = np.where(real, length, standard_km), np.where(real, 1.0, length / standard_km)
    conventions = conventions_of(settings.policy)
    tested = results[results["insulation"] >= 0]
    tested = tested[conventions.periods_left(tested["years_since_test"].to_numpy()) > 0]
    on_neutral = results[(results["neutral"] >= 0) & (results["years_since_neutral"] < conventions.test_holds_years)]
    return TypeStock(
        keys=column["segment_key"],
        rows=column["stock_row"],
        stock=Stock(
            age=column["age_years"],
            length=length,
            stressor_group=column["stressor_group"],
            factor=column["factor"],
            failures=column["past_failures"],
            expected=column["expected"],
            count=count,
        ),
        standard_km=standard_km,
        customers=column["customers"],
        is_critical=column["critical"],
        is_rejuvenated=column["is_rejuvenated"],
        insulation=Outcomes(*(tested[key].to_numpy() for key in ("row", "insulation", "years_since_test"))),
        test_kinds=kinds_of_results(tested["test_kind"], name, settings),
        neutral=Outcomes(*(on_neutral[key].to_numpy() for key in ("row", "neutral", "years_since_neutral"))),
    )


def _read(store: Store, name: str) -> tuple[dict[str, np.ndarray], pd.DataFrame]:
    """The columns of the whole stock, and the results of the few segments that have any."""
    segments = store.query(sql_file("fits/type_segments"), cable_type=name).to_arrow_table()
    history = store.query("SELECT factor, expected FROM life.stock_history WHERE cable_type = $name", name=name)
    column = {key: part[key].to_numpy() for part in (segments, history.to_arrow_table()) for key in part.column_names}
    if segments["customers"].null_count:
        usual = store.value(sql_file("fits/usual_customers"), cable_type=name)
        column["customers"] = np.nan_to_num(column["customers"], nan=usual)
    results = store.frame(sql_file("fits/latest_results"), cable_type=name, **CONDITIONS)
    results["row"] = np.searchsorted(column["stock_row"], results["stock_row"])
    return column, results


def kinds_of_results(names: pd.Series, cable_type: str, settings: TypeSettings) -> np.ndarray:
    """Where each result's kind of test stands among the type's. Without a known name it is the standard one."""
    places = {name_key(name): place for place, name in enumerate(known_kinds(cable_type, settings))}
    codes, distinct = pd.factorize(names)
    standard = places[STANDARD_TEST]
    return np.array([*(places.get(name_key(name), standard) for name in distinct), standard])[codes]
