"""The report's sections on the hazards."""

from cable_pipeline.analysis.findings import counted, plain
from cable_pipeline.reporting.charts import fits
from cable_pipeline.reporting.charts import hazards as hazard_charts
from cable_pipeline.reporting.page import Section, Text, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import percent
from cable_pipeline.reporting.sections.blocks import charted_types, paragraph, picture, table
from cable_pipeline.reporting.words.trust import forecast_sentences


def stock(results: Results) -> Section:
    km, types = results.headline["km"], results.type_rows
    columns = {"cable_type": "Type", "km": "In service (km)", "failures": "Failures", "hazard": "Hazard"}
    return Section(
        "Stock",
        f"{plain(km, 4)} km are in service, of {counted(types['km'].count(), 'type')}."
        if km
        else "The types on record.",
        [
            picture(results, fits.stock, "Length in service by age and type"),
            grid("Cable types", types[list(columns)].rename(columns=columns), source="results.decision_hazards"),
        ],
    )


def hazards(results: Results) -> Section:
    return Section(
        "Hazards",
        "A hazard is how often a type fails at each age. A fit says nothing of a wear-out that has not begun.",
        [
            picture(results, hazard_charts.hazards, "Observed and fitted failure rates by age"),
            Text(
                "The curve is the one that forecasts and decisions use: a weighted average of the plausible models, "
                "unless one is chosen, for cable in ordinary service. Observed rates are of all the cable that the "
                f"register holds. Bands and bars are {results.settings.hazard.confidence:.0%}.{charted_types(results)}"
            ),
        ],
        [
            table(results, "The models' weights, and where they part", "model_weights", "results.model_weights"),
            table(results, "What else the records support", "model_terms", "results.model_terms"),
            table(results, "Plain fits: parameters of the best", "parameters", "results.hazard_parameters"),
            table(results, "Plain fits: all the models", "models", "results.hazard_fits"),
            table(results, "Do the types differ?", "comparisons"),
        ],
    )


def backtest(results: Results) -> Section:
    latest = results("FROM results.backtest_cut_offs ORDER BY fitted_until DESC LIMIT 1").dropna()
    ranking = [
        f"The tenth of the length that it ranked worst had {percent(row.tenth_by_model)} of the later failures, and "
        f"the oldest tenth {percent(row.tenth_by_age)}."
        for row in latest.itertuples()
    ]
    return Section(
        "Backtest",
        paragraph("The same method, given only the earlier records.", *ranking),
        [
            picture(results, fits.backtest, "Forecast against observed failures"),
            table(results, "From each cut-off", "cut_offs"),
        ],
    )


def forecast(results: Results) -> Section:
    return Section(
        "Forecast", paragraph(*forecast_sentences(results)), [picture(results, fits.forecast, "Failures by year")]
    )
