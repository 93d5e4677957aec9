"""The report's section with the work list and the map."""

from cable_pipeline.reporting.page import Explorer, Grid, Section, Text, grid
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.sections.blocks import currency
from cable_pipeline.reporting.segment_map import segment_data
from cable_pipeline.reporting.words.plan import PLAN_CAVEAT

MOST_JOBS = 2000


def work_list(results: Results) -> Section:
    jobs, segments = _planned_jobs(results), segment_data(results, MOST_JOBS)
    titles = ["work list"] * bool(jobs) + ["map"] * bool(segments["paths"])
    if not titles:
        return Section("Work list", "")
    lead = "The jobs that save most within each year's budget, and why." if jobs else "The risk of each segment."
    caveat = Text(f"{PLAN_CAVEAT}{currency(results)}") if jobs else None
    return Section(" and ".join(titles).capitalize(), lead, [Explorer(jobs, segments), caveat])


def _planned_jobs(results: Results) -> Grid | None:
    if not results.plan:
        return None
    rows = results.stored("tables/jobs", listed_jobs=results.work_list.slice(0, MOST_JOBS))
    return grid("Planned jobs", rows, MOST_JOBS, "results.work_plan", results.plan.jobs)
