"""The one chart of the first screen."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cable_pipeline.reporting.charts.frame import BLUE, INK, ORANGE, label, legend_below, money_scale, panels
from cable_pipeline.reporting.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEARS_PAST = 6


def break_even(results: Results) -> Figure | None:
    if not (results.plan and results.plan.jobs):
        return None
    last_planned, even = results.plan.last_year, results.cash_flow.break_even()
    years = results.cash_flow.years.loc[: max(even, last_planned) + _YEARS_PAST if even else None]
    money = years[["spend", "avoided_cost", "cumulative_present_value"]]
    scale, unit = money_scale(results, money.abs().max(axis=None))
    figure, (axes,) = panels(1, height=3.1, legend=False, width=6.4)
    balance = years["cumulative_present_value"] / scale
    axes.bar(years.index, -years["spend"] / scale, color=ORANGE, label="Spent")
    axes.bar(years.index, years["avoided_cost"] / scale, color=BLUE, alpha=0.75, label="Failure costs avoided")
    # A bar is a whole year, and the balance is that at its end.
    ends, balances = np.r_[years.index[0] - 0.5, years.index + 0.5], np.r_[0, balance]
    axes.plot(ends, balances, color=INK, linewidth=2, label="Running balance, in present value")
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.axvspan(last_planned + 0.5, years.index[-1] + 0.7, color="#F1F3F5", zorder=0)
    axes.margins(x=0, y=0.14)
    axes.text(
        last_planned + 0.8,
        0.98,
        f"If no work is done after {last_planned}",
        transform=axes.get_xaxis_transform(),
        va="top",
        color="#555555",
        fontsize=9,
    )
    if even:
        crossing = np.interp(0, [balance.get(even - 1, 0), balance[even]], [even - 0.5, even + 0.5])
        axes.plot(crossing, 0, "o", color=INK, markerfacecolor="white", markersize=8, markeredgewidth=2)
        axes.annotate(
            f"Earned back\nin {even}",
            (crossing, 0),
            (5, -7),
            textcoords="offset points",
            va="top",
            weight="bold",
        )
    label(axes, "", unit[:1].upper() + unit[1:], "The plan against repairing only", years=True)
    legend_below(figure, [axes])
    return figure
