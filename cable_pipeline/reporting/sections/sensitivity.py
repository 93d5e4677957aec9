"""The report's sections on how sure the answer is."""

from cable_pipeline.analysis.findings import plain
from cable_pipeline.reporting.charts import decisions
from cable_pipeline.reporting.page import Grid, Section, Text, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, picture, table
from cable_pipeline.reporting.words.trust import most_regretted


def sensitivity(results: Results) -> Section:
    worst = "; then ".join(most_regretted(results)[:2])
    chart = picture(results, decisions.sensitivity, "Regret and range of cost for each input")
    explanation = Text(
        "Regret is what it costs to keep today's policy if an input is wrong. Yearly costs are levelized over all "
        f"future years, with no budget limit. {_swept_range(results)}{currency(results)}"
    )
    return Section(
        "Sensitivity",
        f"For the long-run policy, it costs most to be wrong about {worst}." if worst else "How the inputs bear on it.",
        [chart, explanation if chart else None, table(results, "Scenarios", "scenarios")],
        [
            table(results, "All uncertain inputs drawn together", "uncertainty"),
            table(results, "What exact knowledge would save on the planned segments, for ever", "information"),
            table(results, "Install dates that are worth looking up", "dates_to_verify", "results.dates_to_verify", 15),
            *_two_way(results),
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
        costs = own.pivot_table("levelized_per_year", "value", "second_value").rename(
            columns=lambda value: plain(value, 6)
        )
        caption = f"Type {main}: levelized yearly cost of the best policy, by {first} (rows) and {second} (columns)"
        grids.append(grid(caption, costs.rename_axis(first.capitalize()).reset_index()))
    return grids
