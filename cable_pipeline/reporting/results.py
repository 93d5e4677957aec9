"""The store's results as the reports read them, and the headline that they all share."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from cable_pipeline.analysis.fits.backtest import SKIPPED
from cable_pipeline.analysis.records.usability import UNRELIABLE
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store, sql_file

CHARTED_TYPES = 6
_LEADING = (UNRELIABLE, "costs_are_stated")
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


@dataclass
class Results:
    store: Store
    settings: Settings
    base: Path | None = None  # for a what-if, the database that the project itself last published

    def __call__(self, sql: str, **parameters: Any) -> pd.DataFrame:
        return self.store.frame(sql, **parameters)

    def stored(self, name: str, **parameters: Any) -> pd.DataFrame:
        """A query of sql/reporting."""
        return self(sql_file(f"reporting/{name}"), **parameters)

    @cached_property
    def headline(self) -> dict[str, Any]:
        return self.store.query("FROM meta.runs ORDER BY run_number DESC LIMIT 1").to_arrow_table().to_pylist()[0]

    @cached_property
    def types(self) -> list[str]:
        """The types that have a hazard, those with most failures and then most exposure first."""
        selected = self(
            "FROM results.hazard_fits WHERE is_selected ORDER BY failures DESC, exposure_years DESC, cable_type"
        )
        return selected["cable_type"].tolist()

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """Unusable outages and default costs come first, as they undermine every figure."""
        return self(
            "FROM quality.warnings ORDER BY severity DESC, check_name <> $unreliable, "
            "check_name <> 'costs_are_stated', check_name NOT LIKE '%backtest', check_name, message",
            unreliable=UNRELIABLE,
        )

    @cached_property
    def leading_warnings(self) -> list[str]:
        """Those that stand before the results."""
        return self._messages(self.warnings["check_name"].isin(_LEADING))

    @cached_property
    def other_warnings(self) -> list[str]:
        return self._messages(~self.warnings["check_name"].isin(_LEADING))

    def _messages(self, wanted: pd.Series) -> list[str]:
        """A backtest that could not be made is only a note, but no reader should miss it."""
        warnings = self.warnings
        is_shown = (warnings["severity"] == "warning") | (warnings["check_name"] == SKIPPED)
        return warnings.loc[is_shown & wanted, "message"].tolist()

    def money(self, amount: float) -> str:
        return f"{amount:,.0f} {self.settings.study.currency}".strip()

    def money_unit(self, scale: str = "") -> str:
        """For an axis."""
        return " ".join(filter(None, [scale, self.settings.study.currency or "currency units"]))
