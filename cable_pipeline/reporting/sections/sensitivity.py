"""The report's sections on how sure the answer is."""

from cable_pipeline.reporting.charts import decisions
from cable_pipeline.reporting.page import Grid, Section, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, picture, table


def sensitivity(results: Results) -> Section:
    return Section(
        "Sensitivity",
        f"The inputs at the top are the ones worth measuring better. {_swept_range(results)}{currency(results)}",
        [
            picture(results, decisions.sensitivity, "Regret and range of cost for each input"),
            *_two_way(results),
            table(results, "All uncertain inputs drawn together", "uncertainty"),
            table(results, "What exact knowledge would save on the planned segments", "information"),
            table(results, "Install dates that are worth looking up", "dates_to_verify", "results.dates_to_verify", 15),
            table(results, "Scenarios", "scenarios"),
        ],
    )


def _swept_range(results: Results) -> str:
    choice = results.settings.sensitivity
    stated = " or at the values stated for it" * bool(choice.values)
    return (
        f"Each is tried from {min(choice.factors, default=1):g} to {max(choice.factors, default=1):g} times its base "
        f"value{stated}. A type's hazard is varied for new cable of that type too, but not for another type that "
        "replaces it."
    )


def _two_way(results: Results) -> list[Grid | None]:
    """For the type with most failures, since the values tried differ from type to type."""
    rows = results("FROM results.sensitivity_two_way")
    main = next((name for name in results.types if name in set(rows["cable_type"])), None)
    grids = []
    for pair, own in rows[rows["cable_type"] == main].groupby(["parameter", "second_parameter"]):
        first, second = (name.replace("_", " ") for name in pair)
        costs = own.pivot_table("levelized_per_year", "value", "second_value").rename(columns="{:,.6g}".format)
        caption = f"{main}: yearly cost of the best policy, by {first} (rows) and {second} (columns)"
        grids.append(grid(caption, costs.rename_axis(first.capitalize()).reset_index()))
    return grids
