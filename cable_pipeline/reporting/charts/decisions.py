"""Charts of the policies, the plan and their sensitivity."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cable_pipeline.policies.outlook import ACTIONS
from cable_pipeline.reporting.charts.frame import (
    ACTION_COLOURS,
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    VERMILION,
    label,
    legend_below,
    money_scale,
    panels,
    short,
    type_label,
)
from cable_pipeline.reporting.results import CHARTED_TYPES, Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STRATEGIES = {
    "plan": "This plan",
    "most_failures_first": "Most failures first",
    "oldest_first": "Oldest first",
    "no_work": "Repairs only",
}


def plot_strategies(axes: Axes, years: pd.DataFrame, column: str) -> None:
    styles = zip(STRATEGIES.items(), (BLUE, VERMILION, GREEN, GREY), ("-", "--", "-.", ":"), strict=True)
    for (strategy, name), colour, dashes in styles:
        if len(own := years[years["strategy"] == strategy]):
            marker = "o" * (len(own) == 1)
            axes.plot(own["year"], own[column], color=colour, linestyle=dashes, linewidth=2, label=name, marker=marker)


def policy_grids(results: Results) -> Figure | None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    rows = results("FROM results.policy WHERE stressors = 'none' AND variant = 'with_testing'")
    worked_on = set(rows.loc[rows["action"] != "none", "cable_type"])
    names = [name for name in results.types if name in worked_on][:CHARTED_TYPES]
    if not names:
        return None
    figure, all_axes = panels(len(names), height=2.0)
    for name, axes in zip(names, all_axes, strict=True):
        own = rows[rows["cable_type"] == name]
        grid = own.assign(code=own["action"].map(ACTIONS.index)).pivot_table("code", "past_failures", "age_years")
        period = results.settings.for_type(name).policy.period_years
        extent = (0, grid.columns.max() + period, -0.5, len(grid) - 0.5)
        axes.imshow(
            grid.to_numpy(),
            ListedColormap(list(ACTION_COLOURS.values())),
            vmin=0,
            vmax=3,
            aspect="auto",
            origin="lower",
            extent=extent,
            interpolation="none",
        )
        axes.set_yticks(grid.index, [*map(str, grid.index[:-1]), f"{grid.index[-1]}+"])
        axes.grid(False)
        axes.hlines(grid.index[1:] - 0.5, *extent[:2], color="white", linewidth=1.5)
        label(axes, "Age (years)", "Past failures", type_label(name))
    figure.legend(
        handles=[Patch(color=colour, label=action.capitalize()) for action, colour in ACTION_COLOURS.items()],
        loc="lower center",
        ncols=4,
    )
    return figure


def planned_years(results: Results) -> Figure | None:
    years = results("FROM results.plan_years ORDER BY year")
    if years.empty:
        return None
    plan = years[years["strategy"] == "plan"]
    spent = results("SELECT year, action, sum(cost) AS cost FROM results.work_plan GROUP BY ALL")
    scale, unit = money_scale(results, plan["spend"].max())
    figure, (left, right) = panels(2)
    below = np.zeros(len(plan))
    for action in ("replace", "rejuvenate", "test"):
        amounts = (
            spent[spent["action"] == action].set_index("year")["cost"].reindex(plan["year"], fill_value=0).to_numpy()
            / scale
        )
        if amounts.any():
            left.bar(
                plan["year"],
                amounts,
                bottom=below,
                color=ACTION_COLOURS[action],
                label="Test and follow-up" if action == "test" else action.capitalize(),
            )
        below = below + amounts
    if (setting_up := plan["spend"].to_numpy() / scale - below).max() > 1e-6 * below.max():
        left.bar(plan["year"], setting_up, bottom=below, color=GREY, label="Setting up")
        below = below + setting_up
    if plan["budget"].max() / scale <= 3 * below.max():
        left.hlines(plan["budget"] / scale, plan["year"] - 0.5, plan["year"] + 0.5, color=INK, label="Budget")
    if not below.any():
        left.set(xlim=(plan["year"].min() - 0.5, plan["year"].max() + 0.5), ylim=(0, 1))
        left.text(0.5, 0.5, "No work is planned", ha="center", transform=left.transAxes)
    label(left, "Year", f"Spend ({unit})", "Planned work", years=True)
    plot_strategies(right, years, "failures")
    label(right, "Year", "Failures per year", "The same budget, spent in other ways", years=True)
    right.set_ylim(0, years["failures"].max() * 1.08 or 1)
    legend_below(figure, [left, right])
    return figure


def policy_projection(results: Results) -> Figure | None:
    rows = results.stored("projection")
    if rows.empty:
        return None
    scale, unit = money_scale(results, rows["cost"].max())
    figure, (left, right) = panels(2)
    for (variant, own), colour, dashes in zip(
        rows.groupby("variant"), PALETTE, ["-", "--", "-.", ":"] * 2, strict=False
    ):
        for axes, values in ((left, own["cost"] / scale), (right, own["failures"])):
            axes.plot(
                own["year"],
                values,
                color=colour,
                linestyle=dashes,
                label=short(variant.replace("_", " ").replace(":", ": ").capitalize()),
            )
    label(left, "Year", f"Yearly cost ({unit})", "Cost with no budget limit", years=True)
    label(right, "Year", "Failures per year", "Failures with no budget limit", years=True)
    for axes in (left, right):
        axes.set_ylim(bottom=0)
    legend_below(figure, [left])
    return figure


def budget_curve(results: Results) -> Figure | None:
    rows = results("FROM results.budget_curve WHERE strategy = 'plan' ORDER BY annual_budget")
    least = results("FROM results.budget_curve WHERE is_least_that_holds")
    if len(rows) < 2:
        return None
    stated = results.store.value("SELECT avg(budget) FROM results.plan_years")
    # The budget that pays for the whole backlog in one year would squeeze all the others against the axis.
    shown = (
        rows[rows["annual_budget"] <= max(rows["annual_budget"].iloc[-2] * 2.5, stated or 0)] if len(rows) > 4 else rows
    )
    (x_scale, x_unit), (y_scale, y_unit) = (
        money_scale(results, shown["annual_budget"].max()),
        money_scale(results, shown["lifecycle_cost"].max()),
    )
    figure, (left, right) = panels(2)
    for axes, values in ((left, shown["lifecycle_cost"] / y_scale), (right, shown["failures"])):
        axes.plot(
            shown["annual_budget"] / x_scale, values, "o-", color=BLUE, markersize=3.5, label="Best plan at that budget"
        )
        if stated is not None and stated <= 3 * shown["annual_budget"].max():
            axes.axvline(stated / x_scale, color=INK, linestyle="--", linewidth=1, label="This budget")
        for budget in least["annual_budget"]:
            axes.axvline(
                budget / x_scale, color=ORANGE, linestyle=":", linewidth=2, label="Least that holds failures level"
            )
    label(left, f"Yearly budget ({x_unit})", f"Present cost ({y_unit})", "Lifecycle cost")
    label(right, f"Yearly budget ({x_unit})", "Failures in the plan (count)", "Failures")
    right.set_ylim(bottom=0)
    legend_below(figure, [left])
    return figure


def sensitivity(results: Results) -> Figure | None:
    rows = results("FROM results.sensitivity_ranking ORDER BY rank")
    if rows.empty:
        return None
    base = results.store.value(
        "SELECT sum(levelized_per_year) FROM results.policy_costs WHERE variant = 'with_testing'"
    )
    figure, (left, right) = panels(2, height=max(0.25 * len(rows) + 0.9, 1.8), left=1.55, legend=False)
    at, (scale, unit) = np.arange(len(rows)), money_scale(results, rows["regret_per_year"].max())
    left.barh(at, rows["regret_per_year"] / scale, color=VERMILION)
    left.set_xlim(left=0)
    label(left, f"Greatest regret ({unit} a year)", "", "Regret if the input is wrong")
    scale, unit = money_scale(results, rows["highest_per_year"].max())
    right.use_sticky_edges = False
    right.barh(
        at,
        (rows["highest_per_year"] - rows["lowest_per_year"]) / scale,
        left=rows["lowest_per_year"] / scale,
        color=BLUE,
    )
    right.axvline(base / scale, color=INK, linewidth=1)
    label(right, f"Cost of the best policy ({unit} a year)", "", "Range of cost; the line is the base")
    for axes, names in ((left, rows["parameter"].str.replace("_", " ").str.capitalize()), (right, [""] * len(rows))):
        axes.set_yticks(at, names)
        axes.set_ylim(len(rows) - 0.4, -0.6)
    return figure
