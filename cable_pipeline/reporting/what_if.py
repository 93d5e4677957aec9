"""How a what-if differs from its base, which is the database that the project itself last published."""

import contextlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import duckdb
import pandas as pd

from cable_pipeline.analysis.findings import joined, listed
from cable_pipeline.reporting.figures import PlanFigures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.rounding import PRICE_DIGITS, amount
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.queries import open_published
from cable_pipeline.warehouse.store import Store

_NOT_SET, _NOT_GIVEN = "not set", "not given"


@dataclass(frozen=True)
class Differences:
    lead: str
    figures: pd.DataFrame  # as text, for the base and the what-if
    settings: pd.DataFrame
    projects: pd.DataFrame

    @property
    def project_sentence(self) -> str:
        counts = self.projects.groupby("Change", sort=False).size()
        changes = joined(f"{count:,} {change}" for change, count in counts.items())
        return f"Projects, in all the plan's years: {changes or 'none added, dropped or moved'}."

    @property
    def sentences(self) -> list[str]:
        figures = [
            f"{figure}: {new} ({'as in the base' if new == old else f'base: {old}'})."
            for figure, old, new in self.figures.itertuples(index=False)
        ]
        return [self.lead, *figures, self.project_sentence]


def differences(results: Results) -> Differences | None:
    if results.base is None:
        return None
    with open_published(results.base) as connection:
        base = _in_its_own_currency(Store(connection), results.settings)
        settings = changed_settings(base.headline["settings"], results.headline["settings"], "Base", "What-if")
        old, new = _figures(base), _figures(results)
        figures = [(name, old.get(name, _NOT_GIVEN), new.get(name, _NOT_GIVEN)) for name in new | old]
        return Differences(
            _what_changed(base, results, settings),
            pd.DataFrame(figures, columns=["Figure", "Base", "What-if"]),
            settings,
            results.stored("what_if_projects", base_jobs=_base_jobs(base)),
        )


def _in_its_own_currency(base: Store, settings: Settings) -> Results:
    """No other setting bears on its figures."""
    stated = json.loads(base.value("SELECT arg_max(settings, run_number) FROM meta.runs")).get("study", {})
    study = settings.study.model_copy(update={"currency": stated.get("currency", "")})
    return Results(base, settings.model_copy(update={"study": study}))


def changed_settings(before: str, now: str, old_name: str, new_name: str) -> pd.DataFrame:
    """The keys that differ between two runs' settings, as meta.runs holds them."""
    old, new = (dict(_flattened(json.loads(run))) for run in (before, now))
    rows = [
        (key, *(_shown(own[key]) if key in own else _NOT_SET for own in (old, new)))
        for key in sorted({*old, *new})
        if old.get(key) != new.get(key)
    ]
    return pd.DataFrame(rows, columns=["Key", old_name, new_name])


def _flattened(section: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        yield from _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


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
    """Estimates get a digit more than they deserve alone, since both sides share most of their error."""
    if own.plan:
        return _plan_figures(own, own.plan)
    figures = {}
    if (failures := own.headline["expected_failures"]) is not None:
        figures["Failures next year with repairs only"] = amount(failures, PRICE_DIGITS)
    if (saving := own.headline["policy_saving_per_year"]) is not None:
        figures["The best policy's yearly saving over repairing only, levelized for ever"] = own.price(saving)
    return figures


def _plan_figures(own: Results, plan: PlanFigures) -> dict[str, str]:
    figures = {
        "Spend in the first year": own.price(plan.first_spend),
        "The plan's years": plan.span,
        "Spend in those years": own.price(plan.spend),
        "Failures in those years": amount(plan.failures, PRICE_DIGITS),
        "Saving over all future years, against no work in those": own.price(own.headline["plan_saving"]),
    }
    with contextlib.suppress(duckdb.CatalogException):  # a base from an earlier release lacks these tables
        for saidi in own.stored("last_reliability").query("strategy == 'plan'")["saidi_minutes"]:
            figures["SAIDI from cable in the last year"] = f"{amount(saidi, PRICE_DIGITS)} minutes"
        flow = own.cash_flow
        figures["Earned back, against repairing only"] = flow.when(flow.break_even()) if plan.jobs else "no work"
    return figures


def _base_jobs(base: Results) -> pd.DataFrame:
    """Before there were projects, each job stood alone."""
    jobs = base("FROM results.work_plan")
    return jobs if "project_id" in jobs else jobs.assign(project_id="P-" + jobs["segment_id"])
