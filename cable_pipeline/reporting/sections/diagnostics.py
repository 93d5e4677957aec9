"""The report's section on what the utility's own tests have taught."""

from cable_pipeline.analysis.findings import counted
from cable_pipeline.reporting.page import Section, Text
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import table
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, NEUTRAL_CONDITIONS

_BEST_FIRST = [NEUTRAL_CONDITIONS[0], *INSULATION_CONDITIONS]  # the worse ones of the neutral have the same names


def own_tests(results: Results) -> Section:
    title, totals = "Your own tests", results("FROM results.test_follow_up")[["results", "failures"]].sum()
    if not totals["results"]:
        return Section(title, "", [])
    return Section(
        title,
        f"The experts' tables of test outcomes are updated from your {counted(totals['results'], 'result')} and the "
        f"{counted(totals['failures'], 'failure')} that followed.",
        [
            table(
                results,
                "Failures while each result held",
                "test_follow_up",
                "results.test_follow_up",
                outcomes=_BEST_FIRST,
            ),
            Text(
                "Each expected figure allows for the segment's age, stress and earlier failures, since tests go to "
                "suspect cable. With few failures the learned figures stay near the experts'."
            ),
        ],
        [
            table(
                results,
                "Each outcome, before and after",
                "test_outcomes",
                "results.test_outcomes",
                64,
                outcomes=_BEST_FIRST,
            )
        ],
    )
