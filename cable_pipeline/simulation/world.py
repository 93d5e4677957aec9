"""The truth behind a synthetic network, and the flaws that its records may have."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cable_pipeline.hazards.models import Bathtub, HazardModel, PiecewiseLinear, Weibull

NEW_CABLE = "TR-XLPE"
CURVES: dict[str, Mapping[str, HazardModel]] = {
    "weibull": {
        "PILC": Weibull(3.2, 47.0),
        "XLPE": Weibull(4.0, 41.0),
        "TR-XLPE": Weibull(1.8, 105.0),
        "EPR": Weibull(1.5, 300.0),
    },
    "piecewise_linear": {
        "PILC": PiecewiseLinear(0.05, 45.0, 13.0),
        "XLPE": PiecewiseLinear(0.025, 28.0, 4.0),
        "TR-XLPE": PiecewiseLinear(0.004, 20.0, 15.0),
        "EPR": PiecewiseLinear(0.001, 30.0, 30.0),
    },
    "bathtub": {
        "PILC": Bathtub(0.055, 42.0, 18.0, 3.0),
        "XLPE": Bathtub(0.025, 22.0, 11.0, 3.0),
        "TR-XLPE": Bathtub(0.004, 20.0, 20.0, 3.0),
        "EPR": Bathtub(0.001, 30.0, 30.0, 3.0),
    },
}


@dataclass(frozen=True)
class World:
    """By default, the hazards are Weibull, each segment has a frailty of its own, and the records are clean."""

    is_town: bool = False  # laid out along streets, and not in plain rings
    # How cable fails.
    curves: str = "weibull"
    frailty_shape: float = 0.7
    feeder_frailty_shape: float | None = None
    length_exponent: float = 1.0
    year_spread: float = 0.0  # standard deviation of the logarithm of each calendar year's factor
    stressor_factors: Mapping[str, float] = field(
        default_factory=lambda: {"severe_environment": 1.8, "high_utilization": 1.3}
    )
    scattered_dates: bool = False  # a feeder's segments were laid at unrelated times
    # What the records lose.
    forgotten_after: tuple[float, ...] = ()  # chance of being replaced and forgotten after each failure; the last holds
    blank_dates: float = 0.0  # share of the register, most of it old cable
    default_dates: float = 0.0
    blank_types: float = 0.0
    blank_lengths: float = 0.0
    feeder_only: float = 0.0  # share of the outages
    dates_by_year: bool = False
    late_log: bool = False  # a few outages were logged in the ten years before the log became complete

    @property
    def hazards(self) -> Mapping[str, HazardModel]:
        return CURVES[self.curves]


FLAWS: dict[str, dict[str, Any]] = {
    "typical": {"forgotten_after": (0.05, 0.1, 0.2), "blank_dates": 0.06, "default_dates": 0.03, "feeder_only": 0.1},
    "forgetting": {"forgotten_after": (0.2, 0.35, 0.5)},
    "blank-dates": {"blank_dates": 1 / 6},
    "default-dates": {"default_dates": 0.15},
    "scattered-dates": {"scattered_dates": True},
    "blank-types": {"blank_types": 0.05},
    "blank-lengths": {"blank_lengths": 0.05},
    "feeder-only": {"feeder_only": 1.0},
    "half-feeder-only": {"feeder_only": 0.5},
    "dates-by-year": {"dates_by_year": True},
    "late-log": {"late_log": True},
    "shared-weakness": {"frailty_shape": 3.0, "feeder_frailty_shape": 1.5},
    "length-exponent": {"length_exponent": 0.5},
    "calendar-years": {"year_spread": 0.25},
    "piecewise-linear": {"curves": "piecewise_linear"},
    "bathtub": {"curves": "bathtub"},
}


def world_with(flaws: Iterable[str], *, is_town: bool = False) -> World:
    world = World(is_town=is_town)
    for name in flaws:
        world = replace(world, **FLAWS[name])
    return world
