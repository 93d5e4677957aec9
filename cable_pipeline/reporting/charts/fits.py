"""Charts of the stock, the backtest and the forecast."""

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
    type_label,
)
from cable_pipeline.reporting.results import CHARTED_TYPES, Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def stock(results: Results) -> Figure | None:
    rows = results(
        "SELECT cable_type, (age_years // 2)::INTEGER * 2 AS age, sum(length_km) AS km FROM life.stock GROUP BY ALL"
    )
    if rows.empty:
        return None
    largest = rows.groupby("cable_type")["km"].sum().nlargest(CHARTED_TYPES).index
    table = rows.assign(
        cable_type=rows["cable_type"].where(rows["cable_type"].isin(largest), "other types")
    ).pivot_table("km", "age", "cable_type", "sum", 0)
    figure, (axes,) = panels(1)
    below = np.zeros(len(table))
    for name, colour in zip(dict.fromkeys([*largest, *table.columns]), PALETTE, strict=False):
        edges = np.column_stack([table.index + 0.1, table.index + 1.9]).ravel()
        top, bottom = (
            np.column_stack([values, np.zeros(len(table))]).ravel()[:-1] for values in (below + table[name], below)
        )
        axes.stairs(top, edges, baseline=bottom, fill=True, color=colour, label=" " + type_label(name))
        below = below + table[name].to_numpy()
    label(axes, "Age (years)", "In service (km per 2 years)")
    legend_below(figure, [axes])
    return figure


def backtest(results: Results) -> Figure | None:
    counts = results(
        "FROM results.backtest ORDER BY cable_type IS NOT NULL, observed_failures DESC, cable_type LIMIT $most",
        most=CHARTED_TYPES + 1,
    )
    capture = results("FROM results.backtest_capture ORDER BY ranking, length_share")
    if counts.empty:
        return None
    figure, all_axes = panels(1 + bool(len(capture)), left=1.6)
    axes, at = all_axes[0], np.arange(len(counts))
    axes.hlines(at, counts["lower"], counts["upper"], color=BLUE, alpha=0.35, linewidth=10, label="Forecast band")
    axes.plot(counts["expected_failures"], at, "|", color=BLUE, markersize=14, label="Forecast")
    axes.plot(counts["observed_failures"], at, "o", color=INK, label="Observed")
    axes.set_yticks(at, [type_label(name) for name in counts["cable_type"].fillna("All types")])
    axes.set_ylim(len(counts) - 0.5, -0.5)
    label(axes, f"Failures after {counts['fitted_until'].iloc[0]:%Y-%m-%d} (count)", "", "Forecast against what came")
    for axes in all_axes[1:]:
        for (ranking, rows), colour, marker in zip(
            capture.groupby("ranking"), (GREY, BLUE, ORANGE), "so^", strict=True
        ):
            axes.plot(
                np.r_[0, rows["length_share"]] * 100,
                np.r_[0, rows["failure_share"]] * 100,
                marker=marker,
                color=colour,
                label=f"Ranked by {ranking.replace('_', ' ')}",
            )
        label(
            axes,
            "Worst-ranked length (% of all)",
            "Later failures on it (% of all)",
            "Finding the cable that fails",
            years=True,
        )
    legend_below(figure, all_axes)
    return figure


def forecast(results: Results) -> Figure | None:
    rows = results("FROM results.forecast ORDER BY year")
    if rows.empty:
        return None
    figure, (left, right) = panels(2, legend=False)
    whole = rows[rows["cable_type"].isna()]
    left.fill_between(whole["year"], whole["lower"], whole["upper"], color=BLUE, alpha=0.2, linewidth=0, label="Band")
    left.plot(whole["year"], whole["expected_failures"], color=BLUE, linewidth=2, label="Aging failures")
    if whole["other_failures"].any():
        left.plot(whole["year"], whole["other_failures"], color=INK, linestyle=":", label="Other causes")
    for name, colour, dashes in zip(results.types[:CHARTED_TYPES], PALETTE, ["-", "--", "-."] * 2, strict=False):
        own = rows[rows["cable_type"] == name]
        right.plot(own["year"], own["expected_failures"], color=colour, linestyle=dashes, label=" " + type_label(name))
    for axes, title in ((left, "All types"), (right, "By type")):
        label(axes, "Year", "Failures per year", title, years=True)
        axes.set_ylim(0, 1.25 * axes.get_ylim()[1])
        axes.legend(loc="upper left", ncols=3, fontsize=8.5, columnspacing=1)
    return figure
