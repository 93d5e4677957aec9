"""What a length of cable can be, and why stated lengths may all differ from the routes by one factor."""

import re
from dataclasses import dataclass

import numpy as np

from cable_pipeline.settings.records import KM_PER_UNIT

TYPICAL_SEGMENT_KM = (0.003, 10.0)  # the median segment of any register lies between these
_IN_HEADER = {
    "km": r"(?<![a-z])km(?![a-z])|kilomet|(?<=length)km",
    "ft": r"(?<![a-z])ft(?![a-z])|feet|foot|(?<=length)ft",
    "mi": r"(?<![a-z])mi(?![a-z])|mile",
    "m": r"(?<![a-z])m\W*$|(?<![a-z])met(er|re)",
}
_FEWEST_ROUTES = 3
_SLACK = 0.08  # cable is a little longer than its route, and routes are drawn roughly
_MERCATOR_TOLERANCE = 0.015
_KM_PER_DEGREE = 111.2


def unit_in_header(header: str) -> str | None:
    return next((unit for unit, pattern in _IN_HEADER.items() if re.search(pattern, header.lower())), None)


def likely_units(median: float) -> list[str]:
    """The units in which this number could be the median length of a register's segments, the likeliest first."""
    shortest, longest = TYPICAL_SEGMENT_KM
    units = ["m", "ft"] if median >= shortest * 1000 else ["km", "mi"]
    return [unit for unit in units if shortest / 4 <= median * KM_PER_UNIT[unit] <= longest]


@dataclass(frozen=True)
class Mismatch:
    """The factor by which stated lengths exceed their routes, and its likely cause."""

    factor: float
    cause: str  # a unit of length, "mercator", "degrees", "phases", or "" if none fits

    def message(self, place: str) -> str:
        use_routes = 'set length = "" in the register\'s `columns`, so that the routes under [inputs.gis] are measured'
        explanation = {
            "mercator": f"That is how Web Mercator stretches them at this latitude, as in Shape__Length: {use_routes}",
            "degrees": f"They seem to be measured in degrees: {use_routes}",
            "phases": f"They may count each of three phases. If so, {use_routes}",
            "": "Check length_unit under [inputs.register], and `crs` and the order of x and y under [inputs.gis]",
        }.get(self.cause, f'They seem to be in {self.cause}: set length_unit = "{self.cause}" under [inputs.register]')
        factor = f"{self.factor:,.0f}" if self.factor >= 100 else f"{self.factor:.3g}"
        return f"The lengths in {place} are {factor} times those of the routes. {explanation}."


def mismatch(stated_km: np.ndarray, route_km: np.ndarray, latitude: np.ndarray, unit: str) -> Mismatch | None:
    """None if the lengths, as read in this unit, agree with the routes on the whole."""
    both = (stated_km > 0) & (route_km > 0) & np.isfinite(latitude)
    if both.sum() < _FEWEST_ROUTES:
        return None
    ratios, stretch = stated_km[both] / route_km[both], 1 / np.cos(np.radians(latitude[both]))
    factor = float(np.median(ratios))
    as_written = ratios / KM_PER_UNIT[unit]  # the file's own number for each km of route
    in_mercator = np.abs(as_written / 1000 / stretch - 1) < _MERCATOR_TOLERANCE
    if np.median(stretch) > 1 + 2 * _MERCATOR_TOLERANCE and in_mercator.mean() > 0.75:
        return Mismatch(factor, "mercator")
    if abs(factor - 1) < 2 * _SLACK:
        return None
    if abs(factor / 3 - 1) < _SLACK / 4:
        return Mismatch(factor, "phases")
    for other, km in KM_PER_UNIT.items():
        if abs(np.median(as_written) * km - 1) < _SLACK:
            return Mismatch(factor, other)
    in_degrees = 0.95 < np.median(as_written) * _KM_PER_DEGREE < 1.05 * np.median(stretch)
    return Mismatch(factor, "degrees" if in_degrees else "")
