"""The assets of the group `fits`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.backtest import run_backtest
from cable_pipeline.analysis.fits.catalog_files import FITTED_CATALOGS, catalog_hashes, refuse_changed_catalog
from cable_pipeline.analysis.fits.forecasts import forecast_failures
from cable_pipeline.analysis.fits.hazard_fits import fit_hazards
from cable_pipeline.analysis.fits.learned_tests import learn_from_tests
from cable_pipeline.analysis.records.stages import life_data
from cable_pipeline.analysis.stage import Task, Work, outside_stage, stage
from cable_pipeline.tables import diagnostics, fits


@outside_stage(
    [
        fits.HAZARD_FITS,
        fits.HAZARD_PARAMETERS,
        fits.HAZARD_CURVES,
        fits.OBSERVED_RATES,
        fits.FAILURE_HISTORY,
        fits.LIFE_STATISTICS,
        fits.TYPE_COMPARISONS,
        fits.DECISION_HAZARDS,
        fits.DECISION_CURVES,
        fits.MODEL_WEIGHTS,
        fits.MODEL_TERMS,
        fits.YEAR_FACTORS,
        fits.GROUP_FRAILTIES,
    ],
    deps=[life_data],
    checks={
        "types_are_fitted": "Every type has a fit of its own.",
        "hazards_do_not_fall": "No selected hazard falls with age.",
        "factors_precede_failures": "No column in hazard.factors seems to have been filled in from the failures.",
    },
)
def hazard_fits(work: Work) -> Task:
    """Every model fitted to each cable type, and their corrected average, which forecasts and decisions use."""
    catalogs = catalog_hashes(work.project)

    def make() -> list[Finding]:
        work.store.keep_note(FITTED_CATALOGS, catalogs)
        return fit_hazards(work.store, work.project)

    return Task(make, facts=catalogs)


@stage(
    [fits.BACKTEST, fits.BACKTEST_CAPTURE, fits.BACKTEST_CUT_OFFS],
    deps=[hazard_fits],
    checks={
        "forecast_met_backtest": "Each refit on earlier records forecast the later failures within its band.",
        "ranking_met_backtest": "The refits found the cable that failed better than chance and past failures alone.",
    },
)
def backtest(work: Work) -> list[Finding]:
    """The whole model refitted up to several cut-off years, and judged on the failures that followed each."""
    refuse_changed_catalog(work.store, work.project)
    return run_backtest(work.store, work.project)


@stage(
    [diagnostics.TEST_OUTCOMES, diagnostics.TEST_FOLLOW_UP],
    deps=[hazard_fits],
    checks={
        "kinds_of_test_are_known": "Each result's kind is under [tests], and each kind suits some cable.",
        "tests_went_to_known_suspects": "Tested cable failed about as often as its records foretold.",
    },
)
def learned_tests(work: Work) -> list[Finding]:
    """The experts' tables of test outcomes, updated from the utility's own results and the failures that followed."""
    return learn_from_tests(work.store, work.settings)


@stage([fits.SEGMENT_RISK, fits.FORECAST], deps=[learned_tests])
def segment_risk(work: Work) -> list[Finding]:
    """The failures to expect on each segment, and on the whole stock for decades ahead."""
    return forecast_failures(work.store, work.settings)
