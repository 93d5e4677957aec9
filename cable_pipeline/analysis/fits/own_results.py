"""One type's own test results, with what was known against each segment and the failures that followed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.stock import CONDITIONS
from cable_pipeline.analysis.fits.type_hazards import TypeHazard
from cable_pipeline.hazards.cable import CableHazard, History
from cable_pipeline.hazards.forecast import Stock, expected_failures
from cable_pipeline.hazards.frailty import frailty_factor
from cable_pipeline.policies.learning import Suspects
from cable_pipeline.tables.description import number, table, whole
from cable_pipeline.warehouse.store import Store, sql_file

TESTED_FACTORS = table(
    "life.tested_factors",
    "What the fits say of each spell of a segment that has been tested, apart from its own failures.",
    whole("phase", "As in sql/fits/type_spells.sql."),
    number("factor", "Its factor on the type's hazard."),
)


@dataclass(frozen=True)
class OwnResults:
    rows: pd.DataFrame  # of sql/fits/results.sql, with `expected_after` from the segment's record alone
    suspects: Suspects

    def __getitem__(self, chosen: np.ndarray) -> "OwnResults":
        return OwnResults(self.rows[chosen], Suspects(self.suspects.age[chosen], self.suspects.suspicion[chosen]))


def tested_factors(store: Store, own: TypeHazard) -> pd.DataFrame:
    """Cable that has since been replaced is among them. Without it, bad results would seem to be followed by little."""
    tested = store.frame("SELECT segment_key FROM core.segments SEMI JOIN core.diagnostics USING (segment_id)")
    spells = own.records.spells
    spells = spells[np.isin(spells["phase"] // 2, tested["segment_key"])]
    return pd.DataFrame({"phase": spells["phase"], "factor": own.with_records(spells.assign(phase=-1))["factor"]})


def load_results(store: Store, cable_type: str, hazard: CableHazard, holds_years: float) -> OwnResults | None:
    rows = store.frame(sql_file("fits/results"), cable_type=cable_type, holds_years=holds_years, **CONDITIONS)
    if rows.empty:
        return None
    column = {name: rows[name].to_numpy() for name in rows}
    average = Stock.of_average_cable(column["entry_age_years"], column["stressor_group"])
    at_entry = replace(average, length=column["length_km"], factor=column["factor"])
    at_test = replace(
        at_entry,
        age=at_entry.age + column["years_before"],
        failures=column["failures_before"],
        expected=_over(column["years_before"], replace(hazard, history=History()), at_entry),
    )
    rows["expected_after"] = _over(column["years_after"], hazard, at_test)
    return OwnResults(rows, Suspects(column["age_years"], suspicion(hazard, at_test)))


def suspicion(hazard: CableHazard, stock: Stock) -> np.ndarray:
    """By segment: what its failures say against it, and what its stressors and other factors do."""
    yearly = hazard.expected(np.arange(stock.age.max(initial=0) + 1), 1.0)[:, 0, 0] + 1e-300
    by_stressors = (yearly / yearly[:, :1])[stock.age.astype(int), stock.stressor_group]
    return np.log(np.column_stack([frailty_factor(1.0, stock.failures, stock.expected), by_stressors * stock.factor]))


def _over(years: np.ndarray, hazard: CableHazard, stock: Stock) -> np.ndarray:
    return expected_failures(hazard, stock, np.arange(np.ceil(years.max()) + 2), years).sum(axis=0)
