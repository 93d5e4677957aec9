"""The assets of the group `fits`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.backtest import run_backtest
from cable_pipeline.analysis.fits.forecasts import forecast_failures
from cable_pipeline.analysis.fits.hazard_fits import fit_hazards
from cable_pipeline.analysis.records.stages import life_data
from cable_pipeline.analysis.stage import Work, stage
from cable_pipeline.tables import fits


@stage(
    [
        fits.HAZARD_FITS,
        fits.HAZARD_PARAMETERS,
        fits.HAZARD_CURVES,
        fits.OBSERVED_RATES,
        fits.FAILURE_HISTORY,
        fits.LIFE_STATISTICS,
        fits.TYPE_COMPARISONS,
    ],
    deps=[life_data],
    reads=["hazard", "engineering", "experts", "forecast", "uncertainty.seed"],
    notes=["fitted"],
    checks={
        "types_are_fitted": "Every type has a fit of its own.",
        "hazards_do_not_fall": "No selected hazard falls with age.",
    },
)
def hazard_fits(work: Work) -> list[Finding]:
    """Every hazard model fitted to each cable type, with the selected one marked, and the effect of past failures."""
    return fit_hazards(work.store, work.project)


@stage(
    [fits.BACKTEST, fits.BACKTEST_CAPTURE],
    deps=[hazard_fits],
    checks={"forecast_met_backtest": "A refit on earlier records forecast the later failures within its band."},
)
def backtest(work: Work) -> list[Finding]:
    """The same models refitted on the earlier records, and judged on the failures that followed."""
    return run_backtest(work.store, work.project)


@stage([fits.SEGMENT_RISK, fits.FORECAST], deps=[hazard_fits], reads=["policy.segment_km"])
def segment_risk(work: Work) -> list[Finding]:
    """The failures to expect on each segment, and on the whole stock for decades ahead."""
    return forecast_failures(work.store, work.settings)
