"""The recommendation in a few sentences, for the summary and the top of the report."""

from cable_pipeline.reporting.plan_words import approval_sentences, project_sentences, reliability_sentences
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.totals_words import totals_sentences

PLAN_CAVEAT = (
    "A job's net benefit is against doing no work on its segment in all the plan's years. Later years hold only the "
    "work that can be foreseen today: failures will reorder it and add to it."
)


def decision_sentences(results: Results) -> list[str]:
    return [*_plan(results), *reliability_sentences(results), *_thin_data(results), *_policy(results)]


def _plan(results: Results) -> list[str]:
    headline = results.headline
    if headline["first_year_jobs"] is None:
        return []
    first, last = results("SELECT min(year), max(year) FROM results.plan_years").iloc[0]
    work = results(
        "SELECT action, count(*) AS jobs, sum(length_km) AS km FROM results.work_plan WHERE year = $year GROUP "
        "BY ALL ORDER BY min(action) = 'test', action DESC",
        year=int(first),
    )
    parts = [
        f"{row.action} {row.jobs:,} segment{'s' * (row.jobs != 1)} ({row.km:,.1f} km)" for row in work.itertuples()
    ]
    sentences = approval_sentences(results, int(first))
    if parts:
        jobs = ", ".join(parts[:-1]) + " and " * (len(parts) > 1) + parts[-1]
        when = f"In {first}" if results.settings.budget.annual else f"No budget is set. With no limit, in {first}"
        when = f"Still to do in {first}:" if sentences else f"{when},"
        sentences += [f"{when} {jobs}, for {results.money(headline['first_year_cost'])}."]
        sentences += project_sentences(results)
    elif not sentences:
        due = results.store.value("SELECT count(*) FROM results.unfunded")
        sentences = [
            f"In {first}, plan no work: "
            + (
                f"each of the {due:,} jobs that are due is over the year's budget, or better left to a later year."
                if due
                else "no job that is allowed pays for itself yet."
            )
        ]
    failures = results("SELECT strategy, failures, jobs FROM results.plan_summary").set_index("strategy")
    if failures.at["plan", "jobs"]:
        avoided = failures.at["no_work", "failures"] - failures.at["plan", "failures"]
        sentences.append(
            f"The plan to {last} avoids {avoided:,.0f} of {failures.at['no_work', 'failures']:,.0f} expected "
            "failures, and saves "
            f"{results.money(headline['plan_saving'])} in present value after paying for itself, against putting all "
            f"work off until {results.store.note('work_resumes_in')}."
        )
    firm = results.store.value(
        "SELECT avg(share_worthwhile) FROM results.action_confidence WHERE year = $year", year=int(first)
    )
    if firm is not None:
        sentences.append(f"A first-year job stays worth doing in {firm:.0%} of the uncertainty draws, on average.")
    return sentences


def _policy(results: Results) -> list[str]:
    saving = results.headline["policy_saving_per_year"]
    if saving is None:
        return []
    repairing = results.store.value(
        "SELECT sum(levelized_per_year) FROM results.policy_costs WHERE variant = 'repair_only'"
    )
    band = results("SELECT p05, p95 FROM results.uncertainty WHERE cable_type IS NULL AND quantity = 'saving_per_year'")
    spread = "".join(f" (90% of draws: {row.p05:,.0f} to {row.p95:,.0f})" for row in band.itertuples())
    return [
        f"With no budget limit, the best policy saves {results.money(saving)} a year{spread} of the "
        f"{repairing:,.0f} that repairing only costs."
    ]


def _thin_data(results: Results) -> list[str]:
    sentences = totals_sentences(results)
    sentences += [
        f"The best decision for the asset is to {row.decision} now, at an expected present cost of {row.value:,.2f}."
        for row in results("FROM results.decision_tree WHERE node = 1 AND is_best").itertuples()
    ]
    return sentences + [
        f"At service stress the median life is {row.life_years:.3g} years ({row.lower:.3g} to {row.upper:.3g})."
        for row in results("FROM results.service_life WHERE failed_share = 0.5").itertuples()
    ]


def missing_inputs(results: Results) -> str | None:
    """Why there is no work plan, if there is none."""
    if results.headline["first_year_jobs"] is not None:
        return None
    lacking = [source for source in ("register", "outages") if source not in results.settings.inputs]
    return "There is no work plan by segment: " + (
        f"it needs the input{'s' * (len(lacking) > 1)} {' and '.join(lacking)}."
        if lacking
        else "no segment in service has a hazard."
    )
