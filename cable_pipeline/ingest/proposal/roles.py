"""Choosing the column for each role. The header gives a weight, the values give another, and the best sum wins."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from cable_pipeline.ingest.proposal import words
from cable_pipeline.ingest.proposal.joins import possible_keys
from cable_pipeline.ingest.proposal.survey import Field, Survey
from cable_pipeline.tables.description import Column
from cable_pipeline.tables.inputs import INPUTS

Weigh = Callable[[Field], float]
NEVER = -np.inf
ENOUGH = 2  # a fitting header, or values that leave little doubt


@dataclass
class Roles:
    """The columns of one table that have been given a role so far."""

    source: str
    survey: Survey
    chosen: dict[str, Field] = field(default_factory=dict)
    merit: float = 0  # the weights of the chosen, by which tables are compared

    def free(self) -> list[Field]:
        return [each for each in self.survey.fields if each not in self.chosen.values()]

    def ranked(self, name: str, weigh: Weigh) -> dict[Field, float]:
        weights = {each: words.header_weight(name, each.header) + weigh(each) for each in self.free()}
        return {each: weights[each] for each in sorted(weights, key=lambda f: -weights[f]) if weights[each] >= ENOUGH}

    def choose(self, name: str, weigh: Weigh) -> None:
        if name not in self.chosen and (ranked := self.ranked(name, weigh)):
            self.chosen[name] = best = next(iter(ranked))
            self.merit += min(ranked[best], 5) / 5

    def choose_by_headers(self) -> None:
        """The roles that are left go to columns whose header suggests it and whose values allow it."""
        for column in INPUTS[self.source].columns:
            if column.name not in ("segment_id", "outage_id", "cable_type", "length", "geometry"):
                self.choose(column.name, partial(_as_allowed, column))


def register_roles(survey: Survey, key: Field | None) -> Roles:
    """All but the length, which depends on the routes."""
    roles, keys = Roles("register", survey, {"segment_id": key} if key else {}), possible_keys(survey)
    roles.choose("segment_id", lambda each: _as_key(each, keys))
    roles.choose("installed_on", _as_install_date)
    roles.choose("cable_type", _as_type)
    if survey.is_anonymous:
        roles.choose("cable_type", _as_unnamed_type)
    if survey.is_anonymous and "installed_on" in roles.chosen:
        roles.choose("retired_on", lambda each: _as_retirement(each, roles.chosen["installed_on"]))
    roles.choose_by_headers()
    return roles


def outage_roles(survey: Survey, reference: Field | None, types: Field | None) -> Roles:
    """`types` is the register's column of cable types."""
    roles = Roles("outages", survey, {"segment_id": reference} if reference else {})
    roles.choose("segment_id", lambda each: -words.EXACT + ENOUGH)  # only under our own name, if it joins nothing
    dates = [each for each in roles.free() if each.is_plainly_date and each.filled > 0.5]
    roles.choose("occurred_on", lambda each: _as_outage_date(each, dates))
    roles.choose("outage_id", lambda each: _as_outage_id(each, survey))
    roles.choose("cable_type", lambda each: _as_same_types(each, types))
    roles.choose("cause", _as_cause)
    roles.choose("component", _as_component)
    roles.choose_by_headers()
    return roles


def _as_allowed(column: Column, each: Field) -> float:
    return 0 if words.header_weight(column.name, each.header) > 0 and _allows(each, column) else NEVER


def _allows(each: Field, column: Column) -> bool:
    if not each.distinct:
        return words.header_weight(column.name, each.header) == words.EXACT
    if column.name == "minutes" and words.header_weight(column.name, each.header) == words.EXACT:
        return True  # its cells may be durations
    if column.kind in ("number", "whole"):
        return each.numbers is not None
    if column.kind == "date":
        return each.reads_as_dates
    return column.kind != "flag" or each.is_flag


def _as_key(each: Field, keys: list[Field]) -> float:
    if each not in keys:
        return ENOUGH - words.EXACT
    return 3 * each.filled * min(each.uniqueness + 0.3, 1) + 0.5 * (each.numbers is None) - 0.5 * each.is_row_number


