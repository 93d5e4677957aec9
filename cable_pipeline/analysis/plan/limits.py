"""The limits under [budget] as arrays by year of the plan."""

import fnmatch
import re

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.plan.project_planner import Limits
from cable_pipeline.bundling.menu import Terms
from cable_pipeline.errors import InputError
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Budget
from cable_pipeline.warehouse.store import Store


def project_terms(settings: Settings, years: int) -> Terms:
    discount = (1 + settings.costs.discount_rate) ** -np.arange(float(years))
    return Terms(float(settings.costs.per_project), discount, float(settings.budget.most_project_km or np.inf))


def further_limits(budget: Budget, start: int, years: int) -> Limits:
    stated = {
        "money": None,
        "km": budget.km,
        "projects": budget.projects,
        "no area": None,
        **{f"areas.{name}.annual": area.annual for name, area in budget.areas.items()},
    }
    yearly = np.array([_by_year(budget, key, figures, start, years) for key, figures in stated.items()])
    return Limits(yearly, tuple(budget.areas), budget.overspend_chance if budget.annual else None)


def _by_year(budget: Budget, key: str, figures: list[float] | list[int] | None, start: int, years: int) -> np.ndarray:
    """The last figure holds for later years, since the plan's end moves on each January."""
    if not figures or len(figures) == 1:
        return np.full(years, figures[0] if figures else np.inf, float)
    if (past := start - (budget.first_year or start)) < 0:
        raise InputError(
            f"cable.toml, budget.{key}: its figures start in {budget.first_year}, but the plan starts in {start}. "
            "Give them from that year, and correct budget.first_year."
        )
    return np.array(figures, float)[np.minimum(past + np.arange(years), len(figures) - 1)]


def areas_of(store: Store, budget: Budget, keys: np.ndarray) -> tuple[np.ndarray, list[Finding]]:
    """By segment, its area's number from 1, or 0 if it is in none."""
    if not budget.areas:
        return np.zeros(len(keys), int), []
    stock = store.frame("SELECT segment_key, feeder_id FROM life.stock WHERE segment_key IS NOT NULL")
    of_segment, feeders = pd.factorize(stock.set_index("segment_key")["feeder_id"].reindex(keys))
    names, of_feeder, unmatched = list(budget.areas), np.zeros(len(feeders) + 1, int), []
    for number, (name, area) in enumerate(budget.areas.items(), 1):
        for pattern in area.feeders:
            if not len(found := _matching(pattern, feeders)):
                unmatched.append(f'"{pattern}" ({name})')
            elif len(twice := found[~np.isin(of_feeder[found], (0, number))]):
                raise InputError(
                    f"cable.toml, budget.areas: feeder {feeders[twice[0]]} is in both "
                    f"{names[of_feeder[twice[0]] - 1]} and {name}. Keep it in one."
                )
            of_feeder[found] = number
    of_segment, findings = of_feeder[of_segment], []
    if unmatched:
        message = f"budget.areas: no feeder in service matches {listed(unmatched)}. Spell each as the register does."
        findings.append(Finding("limits_apply", message))
    if outside := np.count_nonzero(of_segment == 0):
        message = f"{outside:,} segments are in no area under budget.areas, so no area's budget limits their work."
        findings.append(Finding("limits_apply", message, "note"))
    return of_segment, findings


def _matching(pattern: str, feeders: pd.Index) -> np.ndarray:
    if "*" not in pattern:
        return np.flatnonzero(feeders == pattern)
    matches = re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", pattern))).match
    return np.flatnonzero([bool(matches(feeder)) for feeder in feeders])


def check_limits(settings: Settings) -> list[Finding]:
    messages = [
        f"types.{name}.costs.per_project has no effect, since a project may hold several types. Set it under [costs]."
        for name, entry in settings.types.items()
        if "per_project" in entry.costs
    ]
    if settings.budget.overspend_chance is not None and not settings.budget.annual:
        messages.append("budget.overspend_chance has no effect without budget.annual. Set that too.")
    return [Finding("limits_apply", message) for message in messages]
