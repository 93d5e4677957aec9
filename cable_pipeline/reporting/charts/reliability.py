"""The chart of SAIFI and SAIDI."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cable_pipeline.reporting.charts.decisions import plot_strategies
from cable_pipeline.reporting.charts.frame import INK, label, legend_below, panels
from cable_pipeline.reporting.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INDICES = {
    "saifi": ("SAIFI", "Interruptions per customer"),
    "saidi_minutes": ("SAIDI", "Minutes per customer"),
}


def indices(results: Results) -> Figure | None:
    years = results("FROM results.reliability ORDER BY year")
    if years.empty:
        return None
    targets = results("SELECT DISTINCT measure, target, from_year FROM results.reliability_targets")
    figure, both = panels(2)
    for axes, (index, (title, unit)) in zip(both, _INDICES.items(), strict=True):
        plot_strategies(axes, years, index)
        for row in targets[targets["measure"] == index].itertuples():
            axes.hlines(
                row.target, row.from_year - 0.3, years["year"].max() + 0.3, color=INK, linewidth=1, label="Target"
            )
        label(axes, "Year", unit, title, years=True)
        axes.set_ylim(0, axes.get_ylim()[1] * 1.04)
    legend_below(figure, list(both))
    return figure
