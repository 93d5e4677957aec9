"""The chart of each type's hazard by age."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from cable_pipeline.reporting.charts.frame import BLUE, GREY, INK, ORANGE, label, legend_below, panels, type_label
from cable_pipeline.reporting.results import CHARTED_TYPES, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FITTED = {"average": "average of models", "chosen": "chosen model", "ok": "fitted", "at_limit": "fitted"}


def hazards(results: Results) -> Figure | None:
    names = results.types[:CHARTED_TYPES]
    if not names:
        return None
    figure, all_axes = panels(len(names))
    for name, axes in zip(names, all_axes, strict=True):
        curve, observed = (results.stored(query, cable_type=name) for query in ("hazard_curve", "observed_rates"))
        basis, unit, covered_to = curve.loc[0, ["basis", "unit", "covered_to_years"]]
        if basis in _FITTED and unit == "km":
            reach = max(results.settings.for_type(name).hazard.extrapolate_years, 10)
            curve = curve[curve["age_years"] <= covered_to + reach]
        _draw_curve(axes, curve)
        _draw_observed(axes, observed)
        axes.set(ylim=(0, _top(curve, observed) or 1), xlim=(0, None))
        title = f"{type_label(name)} ({_FITTED.get(basis, basis.replace('_', ' '))})"
        label(axes, "Age (years)", f"Failures per {unit}-year", title)
    legend_below(figure, all_axes)
    return figure


def _draw_curve(axes: Axes, curve: pd.DataFrame) -> None:
    ages, covered = curve["age_years"], curve[curve["is_covered"]]
    axes.fill_between(ages, curve["lower"], curve["upper"], color=GREY, alpha=0.15, linewidth=0)
    axes.plot(ages, curve["failures_per_km_year"], color=GREY, linestyle="--", label="Beyond the data")
    if len(covered):
        band = covered["age_years"], covered["lower"], covered["upper"]
        axes.fill_between(*band, color=BLUE, alpha=0.2, linewidth=0, label="Confidence band")
        axes.plot(covered["age_years"], covered["failures_per_km_year"], color=BLUE, linewidth=2, label="Fitted")
    if (curve["highest_model"] > curve["lowest_model"]).any():
        axes.plot(
            ages, curve["lowest_model"], color=INK, linestyle=":", linewidth=0.8, label="Lowest and highest model"
        )
        axes.plot(ages, curve["highest_model"], color=INK, linestyle=":", linewidth=0.8)
    if curve["uncorrected"].notna().any():
        axes.plot(ages, curve["uncorrected"], color=ORANGE, linewidth=1.2, label="Not corrected for forgotten cable")


def _draw_observed(axes: Axes, observed: pd.DataFrame) -> None:
    if len(observed):
        middle, rate = (observed["from_age_years"] + observed["to_age_years"]) / 2, observed["observed_rate"]
        errors = [rate - observed["lower"], observed["upper"] - rate]
        axes.errorbar(middle, rate, errors, fmt="o", color=INK, markersize=3.5, elinewidth=0.6, label="Observed")


def _top(curve: pd.DataFrame, observed: pd.DataFrame) -> float:
    """High enough for the firm observations, and for the curve unless it leaves them far behind."""
    top = curve["failures_per_km_year"].quantile(0.98) * 1.25
    if observed.empty:
        return top
    if observed["observed_failures"].max() < 0.5:
        return top * 3
    firm = observed.loc[observed["observed_failures"] >= min(3, observed["observed_failures"].max()), "observed_rate"]
    return max(min(top, 3 * firm.max()), 1.4 * firm.max())
