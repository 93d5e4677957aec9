"""The assets of the group `thin_data`, and their checks."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.catalog_files import refuse_changed_catalog
from cable_pipeline.analysis.fits.stages import hazard_fits
from cable_pipeline.analysis.records.stages import segments
from cable_pipeline.analysis.stage import Work, stage
from cable_pipeline.analysis.thin_data.life_tests import TABLES as LIFE_TEST_TABLES
from cable_pipeline.analysis.thin_data.life_tests import fit_life_tests
from cable_pipeline.analysis.thin_data.mechanisms import TABLES as MECHANISM_TABLES
from cable_pipeline.analysis.thin_data.mechanisms import rate_mechanisms
from cable_pipeline.analysis.thin_data.yearly_totals import TABLES as TOTALS_TABLES
from cable_pipeline.analysis.thin_data.yearly_totals import model_yearly_totals


@stage(MECHANISM_TABLES, deps=[hazard_fits])
def mechanisms(work: Work) -> list[Finding]:
    """Each design's rate from the mechanism catalog, beside its records, and each segment's next maintenance."""
    refuse_changed_catalog(work.store, work.project)
    return rate_mechanisms(work.store, work.project)


@stage(
    TOTALS_TABLES,
    deps=[segments],
    checks={
        "totals_are_identified": "The yearly counts pin down the model, and the target can be held.",
        "totals_met_backtest": "Past years lie within the bands forecast for them.",
    },
)
def yearly_totals(work: Work) -> list[Finding]:
    """From yearly lengths and counts alone: a forecast, and the length and cost of holding failures level."""
    return model_yearly_totals(work.store, work.settings)


@stage(
    LIFE_TEST_TABLES,
    deps=[segments],
    checks={"tests_estimate_service_life": "The life tests reach service stress."},
)
def service_life(work: Work) -> list[Finding]:
    """The Crine model fitted to accelerated tests, and the life that it gives at service stress."""
    return fit_life_tests(work.store, work.settings)
