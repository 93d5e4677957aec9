"""The method as a graph: extracts, core tables, life data, hazards, policies, the plan, sensitivity, publication."""

import datetime

import dagster as dg

from cable_pipeline.analysis import backtest as backtesting
from cable_pipeline.analysis import (
    draws,
    engineering,
    extracts,
    forecasts,
    hazards,
    life,
    life_tests,
    linking,
    plan,
    policy,
    rules,
    staged_decisions,
    sweeps,
    totals,
)
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.scenarios import compare_scenarios
from cable_pipeline.assets.stage import Stage, stage
from cable_pipeline.assets.workspace import Workspace
from cable_pipeline.ingest.extract import SOURCES
from cable_pipeline.ingest.history import ACCUMULATED, history_table
from cable_pipeline.reporting.charts import decisions as decision_charts
from cable_pipeline.reporting.charts import fits as fit_charts
from cable_pipeline.reporting.charts import thin_data as thin_charts
from cable_pipeline.reporting.outputs import publish_outputs
from cable_pipeline.tables import decisions, fits, records
from cable_pipeline.tables.inputs import LOADED

_DECIDING = ("costs", "policy")


def _raw(name: str, description: str, sources: list[str], deps: tuple[Stage, ...] = ()) -> Stage:
    def run(work: Workspace) -> list[Finding]:
        return [finding for source in sources for finding in extracts.read_input(work.store, work.intake, source)]

    run.__doc__ = description
    return Stage(
        name,
        run,
        "extracts",
        [LOADED[source] for source in sources],
        deps,
        reads=[
            *(f"inputs.{source}" for source in sources),
            "limits",
            "quality",
            *["hazard.factors"] * ("register" in sources),
        ],
        checks=["rows_are_valid", "read_as_meant", *["is_fresh"] * (sources[0] in ("register", "outages"))],
        notes=[f"files:{source}" for source in sources],
    )


raw_gis = _raw("raw_gis", "The GIS routes, archived, validated and measured in true metres.", ["gis"])
raw_register = _raw("raw_register", "The asset register, archived and validated.", ["register"], (raw_gis,))
raw_outages = _raw("raw_outages", "The outage reports, archived and validated.", ["outages"])
raw_other_inputs = _raw(
    "raw_other_inputs",
    "The network model, diagnostics, evidence, yearly totals, life tables and life tests.",
    [source for source in SOURCES if source not in ("gis", "register", "outages")],
)
_RAW = (raw_gis, raw_register, raw_outages, raw_other_inputs)


@stage(
    "extracts", [records.ROW_COUNTS, records.REJECTED_ROWS, records.FILTERED_ROWS], deps=_RAW, checks=["rows_reconcile"]
)
def row_counts(work: Workspace) -> list[Finding]:
    """What became of every row: loaded, filtered or rejected, with the reason."""
    return extracts.account_for_rows(work.store, work.intake)


@stage(
    "core",
    [records.STUDY, *map(history_table, ACCUMULATED)],
    deps=[row_counts],
    reads=["study.records_start", "study.records_end"],
    checks=["window_is_known", "history_is_kept"],
    notes=["extracts"],
)
def extract_history(work: Workspace) -> list[Finding]:
    """Tonight's extract folded into the earlier ones, so that retired cable and old outages are kept."""
    return extracts.add_to_history(work.store, work.intake)


@stage(
    "core",
    [records.SEGMENTS, records.ROUTES, records.LINK_GAPS],
    deps=[extract_history],
    reads=["aliases", "split_at"],
    checks=["systems_agree", "types_are_known"],
)
def segments(work: Workspace) -> list[Finding]:
    """Each life of each segment, joined across the register, the GIS and the network model."""
    return linking.link_segments(work.store, work.settings)


@stage(
    "core",
    [records.FAILURES, records.CAUSE_DISAGREEMENTS],
    deps=[segments],
    reads=["failures", "linking"],
    checks=["outages_are_linked", "causes_are_known"],
)
def failures(work: Workspace) -> list[Finding]:
    """Each outage tied to its segment by id or location, with its settled cause and whether it counts."""
    return linking.link_failures(work.store, work.settings)


@stage(
    "life_data",
    [records.SPELLS, records.LIFE_FAILURES, records.EXPOSURE, records.STOCK],
    deps=[failures],
    reads=[
        "policy.rejuvenation",
        "policy.rejuvenation_years",
        "policy.family",
        "experts.ages",
        "experts.pilc.insulation",
        "experts.extruded.insulation",
    ],
    checks=["failures_have_exposure"],
)
def life_data(work: Workspace) -> list[Finding]:
    """Exposure and failures by age: left-truncated at the start of the records, and weighted by length."""
    return life.derive_life_data(work.store, work.settings)


@stage(
    "hazards",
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
    checks=["types_are_fitted", "hazards_do_not_fall"],
    chart=fit_charts.hazards,
)
def hazard_fits(work: Workspace) -> list[Finding]:
    """Every hazard model fitted to each cable type, with the selected one marked, and the effect of past failures."""
    return hazards.fit_hazards(work.store, work.project)


