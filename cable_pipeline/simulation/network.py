"""A synthetic network and its failures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.simulation import failures
from cable_pipeline.simulation.rings import lay_out_rings
from cable_pipeline.simulation.town import lay_out_town
from cable_pipeline.simulation.world import NEW_CABLE, World

RECORDS_START, RECORDS_END = np.datetime64("2005-01-01"), np.datetime64("2025-12-31")
CRS = "EPSG:32626"  # mid-Atlantic, where it can be taken for nobody's real network
_STRETCH = 6  # segments that are laid or renewed in one job
_YEARS = range(1995, 2100)
_LAST_YEAR = pd.Timestamp(RECORDS_END).year
_RENEWED_SHARE, _RETIRED_SHARE = 0.12, 0.02
_EARLY_DAYS, _EARLY_LOGGED_SHARE = 3652, 0.1  # before a late log became complete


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


def simulate_network(count: int, seed: int, world: World = World()) -> Network:  # noqa: B008  (it is frozen)
    generator, for_flaws = np.random.default_rng(seed), np.random.default_rng([seed, 2])
    segments = (lay_out_town if world.is_town else lay_out_rings)(count, generator)
    segments = segments.assign(**_cable(segments, world, generator), feeder_frailty=1.0)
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
        early = RECORDS_START - _EARLY_DAYS, RECORDS_START - 1
        before = failures.draw_outages(segments, world, early, year_factors, for_flaws)
        outages = pd.concat([before[for_flaws.random(len(before)) < _EARLY_LOGGED_SHARE], outages], ignore_index=True)
    return Network(world, segments, outages, year_factors)


def _cable(layout: pd.DataFrame, world: World, generator: np.random.Generator) -> dict[str, object]:
    """What lies on each route. A stretch shares its site and its importance, and a circuit its load."""
    count, stretch, circuit = len(layout), np.arange(len(layout)) // _STRETCH, layout["circuit"].to_numpy()

    def by_stretch(low: float = 0.0, high: float = 1.0) -> np.ndarray:
        return generator.uniform(low, high, stretch.max() + 1)[stretch]

    # A circuit is built within a few years, and some of its stretches have been renewed since.
    built = layout["year_built"].to_numpy() + by_stretch(0, 3)
    is_renewed = by_stretch() < _RENEWED_SHARE
    year = np.where(is_renewed, built + (_LAST_YEAR - built) * by_stretch(0.4, 1), built)
    year += generator.uniform(0, 0.3, count)
    # Each type gave way to the next over a few years, and EPR has lately been laid beside TR-XLPE.
    era, code = year + by_stretch(-2, 2), list(world.hazards).index
    eras = {"PILC": era < 1970, "XLPE": era < 1989, "EPR": (year > 2019) & (by_stretch() < 0.6)}
    kind = np.select(list(eras.values()), [code(name) for name in eras], code(NEW_CABLE))
    installed = np.datetime64("1970-01-01") + ((year - 1970) * 365.25).astype(int)
    retired = RECORDS_START + generator.integers(1, (RECORDS_END - RECORDS_START).astype(int), count)
    is_retired = (generator.random(count) < _RETIRED_SHARE) & (year < 2000)
    return {
        "cable_type": pd.Categorical.from_codes(kind, list(world.hazards)),
        "installed_on": installed.astype("datetime64[s]"),
        "retired_on": np.where(is_retired, retired, np.datetime64("NaT")).astype("datetime64[s]"),
        "severe_environment": by_stretch() < 0.15,
        "high_utilization": (generator.random(circuit.max() + 1) < 0.2)[circuit],
        "critical": by_stretch() < 0.05,
        "frailty": failures.draw_frailty(world.frailty_shape, count, generator),
    }
