"""The report's sections on the models for thin data."""

from cable_pipeline.reporting.charts import thin_data
from cable_pipeline.reporting.page import Section
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, picture, table
from cable_pipeline.reporting.words.totals import types_on_schedule


def yearly_totals(results: Results) -> Section:
    """Where no schedule is the advice, all of it is folded."""
    main = [
        picture(results, thin_data.yearly_totals, "Failures and length to replace by year"),
        table(results, "What holding the target takes, at each confidence", "totals_options", "results.totals_options"),
    ]
    details = [
        table(results, "Its forecast with no replacement, and the 95% band", "totals_outlook"),
        table(results, "Its parameters", "totals_parameters"),
        table(results, "Its backtest", "totals_backtest"),
    ]
    lead = (
        "A second model, which needs only the length laid and the failures of each year. Its forecast may differ from "
        f"that of the hazards.{currency(results)}"
    )
    if types_on_schedule(results, follows=True):
        return Section("Yearly totals", lead, [*main], [*details])
    return Section("Yearly totals", lead, [], [*main, *details])


def mechanisms(results: Results) -> Section:
    return Section(
        "Mechanisms",
        "The catalog's rate for each design runs high in the field, so it serves only as a weak prior.",
        [
            picture(results, thin_data.mechanisms, "Catalog and updated rates by age"),
            table(results, "What maintenance can address", "maintenance"),
        ],
    )


def life_tests(results: Results) -> Section:
    return Section(
        "Life tests",
        "The Crine model, carried from the test conditions to service stress.",
        [
            picture(results, thin_data.life_tests, "Life against field, and at service stress"),
            table(results, "Its parameters", "crine"),
        ],
        [
            table(results, "Which test conditions earn their cost", "conditions"),
        ],
    )
