"""The report's sections on the plan, and on other ways to spend."""

from cable_pipeline.analysis.findings import joined
from cable_pipeline.reporting.charts import decisions, reliability
from cable_pipeline.reporting.page import Section, Text
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency, paragraph, picture, table
from cable_pipeline.reporting.words.budget import budget_sentences
from cable_pipeline.reporting.words.money import cash_sentence, plan_saving_sentence
from cable_pipeline.reporting.words.plan import (
    NET_BENEFIT,
    follow_up_sentences,
    reliability_sentences,
    target_sentences,
)

_SHOWN_PROJECTS = 10


def approved(results: Results) -> Section:
    return Section(
        "Approved plan",
        "Approved projects stay as they are until the command approve is told to add or drop one. A drop with a "
        f"negative gain is listed to pay for the additions.{currency(results)}",
        [
            table(results, "Changes that the latest records call for", "plan_changes", "results.plan_changes"),
            table(results, "Progress", "progress", "results.plan_progress"),
        ],
    )


def projects(results: Results) -> Section:
    if not (results.plan and results.plan.jobs):
        return Section("Projects", "")
    return Section(
        "Projects",
        paragraph(
            "A project is a connected stretch with one action and one year.",
            *follow_up_sentences(results, results.plan),
        ),
        [
            table(results, "The first projects, by net benefit", "projects", "plan.xlsx", _SHOWN_PROJECTS),
            Text(NET_BENEFIT + currency(results)),
            table(results, "The first year by area", "areas", "results.plan_by_area"),
        ],
        [
            table(results, "The work in each year", "plan_years", "results.plan_years", 50),
            table(results, "The feeders with most planned work", "feeders", "results.plan_by_feeder", 10),
        ],
    )


def cash_flow(results: Results) -> Section:
    if not (results.plan and results.plan.jobs):
        return Section("Cash flow", "")
    return Section(
        "Cash flow",
        cash_sentence(results, results.plan),
        [
            table(results, "The plan against repairing only", "cash_flow"),
            Text(
                f"Prices are today's, and the first year is undiscounted. After {results.plan.last_year} neither side "
                "does any work but repairs, and the renewed cable ages beside the cable that would have stayed. "
                "Nobody would only repair for ever, so those years flatter the plan. A stricter measure is what is "
                f"gained by not waiting. {plan_saving_sentence(results)} That is not cash in any one year."
                + currency(results)
            ),
        ],
    )


def budget(results: Results) -> Section:
    least, *remarks = budget_sentences(results) or [""]
    lifecycle = "Lifecycle cost is the present cost of the plan's years, and of the best policy for ever after them."
    return Section(
        "Budget",
        least,
        [
            picture(results, decisions.budget_curve, "Lifecycle cost and failures against the yearly budget"),
            Text(paragraph(lifecycle, *remarks)),
        ],
    )


def strategies(results: Results) -> Section:
    if not (results.plan and results.plan.jobs):
        return Section("Other ways to spend", "")
    savings = dict(results.store.execute("SELECT strategy, saving FROM results.plan_summary"))
    outcomes = joined(
        f"{name.lower()} {'saves' if savings[strategy] >= 0 else 'loses'} {results.money(abs(savings[strategy]))}"
        for strategy, name in decisions.STRATEGIES.items()
        if strategy in savings and strategy != "no_work"
    )
    return Section(
        "Other ways to spend",
        f"In present value over all future years, against no work in {results.plan.span}: {outcomes}.",
        [
            picture(results, decisions.planned_years, "Spend and failures by year"),
            table(results, "Ways to spend the budget", "strategies"),
            Text(
                "The rules of thumb replace cable until the budget is gone, and the plan does only what pays. Spend, "
                "failures and minutes are those of the plan's years. Lifecycle cost and saving are present values "
                f"over all future years.{currency(results)}"
            ),
        ],
    )


def supply(results: Results) -> Section:
    return Section(
        "Reliability",
        paragraph(*reliability_sentences(results), *target_sentences(results)),
        [picture(results, reliability.indices, "SAIFI and SAIDI by year")],
    )