def _as_past_date(each: Field) -> float:
    """Full and varied, as the dates of real events are, and unlike the day of an export or a migration."""
    if each.days is None or (each.days.dropna().dt.year > datetime.date.today().year).mean() > 0.2:
        return NEVER
    commonest = each.days.value_counts(normalize=True).iloc[0]
    doubt = 0 if each.is_plainly_date else 1 if each.days.median().year >= 1940 and not each.is_row_number else 3
    return 3 * each.days.notna().mean() - commonest - doubt


def _as_install_date(each: Field) -> float:
    if each.days is None:
        return NEVER
    early, late = each.days.dropna().dt.year.quantile([0.05, 0.95])
    return _as_past_date(each) + min((late - early) / 30, 1)


def _as_retirement(each: Field, installed: Field) -> float:
    if each.days is None or not each.is_plainly_date or each.days.notna().mean() > 0.5:
        return NEVER
    return ENOUGH if (each.days < installed.days).sum() < 0.02 * each.days.count() else NEVER


def _as_outage_date(each: Field, dates: list[Field]) -> float:
    """Of dates close together the first is the failure. One years before the rest is when the cable was laid."""
    if each.days is None:
        return NEVER
    others = [other.days for other in dates if other is not each and other.days is not None and other.distinct > 3]
    later_by = [(days - each.days).dt.days.median() for days in others]
    is_first = sum(0 < days < 365 for days in later_by)
    return _as_past_date(each) + 0.2 * is_first - 0.2 * each.is_year - 1.5 * any(days > 5 * 365 for days in later_by)


def _as_type(each: Field) -> float:
    named = words.header_weight("cable_type", each.header)
    if named == words.EXACT and each.filled > 0.2:
        return 0
    if not each.is_category or (each.is_flag and each.numbers is None) or (each.numbers is not None and named <= 0):
        return NEVER
    return 2 * each.filled - 1 + 3 * each.share_with(words.TYPE) + 0.5 * (each.distinct > 1)


def _as_unnamed_type(each: Field) -> float:
    """Where nothing names or shows the type, the fullest column of a few words, if the headers say nothing at all."""
    is_words = each.is_category and each.numbers is None and not each.is_flag and each.distinct > 1
    return ENOUGH + each.filled - each.distinct / 100 - 0.5 if is_words else NEVER


def _as_same_types(each: Field, types: Field | None) -> float:
    if words.header_weight("cable_type", each.header) == words.EXACT:
        return 0
    if not each.is_category or each.is_flag or types is None:
        return NEVER
    known = {words.squashed(value) for value in types.counts.index}
    shared = pd.Series([words.squashed(value) in known for value in each.given.to_pylist()]).mean()
    return (
        (1 if each.numbers is not None else 3) * max(shared, each.share_with(words.TYPE) / 2) - 1 + (shared > 0.8) / 2
    )


def _as_outage_id(each: Field, survey: Survey) -> float:
    """A row's number is no id, since another export gives it to another outage."""
    named = words.header_weight("outage_id", each.header)
    if named == words.EXACT:
        return 0
    if each.filled < 0.5 or (each.days is not None and each.numbers is None) or each.is_flag:
        return NEVER
    if each.distinct < (0.15 if named >= 3 else 0.9) * len(each.given) or (each.is_row_number and named < 3):
        return NEVER
    is_code = each.numbers is None and not any(" " in value for value in each.given[:100].to_pylist())
    return ENOUGH * (survey.is_anonymous and is_code) + each.distinct / len(each.given) / 10


def _as_cause(each: Field) -> float:
    return 3 * each.share_with(words.AGING, words.NOT_AGING) if each.is_category else -2


def _as_component(each: Field) -> float:
    if not each.is_category:
        return -2
    cable, other = each.share_with(words.CABLE_PART), each.share_with(words.OTHER_PART)
    return 2.5 * (cable + other) * (cable > 0 and other > 0)
