"""The report's sections on the policies."""

from cable_pipeline.reporting.charts import decisions
from cable_pipeline.reporting.page import Section, Text, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, paragraph, picture, table
from cable_pipeline.reporting.words.money import policy_saving_sentences
from cable_pipeline.reporting.words.totals import policy_set_aside
from cable_pipeline.reporting.words.types import standard_segment_caveat

_COLUMNS = {
    "cable_type": "Type",
    "policy": "Policy for a standard segment",
    "jobs": "Planned jobs",
    "jobs_without_failure": "Of them, on segments that never failed",
}
_STANDARD = "A policy says what to do with a standard segment of its type, in ordinary service."


def policies(results: Results) -> Section:
    types = results.type_rows.dropna(subset="policy")[list(_COLUMNS)].rename(columns=_COLUMNS)
    return Section(
        "Policies",
        paragraph(*policy_saving_sentences(results), *policy_set_aside(results))
        or "The work that pays, by age and failures.",
        [
            grid("By type", types, source="results.policy_summary"),
            Text(paragraph(_STANDARD, *standard_segment_caveat(results), currency(results))),
            picture(results, decisions.policy_grids, "Best action by age and past failures"),
        ],
        [
            table(
                results,
                "What to do after a test, by the degradation that it finds",
                "responses",
                "results.test_responses",
                25,
            ),
            table(results, "Each type's cost a year, levelized over all future years", "policy_costs"),
            table(results, "Your own policies, levelized over all future years", "own_policies"),
            table(results, f"The best rule of age and failures, over {results.settings.rule.years} years", "rules"),
            picture(
                results, decisions.policy_projection, "Cost and failures by year under each policy, with no budget"
            ),
        ],
    )


def units(results: Results) -> Section:
    return Section(
        "Replacing units",
        "The age at which to replace a unit of the life table, if it has not failed by then.",
        [
            table(results, "By type", "units", "results.unit_replacement"),
            Text(
                "Lower and Upper bound that age, and an empty one is never. Costs are for one unit and its "
                f"successors, levelized over all future years.{currency(results)}"
            ),
        ],
    )


def decision_tree(results: Results) -> Section:
    return Section(
        "Decision tree",
        "The states that the best decisions can lead to.",
        [table(results, "Best decisions", "decision_tree", "results.decision_tree", 60)],
    )
