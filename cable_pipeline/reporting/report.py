"""report.html: one file that needs no network. It opens with the decision, and leaves out what has no inputs."""

import json
from pathlib import Path

import jinja2
import pandas as pd

from cable_pipeline.reporting.budget_words import budget_sentences
from cable_pipeline.reporting.charts import decisions, fits, thin_data
from cable_pipeline.reporting.charts.frame import Chart, draw
from cable_pipeline.reporting.decision import PLAN_CAVEAT, decision_sentences, missing_inputs
from cable_pipeline.reporting.page import Block, Grid, Picture, Section, SegmentMap, grid
from cable_pipeline.reporting.results import CHARTED_TYPES, HEADLINES, Results
from cable_pipeline.reporting.segment_map import map_data
from cable_pipeline.warehouse.store import sql_file

MOST_JOBS = 2000
_MONEY = ("first_year_cost", "plan_saving", "policy_saving_per_year")


def write_report(results: Results, path: Path) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cable_pipeline.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    headline, warnings = results.headline, results.warnings
    figures = [
        (key, HEADLINES[key], results.money(headline[key]) if key in _MONEY else f"{headline[key]:,.0f}")
        for key in list(HEADLINES)[:5]
        if headline[key] is not None
    ]
    is_warning, on_costs = warnings["severity"] == "warning", warnings["check_name"] == "costs_are_stated"
    page = environment.get_template("report.html").render(
        title=results.settings.study.name,
        run=headline,
        figures=figures,
        sentences=decision_sentences(results),
        missing=missing_inputs(results),
        cost_warnings=warnings.loc[is_warning & on_costs, "message"].tolist(),
        warnings=warnings.loc[is_warning & ~on_costs, "message"].tolist(),
        sections=[section for section in _sections(results) if any(section.blocks)],
    )
    path.write_text(page, encoding="utf-8")


def _sections(results: Results) -> list[Section]:
    def table(caption: str, name: str, source: str = "", most: int = 40) -> Grid | None:
        return grid(caption, results.stored(f"tables/{name}"), most, source)

    def picture(chart: Chart, description: str) -> Picture | None:
        return Picture(source, description) if (source := draw(chart, results)) else None

    confidence, segments = results.settings.hazard.confidence, map_data(results)
    charted = f" The charts show the {CHARTED_TYPES} types with most failures." * (len(results.types) > CHARTED_TYPES)
    money = f" Amounts are in {results.settings.study.currency}." * bool(results.settings.study.currency)
    types = results.stored("types").set_axis(
        ["Type", "In service (km)", "Failures", "Hazard", "Policy for a standard segment"], axis=1
    )
    return [
        Section(
            "Work list",
            f"The jobs that save most within each year's budget. {PLAN_CAVEAT}{money}",
            [_work_list(results)],
        ),
        Section(
            "Map",
            "Scroll or use the buttons to zoom, drag to move, and click a segment for its advice.",
            [SegmentMap(segments) if segments else None],
        ),
        Section(
            "Stock",
            "The cable in service, and what the records say of each type.",
            [
                picture(fits.stock, "Length in service by age and type"),
                grid("Cable types", types, source="results.hazard_fits"),
            ],
        ),
        Section(
            "Hazards",
            f"Bands and bars are {confidence:.0%}. Observed rates are of all the cable; "
            "where a factor is fitted, the curve is of cable without it. "
            f"A fit says nothing of a wear-out that has not begun.{charted}",
            [
                picture(fits.hazards, "Observed and fitted failure rates by age"),
                table("Parameters of the selected fits", "parameters", "results.hazard_parameters"),
                table("Models compared", "models", "results.hazard_fits"),
                table("Do they differ?", "comparisons"),
            ],
        ),
        Section(
            "Backtest",
            "The same method, given only the earlier records, against what then happened.",
            [picture(fits.backtest, "Forecast against observed failures")],
        ),
        Section(
            "Policies",
            "What to do with a standard segment in ordinary service. "
            f"The work list uses each segment's own length, customers and record.{money}{charted}",
            [
                picture(decisions.policy_grids, "Best action by age and past failures"),
                table(
                    "What to do after a test, by the degradation that it finds",
                    "responses",
                    "results.test_responses",
                    25,
                ),
                table("Yearly cost of each type's stock", "policy_costs"),
                table("Your own policies", "own_policies"),
                table("The best rule of age and failures", "rules"),
            ],
        ),
        Section(
            "Cash flows",
            f"Lifecycle cost is that of the plan's years, and of the best policy after them.{money}",
            [
                picture(decisions.cash_flows, "Spend and failures by year"),
                table("Ways to spend the budget", "strategies"),
                table("The feeders with most planned work", "feeders", "results.plan_by_feeder", 10),
                picture(decisions.policy_projection, "Cash flow and failures under each variant"),
            ],
        ),
        Section(
            "Budget",
            " ".join(budget_sentences(results)),
            [picture(decisions.budget_curve, "Lifecycle cost and failures against the yearly budget")],
        ),
        Section(
            "Sensitivity",
            f"The inputs at the top are the ones worth measuring better. {_swept_range(results)}{money}",
            [
                picture(decisions.sensitivity, "Regret and range of cost for each input"),
                *_two_way(results),
                table("All uncertain inputs drawn together", "uncertainty"),
                table("What exact knowledge would save on the planned segments", "information"),
                table("Scenarios", "scenarios"),
            ],
        ),
        Section(
            "Forecast",
            f"Aging failures if cable is only repaired, with a {confidence:.0%} band.",
            [picture(fits.forecast, "Failures by year")],
        ),
        Section(
            "Yearly totals",
            "A model that needs only the length laid and the failures of each year.",
            [
                picture(thin_data.yearly_totals, "Failures and length to replace by year"),
                table("Its parameters", "totals_parameters"),
                table("Its backtest", "totals_backtest"),
            ],
        ),
        Section(
            "Mechanisms",
            "The catalog's rate for each design runs high in the field, so it serves only as a weak prior.",
            [
                picture(thin_data.mechanisms, "Catalog and updated rates by age"),
                table("What maintenance can address", "maintenance"),
            ],
        ),
        Section(
            "Life tests",
            "The Crine model, carried from the test conditions to service stress.",
            [
                picture(thin_data.life_tests, "Life against field, and at service stress"),
                table("Its parameters", "crine"),
                table("Which test conditions earn their cost", "conditions"),
            ],
        ),
        Section(
            "Decision tree",
            "The states that the best decisions can lead to.",
            [table("Best decisions", "decision_tree", "results.decision_tree", 60)],
        ),
        Section(
            "Data quality",
            "Every input row is loaded, filtered or rejected.",
            [
                table("Rows", "row_counts"),
                table("Outages", "outages"),
                grid(
                    "Rejected rows",
                    results.stored("tables/rejected"),
                    15,
                    "plan.xlsx and quality.rejected_rows",
                    results.headline["rejected_rows"],
                ),
                grid(
                    "Latest evidence on causes",
                    results.stored("tables/evidence"),
                    15,
                    "core.evidence",
                    results.store.value("SELECT count(*) FROM core.evidence"),
                ),
                grid(
                    "Notes",
                    results.warnings.loc[results.warnings["severity"] == "note", ["message"]].set_axis(
                        ["Note"], axis=1
                    ),
                    source="quality.warnings",
                ),
            ],
        ),
        Section(
            "Since the last run",
            "What has changed in the headline results, the input files and the settings.",
            _changes(results),
        ),
    ]


