"""A synthetic network and its failures. Feeders leave each substation in pairs, and meet at a normally open point."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.hazards.models import Weibull

RECORDS_START, RECORDS_END = np.datetime64("2005-01-01"), np.datetime64("2025-12-31")
CRS = "EPSG:32626"  # mid-Atlantic, where it can be taken for nobody's real network
HAZARDS = {
    "PILC": Weibull(3.2, 47.0),
    "XLPE": Weibull(4.0, 41.0),
    "TR-XLPE": Weibull(1.8, 105.0),
    "EPR": Weibull(1.5, 300.0),
}
FRAILTY_SHAPE = 0.7
STRESSOR_FACTORS = {"severe_environment": 1.8, "high_utilization": 1.3}
OTHER_CAUSES = {("dig-in", "cable"): 0.008, ("workmanship", "joint"): 0.006}  # per km-year
_RING, _RINGS_A_SUBSTATION, _STRETCH = 41, 6, 6
_SUBSTATION_SPACING_M = 5200


@dataclass(frozen=True)
class Network:
    segments: pd.DataFrame  # with each one's hidden `frailty`
    outages: pd.DataFrame  # `segment` is a position in `segments`

    def true_failures(self, years: float) -> np.ndarray:
        """The aging failures that each segment is truly expected to have in the years after the records."""
        age = (RECORDS_END + 1 - self.segments["installed_on"].to_numpy("datetime64[D]")).astype(float) / 365.25
        return _true_size(self.segments) * (_cumulative(self.segments, age + years) - _cumulative(self.segments, age))

    def replacement_failures(self, years: float) -> np.ndarray:
        """The same for new TR-XLPE on each segment's route."""
        return _true_size(self.segments.assign(frailty=1.0)) * HAZARDS["TR-XLPE"].cumulative(years)


def simulate_network(count: int, seed: int) -> Network:
    generator = np.random.default_rng(seed)
    segments = _laid_out(count, generator)
    segments = segments.assign(**_cable(segments["ring"].to_numpy(), generator))
    return Network(segments, _outages(segments, generator))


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


def _cable(ring: np.ndarray, generator: np.random.Generator) -> dict[str, object]:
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
        "cable_type": pd.Categorical.from_codes(kind, list(HAZARDS)),
        "installed_on": installed.astype("datetime64[s]"),
        "retired_on": np.where((generator.random(count) < 0.02) & (year < 2000), retired, np.datetime64("NaT")).astype(
            "datetime64[s]"
        ),
        "severe_environment": (generator.random(stretches) < 0.15)[stretch],
        "high_utilization": (generator.random(ring.max() + 1) < 0.2)[ring],
        "critical": (generator.random(stretches) < 0.05)[stretch],
        "frailty": np.maximum(generator.gamma(FRAILTY_SHAPE, 1 / FRAILTY_SHAPE, count), 1e-12),
    }


def _true_size(segments: pd.DataFrame) -> np.ndarray:
    factors = [np.where(segments[name], factor, 1) for name, factor in STRESSOR_FACTORS.items()]
    return (segments["length_km"] * segments["frailty"]).to_numpy() * np.prod(factors, axis=0)


def _weibulls(segments: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    shape, scale = np.array([(hazard.shape, hazard.scale) for hazard in HAZARDS.values()])[
        segments["cable_type"].cat.codes
    ].T
    return shape, scale


def _cumulative(segments: pd.DataFrame, age: np.ndarray) -> np.ndarray:
    shape, scale = _weibulls(segments)
    return (age / scale) ** shape


def _outages(segments: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    installed, retired = (segments[name].to_numpy("datetime64[D]") for name in ("installed_on", "retired_on"))
    entry, exit_ = (
        (day - installed).astype(float) / 365.25
        for day in (np.maximum(installed, RECORDS_START), np.fmin(retired, RECORDS_END + 1))
    )
    at_entry, at_exit = _cumulative(segments, entry), _cumulative(segments, exit_)
    hit = np.repeat(np.arange(len(segments)), generator.poisson(_true_size(segments) * (at_exit - at_entry)))
    shape, scale = _weibulls(segments)
    age = scale[hit] * generator.uniform(at_entry[hit], at_exit[hit]) ** (1 / shape[hit])
    parts = [pd.DataFrame({"segment": hit, "age": age, "cause": "insulation", "component": "cable"})]
    for (cause, component), rate in OTHER_CAUSES.items():
        hit = np.repeat(np.arange(len(segments)), generator.poisson(rate * segments["length_km"] * (exit_ - entry)))
        parts.append(
            pd.DataFrame(
                {
                    "segment": hit,
                    "age": generator.uniform(entry[hit], exit_[hit]),
                    "cause": cause,
                    "component": component,
                }
            )
        )
    outages = pd.concat(parts, ignore_index=True)
    struck, along = segments.iloc[outages["segment"]].reset_index(), generator.random(len(outages))
    return outages.assign(
        occurred_on=(installed[outages["segment"]] + (outages["age"].to_numpy() * 365.25).astype(int)).astype(
            "datetime64[s]"
        ),
        x=struck["x0"] + along * (struck["x1"] - struck["x0"]),
        y=struck["y0"] + along * (struck["y1"] - struck["y0"]),
        cable_type=struck["cable_type"],
        customers=struck["customers"],
        minutes=generator.lognormal(4.5, 0.5, len(outages)).round().astype(int),
    ).sort_values("occurred_on", kind="stable", ignore_index=True)
