"""The report's sections on the hazards."""

from cable_pipeline.reporting.charts import fits
from cable_pipeline.reporting.charts import hazards as hazard_charts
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
            grid("Cable types", types, source="results.decision_hazards"),
        ],
    )


def hazards(results: Results) -> Section:
    return Section(
        "Hazards",
        "The curve is the one that forecasts and decisions use: a weighted average of the plausible models, unless one "
        "is chosen, for cable in ordinary service. Observed rates are of all the cable that the register holds. "
        f"Bands and bars are {results.settings.hazard.confidence:.0%}. "
        f"A fit says nothing of a wear-out that has not begun.{charted_types(results)}",
        [
            picture(results, hazard_charts.hazards, "Observed and fitted failure rates by age"),
            table(results, "The models' weights, and where they part", "model_weights", "results.model_weights"),
            table(results, "What else the records support", "model_terms", "results.model_terms"),
            table(results, "Plain fits: parameters of the best", "parameters", "results.hazard_parameters"),
            table(results, "Plain fits: all the models", "models", "results.hazard_fits"),
            table(results, "Do they differ?", "comparisons"),
        ],
    )


def backtest(results: Results) -> Section:
    return Section(
        "Backtest",
        "The same method, given only the earlier records, against what then happened.",
        [
            picture(results, fits.backtest, "Forecast against observed failures"),
            table(results, "From each cut-off", "cut_offs"),
        ],
    )


def forecast(results: Results) -> Section:
    return Section(
        "Forecast",
        f"Aging failures if cable is only repaired, with a {results.settings.hazard.confidence:.0%} band.",
        [picture(results, fits.forecast, "Failures by year")],
    )
