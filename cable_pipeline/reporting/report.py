"""report.html: one file that needs no network. It opens with the decision, and leaves out what has no inputs."""

from pathlib import Path

import jinja2

from cable_pipeline.reporting.decision import decision_sentences, missing_inputs
from cable_pipeline.reporting.results import HEADLINES, Results
from cable_pipeline.reporting.sections import fits, history, plan, policies, records, sensitivity, thin_data

_SECTIONS = (
    plan.approved,
    plan.projects,
    plan.work_list,
    plan.segment_map,
    fits.stock,
    fits.hazards,
    fits.backtest,
    policies.policies,
    plan.cash_flows,
    plan.budget,
    plan.supply,
    sensitivity.sensitivity,
    fits.forecast,
    thin_data.yearly_totals,
    thin_data.mechanisms,
    thin_data.life_tests,
    policies.decision_tree,
    records.data_quality,
    history.since_the_last_extract,
    records.since_the_last_run,
)
_MONEY = ("first_year_cost", "plan_saving", "policy_saving_per_year")


def write_report(results: Results, path: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cable_pipeline.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    headline = results.headline
    figures = [
        (key, HEADLINES[key], results.money(headline[key]) if key in _MONEY else f"{headline[key]:,.0f}")
        for key in list(HEADLINES)[:5]
        if headline[key] is not None
    ]
    page = environment.get_template("report.html").render(
        title=results.settings.study.name,
        run=headline,
        figures=figures,
        sentences=decision_sentences(results),
        missing=missing_inputs(results),
        leading_warnings=results.leading_warnings,
        warnings=results.other_warnings,
        sections=[section for make in _SECTIONS if any((section := make(results)).blocks)],
    )
    path.write_text(page, encoding="utf-8")
