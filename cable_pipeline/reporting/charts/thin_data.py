"""Charts of the models for thin data."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cable_pipeline.reporting.charts.frame import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    label,
    legend_below,
    panels,
    plain_log_ticks,
    type_label,
)
from cable_pipeline.reporting.results import CHARTED_TYPES, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def yearly_totals(results: Results) -> Figure | None:
    types = list(results("FROM results.totals_forecast ORDER BY cable_type, year").groupby("cable_type"))[
        :CHARTED_TYPES
    ]
    if not types:
        return None
    figure, all_axes = panels(2 * len(types))
    for (name, rows), left, right in zip(types, all_axes[::2], all_axes[1::2], strict=True):
        schedule = results("FROM results.totals_schedule WHERE cable_type = $name ORDER BY year", name=name)
        ahead = rows[rows["observed_failures"].isna()]
        left.fill_between(
            rows["year"], rows["lower"], rows["upper"], color=BLUE, alpha=0.2, linewidth=0, label="95% band"
        )
        left.plot(rows["year"], rows["expected_failures"], color=BLUE, label="Model, with no replacement")
        left.plot(rows["year"], rows["observed_failures"], "o", color=INK, markersize=3.5, label="Observed")
        left.plot(ahead["year"], schedule["target_failures"], color=ORANGE, linestyle="--", linewidth=2, label="Target")
        left.set_ylim(bottom=0)
        label(left, "Year", "Failures per year", f"{type_label(name)}: failures", years=True)
        _schedules(results, name, right)
        purpose = "holding the target" if schedule["is_advice"].all() else "holding level, for comparison"
        label(right, "Year", "Length replaced so far (km)", f"{type_label(name)}: {purpose}", years=True)
    legend_below(figure, all_axes)
    return figure


def _schedules(results: Results, name: str, axes: Axes) -> None:
    options = results("FROM results.totals_options WHERE cable_type = $name ORDER BY year", name=name)
    for (confidence, rows), style in zip(options.groupby("confidence"), (":", "--", "-", "-."), strict=False):
        so_far = rows["replace_km"].cumsum()
        axes.plot(
            rows["year"], so_far, color=INK, linestyle=style, marker=".", label=f"Held with {100 * confidence:g}%"
        )
    axes.set_ylim(bottom=0)


def mechanisms(results: Results) -> Figure | None:
    types = list(results("FROM results.mechanism_rates ORDER BY cable_type, age_years").groupby("cable_type"))[
        :CHARTED_TYPES
    ]
    if not types:
        return None
    figure, all_axes = panels(len(types), height=2.5)
    for (name, rows), axes in zip(types, all_axes, strict=True):
        axes.step(rows["age_years"], rows["catalog_rate"], where="post", color=GREY, linestyle="--", label="Catalog")
        axes.step(
            rows["age_years"],
            rows["updated_rate"],
            where="post",
            color=BLUE,
            linewidth=2,
            label="Updated by your records",
        )
        axes.set_ylim(bottom=0)
        label(axes, "Age (years)", "Failures per km-year", type_label(name))
    legend_below(figure, all_axes)
    return figure


def life_tests(results: Results) -> Figure | None:
    conditions, life = (
        results("FROM results.life_test_conditions ORDER BY temperature, field"),
        results("FROM results.service_life ORDER BY failed_share"),
    )
    if life.empty:
        return None
    choice = results.settings.life_tests
    figure, (left, right) = panels(2)
    for (temperature, rows), colour, marker in zip(conditions.groupby("temperature"), PALETTE, "os^vDP<", strict=False):
        left.plot(
            rows["field"],
            10 ** rows["log10_fitted_life_years"],
            marker=marker,
            color=colour,
            label=f"{temperature:g} {choice.temperature_unit}",
        )
    median = life[life["failed_share"] == 0.5]
    left.plot(
        median["field"], np.clip(median["life_years"], 1e-30, 1e30), "*", color=INK, markersize=12, label="In service"
    )
    label(left, f"Field ({choice.field_unit})", "Fitted median life (years)", "From the tests to service")
    lower, middle, upper = (np.clip(life[name], 1e-30, 1e30) for name in ("lower", "life_years", "upper"))
    right.fill_between(life["failed_share"] * 100, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
    right.plot(life["failed_share"] * 100, middle, "o-", color=BLUE, markersize=3.5)
    label(right, "Failed (% of samples)", "Life (years)", "Life at service stress, with its band")
    for axes in (left, right):
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
    legend_below(figure, [left])
    return figure
