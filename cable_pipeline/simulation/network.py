"""A synthetic network and its failures. Feeders leave each substation in pairs, and meet at a normally open point."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.simulation import failures
from cable_pipeline.simulation.world import NEW_CABLE, World

RECORDS_START, RECORDS_END = np.datetime64("2005-01-01"), np.datetime64("2025-12-31")
CRS = "EPSG:32626"  # mid-Atlantic, where it can be taken for nobody's real network
_RING, _RINGS_A_SUBSTATION, _STRETCH = 41, 6, 6
_SUBSTATION_SPACING_M = 5200
_YEARS = range(1995, 2100)


@dataclass(frozen=True)
class Network:
    world: World
    segments: pd.DataFrame  # as the register knows them, with each one's hidden `frailty` and `feeder_frailty`
    outages: pd.DataFrame  # `segment` is a position in `segments`; if `is_forgotten`, it hit earlier cable there
    year_factors: pd.Series
    end: np.datetime64 = RECORDS_END

    def true_failures(self, years: float, after: float = 0.0) -> np.ndarray:
        """The aging failures that each segment is truly expected to have in ordinary years after the records."""
        segments, age = self.segments, failures.ages_on(self.segments, self.end + 1) + after
        grown = failures.cumulative(segments, self.world, age + years) - failures.cumulative(segments, self.world, age)
        return failures.true_size(segments, self.world) * grown * segments["retired_on"].isna().to_numpy()

    def replacement_failures(self, years: float) -> np.ndarray:
        """The same for new cable on each segment's route."""
        size = failures.true_size(self.segments.assign(frailty=1.0), self.world)
        return size * self.world.hazards[NEW_CABLE].cumulative(years)


def simulate_network(count: int, seed: int, world: World = World()) -> Network:  # noqa: B008  (it is frozen)
    generator, for_flaws = np.random.default_rng(seed), np.random.default_rng([seed, 2])
    segments = _laid_out(count, generator)
    segments = segments.assign(**_cable(segments["ring"].to_numpy(), world, generator), feeder_frailty=1.0)
    if world.scattered_dates:
        laid = ["cable_type", "installed_on", "retired_on"]
        segments[laid] = segments[laid].iloc[for_flaws.permutation(count)].reset_index(drop=True)
    if shape := world.feeder_frailty_shape:
        feeder = segments["feeder"].to_numpy()
        segments["feeder_frailty"] = failures.draw_frailty(shape, feeder.max() + 1, for_flaws)[feeder]
    year_factors = pd.Series(for_flaws.lognormal(-(world.year_spread**2) / 2, world.year_spread, len(_YEARS)), _YEARS)
    window = RECORDS_START, RECORDS_END
    outages = failures.draw_outages(segments, world, window, year_factors, generator)
    if world.forgotten_after:
        segments, outages = failures.replace_failed(segments, outages, world, window, year_factors, for_flaws)
    if world.late_log:
        before = failures.draw_outages(
            segments, world, (RECORDS_START - 3652, RECORDS_START - 1), year_factors, for_flaws
        )
        outages = pd.concat([before[for_flaws.random(len(before)) < 0.1], outages], ignore_index=True)
    return Network(world, segments, outages, year_factors)


def _laid_out(count: int, generator: np.random.Generator) -> pd.DataFrame:
    """Each ring is a wavy petal through its substation."""
    rings = -(-count // _RING)
    steps = np.cumsum(generator.lognormal(0, 0.55, (rings, _RING)), axis=1)
    angle = np.hstack([np.zeros((rings, 1)), steps / steps[:, -1:]]) * 2 * np.pi
    reach, width = generator.uniform(1900, 2700, (rings, 1)), generator.uniform(380, 520, (rings, 1))
    along = reach * (1 - np.cos(angle)) / 2
    across = (
        width
        * np.sin(angle)
        * (np.sin(angle / 2) * 0.7 + 0.3)
        * (1 + 0.18 * np.sin(7 * angle + generator.uniform(0, 6, (rings, 1))))
    )
    substation = np.arange(rings) // _RINGS_A_SUBSTATION
    stations = substation.max() + 1
    heading = (np.arange(rings) * 2 * np.pi / _RINGS_A_SUBSTATION + generator.uniform(0, 1, stations)[substation])[
        :, None
    ]
    side = int(np.ceil(np.sqrt(stations * 1.4)))
    site = np.column_stack([np.arange(stations) % side - side / 2, np.arange(stations) // side]) + generator.uniform(
        -0.08, 0.08, (stations, 2)
    )
    east, north = (site * _SUBSTATION_SPACING_M + [500_000, 5_200_000])[substation].T[..., None]
    x, y = (
        east + along * np.cos(heading) - across * np.sin(heading),
        north + along * np.sin(heading) + across * np.cos(heading),
    )
    ends = {"x0": x[:, :-1], "y0": y[:, :-1], "x1": x[:, 1:], "y1": y[:, 1:]}
    segments = pd.DataFrame({name: values.ravel()[:count].round(1) for name, values in ends.items()})
    ring, place = np.divmod(np.arange(count), _RING)
    outward = place <= _RING // 2
    node = ring * (_RING + 1) + place
    return segments.assign(
        ring=ring,
        length_km=np.hypot(segments["x1"] - segments["x0"], segments["y1"] - segments["y0"]).round(1).clip(0.1) / 1000,
        feeder=2 * ring + 1 + ~outward,
        from_node=node + ~outward,
        to_node=node + outward,
        normally_open=place == _RING // 2,
        customers=np.round(generator.lognormal(4.6, 0.6, rings)[ring] * (0.4 + np.abs(place - _RING // 2) / 16)).astype(
            int
        ),
    )


def _cable(ring: np.ndarray, world: World, generator: np.random.Generator) -> dict[str, object]:
    """A ring is built within a few years, and some of its stretches have been renewed since."""
    count, stretch = len(ring), np.arange(len(ring)) // _STRETCH
    stretches = stretch.max() + 1
    year = generator.triangular(1950, 1976, 2014, ring.max() + 1)[ring] + generator.uniform(0, 3, stretches)[stretch]
    renewed = (generator.random(stretches) < 0.12)[stretch]
    year = np.where(
        renewed, year + (2025 - year) * generator.uniform(0.4, 1, stretches)[stretch], year
    ) + generator.uniform(0, 0.3, count)
    era = year + generator.uniform(-2, 2, stretches)[stretch]
    kind = np.select(
        [era < 1970, era < 1989, (year > 2019) & (generator.random(stretches) < 0.6)[stretch]], [0, 1, 3], 2
    )
    installed = np.datetime64("1970-01-01") + ((year - 1970) * 365.25).astype(int)
    retired = RECORDS_START + generator.integers(1, (RECORDS_END - RECORDS_START).astype(int), count)
    return {
        "cable_type": pd.Categorical.from_codes(kind, list(world.hazards)),
        "installed_on": installed.astype("datetime64[s]"),
        "retired_on": np.where((generator.random(count) < 0.02) & (year < 2000), retired, np.datetime64("NaT")).astype(
            "datetime64[s]"
        ),
        "severe_environment": (generator.random(stretches) < 0.15)[stretch],
        "high_utilization": (generator.random(ring.max() + 1) < 0.2)[ring],
        "critical": (generator.random(stretches) < 0.05)[stretch],
        "frailty": failures.draw_frailty(world.frailty_shape, count, generator),
    }
