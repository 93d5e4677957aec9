"""Choosing between the register's columns of length and the routes, and telling the unit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.ingest.lengths import TYPICAL_SEGMENT_KM, Mismatch, likely_units, mismatch, unit_in_header
from cable_pipeline.ingest.proposal.roles import ENOUGH, NEVER, Roles
from cable_pipeline.ingest.proposal.survey import Field
from cable_pipeline.ingest.proposal.words import header_weight
from cable_pipeline.settings.records import KM_PER_UNIT

_NOT_TRUE_LENGTH = {
    "mercator": "is measured in Web Mercator",
    "degrees": "is in degrees",
    "phases": "counts three phases",
}


@dataclass(frozen=True)
class Length:
    """`why` is the ground for the unit; or where there is no column, for leaving the lengths to the routes."""

    field: Field | None
    why: str
    unit: str = "m"
    decimal: str | None = None


def choose_length(register: Roles, routes: pd.DataFrame | None) -> Length:
    """`routes` has the `km` and `latitude` of the route of each row in the register's sample."""
    why = "no column holds lengths"
    for field in register.ranked("length", lambda each: as_length(each, routes)):
        decimal = _decimal_mark(field)
        numbers = np.asarray(field.numbers_with(decimal))
        off = _against(numbers, routes)
        if off and off.cause in _NOT_TRUE_LENGTH:
            why = f"{field.header} {_NOT_TRUE_LENGTH[off.cause]}"
            continue
        agrees = routes is not None and off is None and ((numbers > 0) & (routes["km"] > 0)).sum() >= 3
        unit, ground = _unit(field, float(np.median(numbers[numbers > 0])), "m" if agrees else off.cause if off else "")
        return Length(field, ground, unit, decimal)
    return Length(None, why)


def as_length(field: Field, routes: pd.DataFrame | None = None) -> float:
    """Lengths are above zero, of many values with a long tail, and often not whole."""
    named = header_weight("length", field.header)
    if field.numbers is None or not (positive := field.numbers[field.numbers > 0]).size:
        return NEVER
    share = len(positive) / len(field.numbers)
    if share < 0.5 and (routes is not None or named <= 0):
        return NEVER
    if named > 0:  # any such header will do, so the fuller column wins
        return ENOUGH - named + min(named, 3) / 3 + 3 * share
    low, middle, high = np.quantile(positive, [0.1, 0.5, 0.9])
    if field.is_year or field.is_row_number or high < 1.5 * low or not likely_units(middle):
        return NEVER
    if routes is not None:
        together = pd.Series(field.numbers).corr(routes["km"], method="spearman")
        return 3 if together > 0.9 else NEVER
    variety = min(len(np.unique(positive)) / min(len(positive) / 2, 200), 1)
    return share + variety + (not field.is_whole) + field.has_units + 0.4 * (high - middle > 1.3 * (middle - low))


def _against(numbers: np.ndarray, routes: pd.DataFrame | None) -> Mismatch | None:
    if routes is None:
        return None
    return mismatch(numbers / 1000, routes["km"].to_numpy(float), routes["latitude"].to_numpy(float), "m")


def _unit(field: Field, median: float, by_routes: str) -> tuple[str, str]:
    if field.has_units:
        return "m", "for the cells that name no unit"
    if by_routes in KM_PER_UNIT:
        return by_routes, "the routes agree"
    if named := unit_in_header(field.header):
        return named, "from the header"
    unit, *others = likely_units(median) or ["m"]
    return unit, f"the middle length is {median:.3g}" + "".join(f', which could also be "{other}"' for other in others)


def _decimal_mark(field: Field) -> str | None:
    """72,000 could be either, but a register of segments that are 72 km long could not."""
    point, comma = field.numbers_with("."), field.numbers_with(",")
    if point is None or comma is None or np.isnan(point).sum() != np.isnan(comma).sum():
        return None
    longest_m = 1000 * TYPICAL_SEGMENT_KM[1]
    return "," if np.nanmedian(point) > longest_m >= np.nanmedian(comma) else None
