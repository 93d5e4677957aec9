"""The store's results as the reports read them, and the headline that they all share."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from cable_pipeline.reporting.caveats import Caveat, caveats
from cable_pipeline.reporting.figures import CashFlow, PlanFigures, plan_figures
from cable_pipeline.reporting.rounding import ESTIMATE_DIGITS, PRICE_DIGITS, amount
from cable_pipeline.settings import Settings
from cable_pipeline.threads import cached_property
from cable_pipeline.warehouse.store import Store, sql_file

CHARTED_TYPES = 6
SHEET_ROWS = 10_000
HEADLINES = {
    "first_year_jobs": "Jobs in the plan's first year",
    "first_year_cost": "Their cost",
    "plan_saving": "Present value saved by the whole plan",
    "policy_saving_per_year": "Yearly saving of the best policy over repairing only",
    "expected_failures": "Failures expected next year without work",
    "segments": "Segments in service",
    "km": "Length in service (km)",
    "counted_failures": "Failures counted",
    "rejected_rows": "Input rows rejected",
}
LIFETIME_BASES = {
    "plan_saving": "over all future years, against putting all work off until the plan's years are over",
    "policy_saving_per_year": "levelized over all future years, with no budget limit; it is not any year's cash",
}


@dataclass
class Results:
    store: Store
    settings: Settings
    base: Path | None = None  # for a what-if, the database that the project itself last published
    edition: str | None = None  # the same for two runs whose tables and settings are the same

    def __call__(self, sql: str, **parameters: Any) -> pd.DataFrame:
        return self.store.frame(sql, **parameters)

    @contextmanager
    def for_another_thread(self) -> Iterator["Results"]:
        """With a cursor of its own, and all that has been read so far."""
        own = copy.copy(self)
        with self.store.cursor() as own.store:
            yield own

    def stored(self, name: str, **parameters: Any) -> pd.DataFrame:
        """A query of sql/reporting."""
        return self(sql_file(f"reporting/{name}"), **parameters)

    @cached_property
    def headline(self) -> dict[str, Any]:
        return self.store.query("FROM meta.runs ORDER BY run_number DESC LIMIT 1").to_arrow_table().to_pylist()[0]

    @cached_property
    def plan(self) -> PlanFigures | None:
        return plan_figures(self.store)

    @property
    def work_list(self) -> pa.Table:
        """The plan's first jobs: one more than a sheet of the workbook holds, if there are so many."""
        sql = sql_file("reporting/work_list")
        return self.store.memo.get(sql, lambda: self.store.query(sql, most=SHEET_ROWS + 1).to_arrow_table())

    @cached_property
    def cash_flow(self) -> CashFlow:
        return CashFlow(self.store)

    @cached_property
    def types(self) -> list[str]:
        """The types that have a hazard, those with most failures and then most exposure first."""
        selected = self(
            "FROM results.hazard_fits WHERE is_selected ORDER BY failures DESC, exposure_years DESC, cable_type"
        )
        return selected["cable_type"].tolist()

    @cached_property
    def type_rows(self) -> pd.DataFrame:
        """Each type's stock, hazard, policy and planned jobs."""
        return self.stored("types")

    @cached_property
    def caveats(self) -> list[Caveat]:
        return caveats(self.store)

    def money(self, value: float, digits: int = ESTIMATE_DIGITS) -> str:
        return f"{amount(value, digits)} {self.settings.study.currency}".strip()

    def price(self, value: float) -> str:
        """Money that follows from stated prices, and so has a digit more than an estimate."""
        return self.money(value, PRICE_DIGITS)

    def money_unit(self, scale: str = "") -> str:
        """For an axis."""
        return " ".join(filter(None, [scale, self.settings.study.currency or "currency units"]))