@stage("hazards", [fits.BACKTEST, fits.BACKTEST_CAPTURE], deps=[hazard_fits], checks=["forecast_met_backtest"])
def backtest(work: Workspace) -> list[Finding]:
    """The same models refitted on the earlier records, and judged on the failures that followed."""
    return backtesting.backtest(work.store, work.project)


@stage("hazards", [fits.SEGMENT_RISK, fits.FORECAST], deps=[hazard_fits], reads=["policy.segment_km"])
def segment_risk(work: Workspace) -> list[Finding]:
    """The failures to expect on each segment, and on the whole stock for decades ahead."""
    return forecasts.forecast_failures(work.store, work.settings)


@stage("thin_data", engineering.TABLES, deps=[hazard_fits], reads=["maintenance"])
def mechanisms(work: Workspace) -> list[Finding]:
    """Each design's rate from the mechanism catalog, beside its records, and each segment's next maintenance."""
    return engineering.rate_mechanisms(work.store, work.project)


@stage(
    "thin_data",
    totals.TABLES,
    deps=[segments],
    reads=["yearly_totals", "uncertainty.seed"],
    checks=["totals_are_identified", "totals_met_backtest"],
    chart=thin_charts.yearly_totals,
)
def yearly_totals(work: Workspace) -> list[Finding]:
    """From yearly lengths and counts alone: a forecast, and the length to replace to hold failures level."""
    return totals.model_yearly_totals(work.store, work.settings)


@stage(
    "thin_data",
    life_tests.TABLES,
    deps=[segments],
    reads=["life_tests", "hazard.confidence", "uncertainty.seed"],
    checks=["tests_estimate_service_life"],
    chart=thin_charts.life_tests,
)
def service_life(work: Workspace) -> list[Finding]:
    """The Crine model fitted to accelerated tests, and the life that it gives at service stress."""
    return life_tests.fit_life_tests(work.store, work.settings)


@stage("policies", policy.TABLES, deps=[hazard_fits], reads=_DECIDING, checks=["costs_are_stated", "ages_are_modelled"])
def policies(work: Workspace) -> list[Finding]:
    """When to test, rejuvenate or replace each type, what that costs beside repairing only, and how it plays out."""
    return policy.solve_policies(work.store, work.settings)


@stage("policies", [decisions.RULE_COSTS, decisions.RULE_CASH_FLOWS], deps=[hazard_fits], reads=[*_DECIDING, "rule"])
def age_and_failures_rule(work: Workspace) -> list[Finding]:
    """The cost of every rule that replaces at an age or a count of failures, and the cash flows of the best."""
    return rules.cost_rules(work.store, work.settings)


@stage("policies", [decisions.DECISION_TREE, decisions.DECISION_BRANCHES], reads=["staged"])
def decision_tree(work: Workspace) -> list[Finding]:
    """Staged decisions for one asset, from the tables under `[staged]`."""
    return staged_decisions.decide_stages(work.store, work.settings)


@stage(
    "plan",
    plan.TABLES,
    deps=[policies, segment_risk],
    reads=["budget"],
    checks=[
        "named_segments_exist",
        "budget_is_stated",
        "plan_is_near_its_bound",
        "plan_fills_its_periods",
        "plan_covers_the_stock",
        "plan_agrees_with_the_forecast",
    ],
)
def work_plan(work: Workspace) -> list[Finding]:
    """Advice for each segment, the least-cost schedule within each year's budget, and what other budgets would buy."""
    return plan.plan_work(work.store, work.settings)


@stage(
    "sensitivity",
    [decisions.SENSITIVITY, decisions.SENSITIVITY_RANKING, decisions.TWO_WAY],
    deps=[policies],
    reads=["sensitivity", "study.currency"],
    chart=decision_charts.sensitivity,
)
def sensitivity(work: Workspace) -> list[Finding]:
    """Each input varied alone and in pairs, ranked by the regret of keeping the base policy."""
    return sweeps.sweep(work.store, work.settings)


@stage(
    "sensitivity",
    [decisions.SCENARIOS, decisions.SCENARIO_PLANS],
    deps=[work_plan],
    reads=["scenarios"],
    checks=["scenarios_apply"],
)
def scenarios(work: Workspace) -> list[Finding]:
    """The policy and the plan of each named scenario, side by side."""
    return compare_scenarios(work.store, work.settings)


@stage("sensitivity", draws.TABLES, deps=[work_plan], reads=["uncertainty"], checks=["draws_are_enough"])
def uncertainty(work: Workspace) -> list[Finding]:
    """All uncertain inputs drawn together: bands, how often each job stays best, and what is worth measuring better."""
    return draws.draw_uncertainty(work.store, work.settings)


@stage(
    "published",
    [records.RUNS, records.WARNINGS],
    deps=[
        backtest,
        mechanisms,
        yearly_totals,
        service_life,
        age_and_failures_rule,
        decision_tree,
        sensitivity,
        scenarios,
        uncertainty,
    ],
    freshness=dg.FreshnessPolicy.time_window(
        fail_window=datetime.timedelta(hours=30), warn_window=datetime.timedelta(hours=26)
    ),
)
def published(work: Workspace) -> list[Finding]:
    """The database, the report, the workbook and the GeoPackage, put in place together."""
    publish_outputs(work.store, work.project, work.run_id)
    return []


STAGES = [value for value in list(vars().values()) if isinstance(value, Stage)]
