"""The plan's main figures, from this run's store or from a published database."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.warehouse.store import Store, sql_file


@dataclass(frozen=True)
class PlanFigures:
    """A figure that is `idle` is that of repairing only."""

    first_year: int
    last_year: int
    first_jobs: int
    jobs: int
    first_spend: float
    spend: float
    failures: float
    idle_failures: float
    first_idle_failures: float
    last_failures: float
    last_idle_failures: float
    last_minutes: float | None
    last_idle_minutes: float | None

    @property
    def span(self) -> str:
        return f"{self.first_year} to {self.last_year}" if self.last_year > self.first_year else str(self.first_year)


def plan_figures(store: Store) -> PlanFigures | None:
    rows = store.query(sql_file("reporting/plan_figures")).to_arrow_table().to_pylist()
    return PlanFigures(**rows[0]) if rows else None


class CashFlow:
    def __init__(self, store: Store) -> None:
        self.years = store.frame("FROM results.cash_flow ORDER BY year").set_index("year")
        self.in_plan = self.years[self.years["in_plan"]]

    def present(self, column: str) -> float:
        """Over the plan's years."""
        return float(self.in_plan[column] @ self.in_plan["discount_factor"])

    def break_even(self, avoided_factor: float = 1.0, *, cash_only: bool = False) -> int | None:
        """The year from which the plan stays ahead, if what it avoids is so many times the estimate."""
        avoided = self.years["avoided_cost"] - cash_only * self.years["avoided_customer_cost"]
        net = avoided_factor * avoided - self.years["spend"]
        return _stays_ahead_from((net * self.years["discount_factor"]).cumsum())

    def first_year_break_even(self, *, cash_only: bool = False) -> int | None:
        lost_supply = (self.years["first_year_avoided_customer_cost"] * self.years["discount_factor"]).cumsum()
        return _stays_ahead_from(self.years["first_year_present_value"] - cash_only * lost_supply)

    @property
    def lost_supply_share(self) -> float:
        """Of the cost avoided in the plan's years."""
        lost_supply = self.in_plan["avoided_customer_cost"].sum()
        return lost_supply / self.in_plan["avoided_cost"].sum() if lost_supply > 0 else 0.0

    def when(self, year: int | None) -> str:
        """A year of break-even, to follow "earned back"."""
        return f"in {year}" if year else f"not within {len(self.years)} years"

    def verdict(self, year: int | None) -> str:
        return f"is earned back in {year}" if year else f"is not earned back within {len(self.years)} years"


def _stays_ahead_from(balance: pd.Series) -> int | None:
    stays = np.logical_and.accumulate((balance >= 0).to_numpy()[::-1])[::-1] & (balance > 0).to_numpy()
    return int(balance.index[stays][0]) if stays.any() else None
