"""Finding the pair of columns by which another table names the register's segments."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.ingest.cells import header_key
from cable_pipeline.ingest.phases import PHASE_HEADER
from cable_pipeline.ingest.proposal.survey import Field, Survey
from cable_pipeline.ingest.proposal.words import header_weight

_CREDIBLE = 0.3
_NEIGHBOURS = (-3, -2, -1, 1, 2, 3)


@dataclass(frozen=True)
class Join:
    key: Field  # the register's
    reference: Field
    merit: float


def possible_keys(register: Survey) -> list[Field]:
    """The columns that tell nearly every row apart; or every third, where a segment may have several rows."""
    repeats = register.has_lines or any(re.search(PHASE_HEADER, header_key(name)) for name in register.cells.headers)
    least = 0.25 if repeats else 0.8
    return [
        field
        for field in register.fields
        if field.filled > 0.5
        and _could_be_id(field)
        and field.distinct * len(register.parts) >= least * len(field.given)
        and field.uniqueness >= least
        and header_weight("feeder_id", field.header) <= 0
    ]


def best_join(keys: list[Field], other: Survey, *, lists_segments: bool = False) -> Join | None:
    """`lists_segments` says that the other table has a row for each segment, as the GIS does."""
    references = [field for field in other.fields if field.distinct and _could_be_id(field)]
    joins = [
        Join(key, reference, _merit(key, known, reference, lists_segments))
        for key in keys
        for known in [pd.Index(key.keys.dropna().unique())]
        for reference in references
    ]
    return max((join for join in joins if join.merit > 0), key=lambda join: join.merit, default=None)


def _could_be_id(field: Field) -> bool:
    is_measure = field.numbers is not None and (not field.is_whole or field.has_units)
    is_date = field.numbers is None and field.days is not None
    return header_weight("segment_id", field.header) >= 2.5 or not (is_measure or is_date or field.is_wkt_lines)


def _merit(key: Field, known: pd.Index, reference: Field, lists_segments: bool) -> float:
    values = reference.sample_keys.dropna()
    found = values[known.get_indexer(values) >= 0]
    if not len(found) or found.nunique() < min(3, len(values) / 2):
        return 0
    share = len(found) / len(values)
    hint = header_weight("segment_id", reference.header)
    by_name = 0.1 * min(hint, 3) + 0.1 * (header_key(key.header) == header_key(reference.header))
    by_values = _beyond_chance(key, known, reference, found, share, lists_segments) if reference.is_whole else 1
    if by_values + by_name < _CREDIBLE or share < (0.1 if reference.is_whole else 0.02):
        return 0
    own_hint = 1 + 0.02 * header_weight("segment_id", key.header)
    return share * np.sqrt(reference.filled) * (by_values + by_name) * key.uniqueness * own_hint


def _beyond_chance(
    key: Field, known: pd.Index, reference: Field, found: pd.Series, share: float, lists_segments: bool
) -> float:
    """From 0 to 1. Ids that run from 1 up hold every year and count too, so a match in them proves little."""
    numbers = pd.to_numeric(found, errors="coerce").dropna()
    numbers = numbers[numbers.abs() < 1e15].astype("int64")
    if numbers.empty or key.numbers is None:
        return 1
    chance = np.mean([known.get_indexer((numbers + step).astype("str")) >= 0 for step in _NEIGHBOURS])
    if chance < share / 2:
        return 1 - chance / share
    if reference.is_year and not key.is_year:
        return -1
    # True references range over the register, and an outage's own number only counts up.
    ranks = np.searchsorted(np.sort(key.numbers), numbers.quantile([0.05, 0.95])) / len(key.numbers)
    counts_up = numbers.is_unique and numbers.is_monotonic_increasing and not lists_segments
    variety = min(1, numbers.nunique() / min(30, len(numbers) / 2))
    return 0.5 * min(1, 1.5 * (ranks[1] - ranks[0])) * variety * (0.1 if counts_up else 1)
