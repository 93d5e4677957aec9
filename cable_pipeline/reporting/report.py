"""report.html: one file that needs no network. It opens with the decision, and leaves out what has no inputs.

Of the parts that follow, the first is open and the others are folded. What is open is what prints.
"""

from pathlib import Path

import jinja2

from cable_pipeline.reporting.charts.cash_flow import break_even
from cable_pipeline.reporting.opening import decision_sentences, key_figures
from cable_pipeline.reporting.page import grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections import (
    diagnostics,
    fits,
    history,
    plan,
    policies,
    records,
    sensitivity,
    thin_data,
    work_list,
)
from cable_pipeline.reporting.sections.blocks import picture
from cable_pipeline.reporting.what_if import differences
from cable_pipeline.reporting.words.trust import trust_sentences

_PARTS = {
    "The plan": (plan.approved, plan.projects, work_list.work_list, plan.cash_flow),
    "The choices": (
        plan.budget,
        plan.strategies,
        plan.supply,
        thin_data.yearly_totals,
        policies.policies,
        policies.units,
        policies.decision_tree,
    ),
    "The evidence": (
        fits.forecast,
        fits.backtest,
        sensitivity.sensitivity,
        fits.stock,
        fits.hazards,
        diagnostics.own_tests,
        thin_data.mechanisms,
        thin_data.life_tests,
    ),
    "The records": (records.data_quality, history.since_the_last_extract, records.since_the_last_run),
}


def write_report(results: Results, path: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cable_pipeline.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    parts = {
        title: sections
        for title, makers in _PARTS.items()
        if (sections := [section for make in makers if (section := make(results)).has_content])
    }
    page = environment.get_template("report.html").render(
        title=results.settings.study.name,
        run=results.headline,
        first_year=results.plan.first_year if results.plan else None,
        what_if=_what_if(results),
        sentences=decision_sentences(results),
        figures=key_figures(results),
        chart=picture(results, break_even, "Spend, avoided cost and their running balance against repairing only"),
        trust=trust_sentences(results),
        caveats=results.caveats,
        parts=parts,
    )
    path.write_text(page, encoding="utf-8")


def _what_if(results: Results) -> dict[str, object] | None:
    if not (found := differences(results)):
        return None
    return {
        "lead": found.lead,
        "figures": grid("", found.figures),
        "projects": found.project_sentence,
        "details": [
            grid("Settings that differ", found.settings, source="meta.runs"),
            grid("Projects that differ", found.projects, 200, "the sheet Against the base of plan.xlsx"),
        ],
    }
