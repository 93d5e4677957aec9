"""Proposing which rows to keep, which causes count, and which spellings are one cable type."""

import re
from collections import defaultdict
from dataclasses import dataclass

from cable_pipeline.ingest.cells import header_key
from cable_pipeline.ingest.date_words import plain
from cable_pipeline.ingest.ids import is_among
from cable_pipeline.ingest.proposal import words
from cable_pipeline.ingest.proposal.roles import Roles
from cable_pipeline.ingest.proposal.survey import Field
from cable_pipeline.settings.section import name_key

_FEW = 10


@dataclass(frozen=True)
class Selection:
    """The values of a column to take, and the number of rows with each of the others."""

    taken: list[str]
    left_out: dict[str, int]


def _select(field: Field, unwanted: set[str]) -> Selection | None:
    counts = field.counts
    taken = {name_key(value): value for value in counts.index[::-1] if value not in unwanted}
    if not unwanted or not any(taken):
        return None
    left_out = {value: int(count) for value, count in counts.items() if value in unwanted}
    return Selection(list(taken.values())[::-1], left_out)


def _holding(field: Field, *patterns: re.Pattern[str]) -> set[str]:
    return {value for value in field.counts.index if any(pattern.search(plain(value)) for pattern in patterns)}


def rows_to_keep(roles: Roles, key: Field | None) -> dict[str, Selection]:
    """By header: not cancelled tickets, nor cable that is only planned, nor other kinds of asset."""
    found = {}
    for field in roles.free():
        if not field.is_category or field.numbers is not None:
            continue
        header, unwanted = plain(header_key(field.header)), set[str]()
        if words.STATUS_HEADER.search(header) or roles.survey.is_anonymous:
            unwanted |= _holding(field, *_statuses_to_drop(roles))
        if words.KIND_HEADER.search(header) or roles.survey.is_anonymous:
            unwanted |= _holding(field, words.NOT_CABLE)
        if roles.source == "outages" and words.KIND_HEADER.search(header):
            unwanted |= _holding(field, words.NO_FAILURE) | _never_linked(field, roles.chosen.get("segment_id"), key)
        if selection := _select(field, unwanted):
            found[field.header] = selection
    return found


def _statuses_to_drop(roles: Roles) -> list[re.Pattern[str]]:
    """Cable that is gone stays in if it has the day on which it went, since its years in service count."""
    if roles.source == "outages":
        return [words.NO_FAILURE]
    return [words.NOT_IN_SERVICE, *[words.GONE] * ("retired_on" not in roles.chosen)]


def _never_linked(field: Field, reference: Field | None, key: Field | None) -> set[str]:
    """The kinds of asset that the register does not hold. Cable that has been replaced is no such kind."""
    if reference is None or key is None or field.is_flag:
        return set()
    named = reference.keys.notna()
    links = is_among(reference.keys[named], key.keys).groupby(field.whole.to_pandas()[named]).agg(["mean", "size"])
    if not (links["mean"] > 0.5).any():
        return set()
    strangers = set(links.index[(links["mean"] < 0.1) & (links["size"] >= _FEW)]) & set(field.counts.index)
    return strangers - _holding(field, words.GONE, words.TYPE, words.CABLE_PART, words.AGING) - {""}


def what_counts(outages: Roles) -> dict[str, Selection]:
    """The `causes` and `components` of [failures], where some are plainly not the aging of cable."""
    found = {}
    for name, other in (("cause", words.NOT_AGING), ("component", words.OTHER_PART)):
        field = outages.chosen.get(name)
        if field and field.is_category and (selection := _select(field, _holding(field, other))):
            found[f"{name}s"] = selection
    return found


def aliases(register: Roles, outages: Roles | None) -> dict[str, list[str]]:
    """For a type as the register most often spells it, its other spellings and names."""
    if "cable_type" not in register.chosen:
        return {}
    reported = outages.chosen.get("cable_type") if outages else None
    fields = [field for field in (register.chosen["cable_type"], reported) if field]
    usual = {spelling: name for name, spellings in words.SAME_TYPE.items() for spelling in spellings}
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for value in (value for field in fields for value in field.counts.index if value):
        # Punctuation between digits may tell two sizes apart.
        key = plain(value) if re.search(r"\d\W\d", value) else words.squashed(value)
        groups[usual.get(key, key)].setdefault(name_key(value), value)
    return {name: others for name, *others in (group.values() for group in groups.values()) if others}