def _work_list(results: Results) -> Grid | None:
    headers = {
        "year": "Year",
        "segment_id": "Segment",
        "cable_type": "Type",
        "feeder_id": "Feeder",
        "installed_on": "Laid",
        "length_km": "Length (km)",
        "action": "Action",
        "cost": "Cost",
        "net_benefit": "Net benefit",
        "share_worthwhile": "Draws in which it pays, %",
    }
    rows = results(f"{sql_file('reporting/work_list')} LIMIT {MOST_JOBS}")[list(headers)].rename(columns=headers)
    return grid(
        "Planned jobs",
        rows,
        MOST_JOBS,
        "results.work_plan",
        results.store.value("SELECT count(*) FROM results.work_plan"),
        searchable=True,
    )


def _swept_range(results: Results) -> str:
    choice = results.settings.sensitivity
    stated = " or at the values stated for it" * bool(choice.values)
    return (
        f"Each is tried from {min(choice.factors, default=1):g} to {max(choice.factors, default=1):g} times its base "
        f"value{stated}. A type's hazard is varied for new cable of that type too, but not for another type that "
        "replaces it."
    )


def _two_way(results: Results) -> list[Grid | None]:
    """For the type with most failures, since the values tried differ from type to type."""
    rows = results("FROM results.sensitivity_two_way")
    main = next((name for name in results.types if name in set(rows["cable_type"])), None)
    grids = []
    for pair, own in rows[rows["cable_type"] == main].groupby(["parameter", "second_parameter"]):
        first, second = (name.replace("_", " ") for name in pair)
        costs = own.pivot_table("levelized_per_year", "value", "second_value").rename(columns="{:,.6g}".format)
        caption = f"{main}: yearly cost of the best policy, by {first} (rows) and {second} (columns)"
        grids.append(grid(caption, costs.rename_axis(first.capitalize()).reset_index()))
    return grids


def _changes(results: Results) -> list[Block | None]:
    runs = results("FROM meta.runs ORDER BY run_number DESC LIMIT 2")
    if len(runs) < 2:
        return []
    now, before = runs.iloc[0], runs.iloc[1]
    figures = pd.DataFrame(
        [(label, before[key], now[key]) for key, label in HEADLINES.items()], columns=["Figure", "Last run", "This run"]
    ).dropna(thresh=2)
    figures = figures.astype({"Last run": float, "This run": float})
    old, new = (
        pd.Series(pd.json_normalize(json.loads(run["settings"])).to_dict("records")[0], dtype=object).map(json.dumps)
        for run in (before, now)
    )
    keys = (
        pd.concat([old, new], axis=1, keys=["Last run", "This run"]).fillna("not set").rename_axis("Key").reset_index()
    )
    return [
        grid(
            f"Against run {before['run_number']}, of {before['published_at']} UTC",
            figures.assign(Change=(figures["This run"] - figures["Last run"]).round(6)),
        ),
        grid(
            "Input files that differ",
            results.stored("tables/changed_files", now=int(now["run_number"]), before=int(before["run_number"])),
            source="meta.run_inputs",
        ),
        grid("Settings that differ", keys[keys["Last run"] != keys["This run"]], source="meta.runs"),
    ]
