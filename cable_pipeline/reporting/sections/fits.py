"""The report's sections on the hazards."""

from cable_pipeline.reporting.charts import fits
from cable_pipeline.reporting.page import Section, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import charted_types, picture, table


def stock(results: Results) -> Section:
    types = results.stored("types").set_axis(
        ["Type", "In service (km)", "Failures", "Hazard", "Policy for a standard segment"], axis=1
    )
    return Section(
        "Stock",
        "The cable in service, and what the records say of each type.",
        [
            picture(results, fits.stock, "Length in service by age and type"),
            grid("Cable types", types, source="results.hazard_fits"),
        ],
    )


def hazards(results: Results) -> Section:
    return Section(
        "Hazards",
        f"Bands and bars are {results.settings.hazard.confidence:.0%}. Observed rates are of all the cable; "
        "where a factor is fitted, the curve is of cable without it. "
        f"A fit says nothing of a wear-out that has not begun.{charted_types(results)}",
        [
            picture(results, fits.hazards, "Observed and fitted failure rates by age"),
            table(results, "Parameters of the selected fits", "parameters", "results.hazard_parameters"),
            table(results, "Models compared", "models", "results.hazard_fits"),
            table(results, "Do they differ?", "comparisons"),
        ],
    )


def backtest(results: Results) -> Section:
    return Section(
        "Backtest",
        "The same method, given only the earlier records, against what then happened.",
        [picture(results, fits.backtest, "Forecast against observed failures")],
    )


def forecast(results: Results) -> Section:
    return Section(
        "Forecast",
        f"Aging failures if cable is only repaired, with a {results.settings.hazard.confidence:.0%} band.",
        [picture(results, fits.forecast, "Failures by year")],
    )
