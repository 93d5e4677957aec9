"""The last asset of the graph, and the charts that the Dagster UI shows beside the others."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.stages import backtest, hazard_fits
from cable_pipeline.analysis.plan.stages import work_plan
from cable_pipeline.analysis.policies.stages import age_and_failures_rule, decision_tree, unit_replacement
from cable_pipeline.analysis.records.stages import extract_history, life_data
from cable_pipeline.analysis.sensitivity.stages import dates_to_verify, scenarios, sensitivity, uncertainty
from cable_pipeline.analysis.stage import HeadStart, Stage, Task, Work, outside_stage
from cable_pipeline.analysis.thin_data.stages import mechanisms, service_life, yearly_totals
from cable_pipeline.reporting.charts import decisions, hazards, thin_data
from cable_pipeline.reporting.charts.frame import Chart, load_matplotlib
from cable_pipeline.reporting.draft import Draft
from cable_pipeline.reporting.outputs import publish_outputs
from cable_pipeline.tables.records import RUNS, WARNINGS

CHARTS: dict[Stage, Chart] = {
    hazard_fits: hazards.hazards,
    yearly_totals: thin_data.yearly_totals,
    service_life: thin_data.life_tests,
    sensitivity: decisions.sensitivity,
}


def _draft(work: Work) -> Draft:
    return Draft(work.store, work.project, work.run_id)


_LOAD_MATPLOTLIB = HeadStart(lambda _: load_matplotlib(), extract_history)
_DRAFT_RECORDS = HeadStart(lambda work: _draft(work).begin(life_data), life_data)
_DRAFT_PLAN = HeadStart(lambda work: _draft(work).extend(work_plan), work_plan, follows=[_DRAFT_RECORDS])


@outside_stage(
    [RUNS, WARNINGS],
    deps=[
        backtest,
        mechanisms,
        yearly_totals,
        service_life,
        age_and_failures_rule,
        decision_tree,
        unit_replacement,
        sensitivity,
        scenarios,
        uncertainty,
        dates_to_verify,
    ],
    head_starts=[_LOAD_MATPLOTLIB, _DRAFT_RECORDS, _DRAFT_PLAN],
)
def published(work: Work) -> Task:
    """The database, the report, the workbook and the GeoPackage, put in place together."""

    def make() -> list[Finding]:
        publish_outputs(work.store, work.project, work.run_id, published.upstream())
        return []

    return Task(make, due="every run is published and recorded")
