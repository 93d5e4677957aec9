"""How a what-if differs from its base, which is the database that the project itself last published."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import duckdb
import pandas as pd

from cable_pipeline.analysis.findings import counted, listed
from cable_pipeline.reporting.figures import CashFlow
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import PRICE_DIGITS, amount
from cable_pipeline.reporting.words.types import joined
from cable_pipeline.warehouse.queries import open_published
from cable_pipeline.warehouse.store import Store

_NOT_SET = "not set"


@dataclass(frozen=True)
class Differences:
    sentences: list[str]
    figures: pd.DataFrame  # as text, for the base and the what-if
    settings: pd.DataFrame
    projects: pd.DataFrame


def differences(results: Results) -> Differences | None:
    if results.base is None:
        return None
    with open_published(results.base) as connection:
        base = Results(Store(connection), results.settings)
        settings = changed_settings(base.headline["settings"], results.headline["settings"], "Base", "What-if")
        figures = pd.DataFrame({"Base": _figures(base), "What-if": _figures(results)}, dtype=object)
        figures = figures.fillna("not given").rename_axis("Figure").reset_index()
        projects = results.stored("what_if_projects", base_jobs=_base_jobs(base))
        results.store.connection.unregister("base_jobs")
        sentences = [
            _what_changed(base, results, settings),
            *_figure_sentences(figures),
            *[_project_sentence(projects)] * bool(results.plan or base.plan),
        ]
    return Differences(sentences, figures, settings, projects)


def changed_settings(before: str, now: str, old_name: str, new_name: str) -> pd.DataFrame:
    """The keys that differ between two runs' settings, as meta.runs holds them."""
    old, new = (pd.json_normalize(json.loads(run) | {"": 0}).to_dict("records")[0] for run in (before, now))
    rows = [
        (key, *(_shown(own[key]) if key in own else _NOT_SET for own in (old, new)))
        for key in sorted({*old, *new})
        if old.get(key) != new.get(key)
    ]
    return pd.DataFrame(rows, columns=["Key", old_name, new_name])


def _shown(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(_shown, value)) or "[]"
    if isinstance(value, float):
        return f"{value:,.15g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _what_changed(base: Results, results: Results, settings: pd.DataFrame) -> str:
    changes = listed(f"{key} is {new} (base: {old})" for key, old, new in settings.itertuples(index=False))
    inputs = "SELECT sha256 FROM meta.run_inputs QUALIFY run_number = max(run_number) OVER () ORDER BY 1"
    has_new_files = base.store.execute(inputs) != results.store.execute(inputs)
    files = " The input files differ too, so not all of the difference comes from the settings." * has_new_files
    return f"This is a what-if, against run {base.headline['run_number']}: {changes or 'no setting differs'}.{files}"


def _figures(own: Results) -> dict[str, str]:
    """Both sides get a digit more than an estimate deserves, since their errors are mostly shared."""
    figures = {}
    if plan := own.plan:
        figures["Spend in the first year"] = own.price(plan.first_spend)
        figures["The plan's years"] = plan.span
        figures["Spend in those years"] = own.price(plan.spend)
        figures["Failures in those years"] = amount(plan.failures, PRICE_DIGITS)
        for saidi in _if_published(lambda: own.stored("last_reliability").query("strategy == 'plan'")["saidi_minutes"]):
            figures["SAIDI from cable in the last of them"] = f"{amount(saidi, PRICE_DIGITS)} minutes"
        for flow in _if_published(lambda: [CashFlow(own.store)]):
            figures["Earned back against repairing only"] = flow.when(flow.break_even()) if plan.jobs else "no work"
        return figures
    for label, key, shown in (
        ("Failures next year with repairs only", "expected_failures", lambda value: amount(value, PRICE_DIGITS)),
        (
            "The best policy's yearly saving over repairing only, levelized for ever",
            "policy_saving_per_year",
            own.price,
        ),
    ):
        if own.headline[key] is not None:
            figures[label] = shown(own.headline[key])
    return figures


def _if_published(read: Callable[[], list | pd.Series]) -> list:
    """A base from an earlier release lacks some tables."""
    try:
        return list(read())
    except duckdb.CatalogException:
        return []


def _base_jobs(base: Results) -> pd.DataFrame:
    """Before there were projects, each job stood alone."""
    jobs = base("FROM results.work_plan")
    return jobs if "project_id" in jobs else jobs.assign(project_id="P-" + jobs["segment_id"])


def _figure_sentences(figures: pd.DataFrame) -> list[str]:
    return [
        f"{figure}: {new}, " + ("as in the base." if new == old else f"against {old} in the base.")
        for figure, old, new in figures.itertuples(index=False)
    ]


def _project_sentence(projects: pd.DataFrame) -> str:
    counts = projects.groupby("Change", sort=False).size()
    if counts.empty:
        return "No project is added, dropped or moved."
    return joined(f"{counted(count, 'project')} {change}" for change, count in counts.items()) + "."
