"""The report's sections on the policies."""

from cable_pipeline.reporting.charts import decisions
from cable_pipeline.reporting.page import Section
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import charted_types, currency, picture, table
from cable_pipeline.reporting.totals_words import policy_set_aside


def policies(results: Results) -> Section:
    return Section(
        "Policies",
        "What to do with a standard segment in ordinary service. "
        "The work list uses each segment's own length, customers and record."
        f"{currency(results)}{charted_types(results)}"
        + "".join(f" {sentence}" for sentence in policy_set_aside(results)),
        [
            picture(results, decisions.policy_grids, "Best action by age and past failures"),
            table(
                results,
                "What to do after a test, by the degradation that it finds",
                "responses",
                "results.test_responses",
                25,
            ),
            table(results, "Yearly cost of each type's stock", "policy_costs"),
            table(results, "Your own policies", "own_policies"),
            table(results, "The best rule of age and failures", "rules"),
        ],
    )


def decision_tree(results: Results) -> Section:
    return Section(
        "Decision tree",
        "The states that the best decisions can lead to.",
        [table(results, "Best decisions", "decision_tree", "results.decision_tree", 60)],
    )
