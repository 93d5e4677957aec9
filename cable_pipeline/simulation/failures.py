"""How synthetic cable fails, and how the utility replaces it as the failures come."""

import numpy as np
import pandas as pd

from cable_pipeline.simulation.world import NEW_CABLE, World

AGING_CAUSE = "insulation"
OTHER_CAUSES = {("dig-in", "cable"): 0.008, ("workmanship", "joint"): 0.006}  # per km-year
USUAL_KM = 0.12  # a segment this long fails as its curve says, whatever the exponent on length
_DAYS_TO_REPLACE = 30
_AGES = np.geomspace(1e-4, 400, 4000)


def ages_on(segments: pd.DataFrame, day: np.datetime64 | np.ndarray) -> np.ndarray:
    return (day - segments["installed_on"].to_numpy("datetime64[D]")).astype(float) / 365.25


def true_size(segments: pd.DataFrame, world: World) -> np.ndarray:
    """The length of ordinary cable that fails as often as each segment."""
    factors = [np.where(segments[name], factor, 1) for name, factor in world.stressor_factors.items()]
    by_length = (segments["length_km"] / USUAL_KM) ** (world.length_exponent - 1)
    weakness = segments["frailty"] * segments["feeder_frailty"]
    return (segments["length_km"] * weakness * by_length).to_numpy() * np.prod(factors, axis=0)


def cumulative(segments: pd.DataFrame, world: World, age: np.ndarray) -> np.ndarray:
    """The cumulative hazard of each segment's type at these ages, for a km of ordinary cable."""
    result, kind = np.zeros(len(segments)), segments["cable_type"].cat.codes.to_numpy()
    for code, hazard in enumerate(world.hazards.values()):
        result[kind == code] = hazard.cumulative(age[kind == code])
    return result


def _ages_at(kind: np.ndarray, world: World, reached: np.ndarray) -> np.ndarray:
    """The inverse of `cumulative`. Interpolating in logarithms is exact for a Weibull."""
    ages = np.zeros(len(kind))
    for code, hazard in enumerate(world.hazards.values()):
        logs = np.interp(np.log(reached[kind == code]), np.log(hazard.cumulative(_AGES)), np.log(_AGES))
        ages[kind == code] = np.exp(logs)
    return ages


def draw_outages(
    segments: pd.DataFrame,
    world: World,
    window: tuple[np.datetime64, np.datetime64],
    year_factors: pd.Series,
    generator: np.random.Generator,
) -> pd.DataFrame:
    """All outages from the window's first day to its last, in order. `segment` is a position in `segments`."""
    first, last = window
    installed, retired = (segments[name].to_numpy("datetime64[D]") for name in ("installed_on", "retired_on"))
    entry = ages_on(segments, np.maximum(installed, first))
    exit_ = np.maximum(ages_on(segments, np.fmin(retired, last + 1)), entry)
    at_entry, at_exit = cumulative(segments, world, entry), cumulative(segments, world, exit_)
    # Failures are drawn as if every year were the worst, and then thinned.
    means = true_size(segments, world) * (at_exit - at_entry) * year_factors.max()
    hit = np.repeat(np.arange(len(segments)), generator.poisson(means))
    age = _ages_at(
        segments["cable_type"].cat.codes.to_numpy()[hit], world, generator.uniform(at_entry[hit], at_exit[hit])
    )
    if world.year_spread:
        year = pd.DatetimeIndex(installed[hit] + (age * 365.25).astype(int)).year
        kept = generator.random(len(hit)) < year_factors.reindex(year, fill_value=1.0).to_numpy() / year_factors.max()
        hit, age = hit[kept], age[kept]
    parts = [pd.DataFrame({"segment": hit, "age": age, "cause": AGING_CAUSE, "component": "cable"})]
    for (cause, component), rate in OTHER_CAUSES.items():
        hit = np.repeat(np.arange(len(segments)), generator.poisson(rate * segments["length_km"] * (exit_ - entry)))
        age = generator.uniform(entry[hit], exit_[hit])
        parts.append(pd.DataFrame({"segment": hit, "age": age, "cause": cause, "component": component}))
    return _as_reported(pd.concat(parts, ignore_index=True), segments, generator)


def _as_reported(outages: pd.DataFrame, segments: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    struck, along = segments.iloc[outages["segment"]].reset_index(drop=True), generator.random(len(outages))
    day = struck["installed_on"].to_numpy("datetime64[D]") + (outages["age"].to_numpy() * 365.25).astype(int)
    return outages.assign(
        occurred_on=day.astype("datetime64[s]"),
        x=struck["x0"] + along * (struck["x1"] - struck["x0"]),
        y=struck["y0"] + along * (struck["y1"] - struck["y0"]),
        cable_type=struck["cable_type"],
        feeder=struck["feeder"],
        customers=struck["customers"],
        minutes=generator.lognormal(4.5, 0.5, len(outages)).round().astype(int),
        is_forgotten=False,
    ).sort_values("occurred_on", kind="stable", ignore_index=True)


def renewed(segments: pd.DataFrame, world: World, day: np.ndarray, generator: np.random.Generator) -> pd.DataFrame:
    """New cable on the routes of these segments. It has a frailty of its own, and keeps that of its feeder."""
    return segments.assign(
        cable_type=pd.Categorical([NEW_CABLE] * len(segments), list(world.hazards)),
        installed_on=np.broadcast_to(day, len(segments)).astype("datetime64[s]"),
        frailty=draw_frailty(world.frailty_shape, len(segments), generator),
    )


def draw_frailty(shape: float, count: int, generator: np.random.Generator) -> np.ndarray:
    return np.maximum(generator.gamma(shape, 1 / shape, count), 1e-12)


def replace_failed(
    segments: pd.DataFrame,
    outages: pd.DataFrame,
    world: World,
    window: tuple[np.datetime64, np.datetime64],
    year_factors: pd.Series,
    generator: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Let each aging failure lead to replacement by chance. The new cable takes the old one's row, and may fail too."""
    segments, settled, pending = segments.copy(), [], outages
    while len(pending):
        aging = pending[pending["cause"] == AGING_CAUSE]
        nth = np.minimum(aging.groupby("segment").cumcount(), len(world.forgotten_after) - 1)
        fatal = aging[generator.random(len(aging)) < np.array(world.forgotten_after)[nth]].drop_duplicates("segment")
        failed_on = fatal.set_index("segment")["occurred_on"]
        replaced_on = failed_on + pd.to_timedelta(generator.integers(1, _DAYS_TO_REPLACE + 1, len(fatal)), "D")
        is_due = replaced_on <= segments["retired_on"][failed_on.index].fillna(window[1])
        rows = failed_on.index[is_due]
        last_day = pending["segment"].map(failed_on[is_due].to_dict()).astype("datetime64[s]")
        settled.append(pending.assign(is_forgotten=last_day.notna())[~(pending["occurred_on"] > last_day)])
        new = renewed(segments.loc[rows], world, replaced_on[is_due].to_numpy(), generator)
        segments.loc[rows] = new
        pending = draw_outages(new, world, window, year_factors, generator)
        pending["segment"] = rows.to_numpy()[pending["segment"]]
    return segments, pd.concat(settled or [outages]).sort_values("occurred_on", kind="stable", ignore_index=True)
