"""Estimating the install dates that the register lacks, from neighbours of the same type.

Cable is laid a street at a time, so the segments that touch an undated one, lie near it or share its feeder tell when
it was laid. How much each clue tells is measured on the dated cable, by regression. Each segment takes the best clue
that it has, and is older than its first outage. Years here are counted from 1970.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from scipy.special import ndtr

from cable_pipeline.warehouse.store import Store, sql_file

OTHER_TYPES = "the other types"
_CLUES = {"touching": "touching segments", "near": "nearby segments", "feeder": "its feeder"}
_NEAREST = 4
_FEWEST_TO_CALIBRATE = 20
_LEAST_DOUBT_YEARS = 0.5


@dataclass(frozen=True)
class _Trust:
    """How far a clue moves the estimate from the type's mean, and the error that is left."""

    slope: float
    error_years: float


def estimate_dates(store: Store) -> pd.DataFrame:
    """For each undated row of `lives`: the date, its standard error, and what it rests on."""
    clues = store.frame(sql_file("records/gaps/date_clues"))
    has_network = clues["touching"].notna().any()
    clues["near"] = np.nan if has_network else clues["segment_key"].map(_years_nearby(store, clues["segment_key"]))
    best = pd.concat(_by_best_clue(own) for _, own in clues.groupby("whole_type") if own["year"].isna().any())
    spread = np.maximum(best["error_years"].to_numpy(), _LEAST_DOUBT_YEARS)
    # A segment that failed long before its neighbours were laid was not laid with them.
    room = best["latest"].fillna(np.inf).to_numpy() - best["mean"].to_numpy()
    is_contradicted = room < -2 * spread
    spread = np.where(is_contradicted, np.maximum(best["type_spread"], spread), spread)
    mean = np.where(is_contradicted, np.minimum(best["type_mean"], best["latest"]), best["mean"])
    limit = np.clip((best["latest"].fillna(np.inf).to_numpy() - mean) / spread, -2, 6)
    mills_ratio = np.exp(-(limit**2) / 2) / np.sqrt(2 * np.pi) / ndtr(limit)  # for a normal that is cut off there
    year = mean - spread * mills_ratio
    return pd.DataFrame(
        {
            "segment_key": best["segment_key"],
            "installed_on": np.floor(year * 365.25).astype(int).astype("datetime64[D]").astype("datetime64[s]"),
            "date_doubt_years": np.round(spread * np.sqrt(1 - mills_ratio * (limit + mills_ratio)), 2),
            "date_estimated_from": best["basis"].where(~is_contradicted, "its first outage"),
        }
    )


def _by_best_clue(clues: pd.DataFrame) -> pd.DataFrame:
    """The undated segments of one type."""
    undated = clues[clues["year"].isna()]
    basis = OTHER_TYPES if clues["is_wholly_undated"].all() else "its type"
    best = undated.assign(mean=undated["type_mean"], error_years=undated["type_spread"], basis=basis)
    for clue, basis in _CLUES.items():
        trust = _trust(clues, clue)
        is_better = best[clue].notna() & (trust.error_years < best["error_years"])
        best.loc[is_better, "mean"] = best["type_mean"] + trust.slope * (best[clue] - best["type_mean"])
        best.loc[is_better, ["error_years", "basis"]] = trust.error_years, basis
    return best


def _trust(clues: pd.DataFrame, clue: str) -> _Trust:
    dated = clues.dropna(subset=["year", clue])
    told, true = dated[clue] - dated["type_mean"], dated["year"] - dated["type_mean"]
    if len(dated) < _FEWEST_TO_CALIBRATE or not told.any():
        return _Trust(1.0, 0.9 * clues["type_spread"].max())
    slope = float(np.clip(told @ true / (told @ told), 0, 1))
    return _Trust(slope, float(np.sqrt(np.mean((true - slope * told) ** 2))))


def _years_nearby(store: Store, asked: pd.Series) -> pd.Series:
    """By segment key, the mean install year of the nearest other segments of its type."""
    routes = store.frame(sql_file("records/gaps/routes")).set_index("segment_key")
    years = pd.Series(np.nan, routes.index)
    middles = shapely.bounds(shapely.from_wkb(routes["geometry"].to_numpy())).reshape(-1, 2, 2).mean(axis=1)
    is_dated, is_asked = routes["year"].notna().to_numpy(), routes.index.isin(asked)
    for rows in routes.groupby("whole_type").indices.values():
        dated, wanted = rows[is_dated[rows]], rows[is_asked[rows]]
        if len(dated) > _NEAREST and len(wanted):
            _, nearest = KDTree(middles[dated]).query(middles[wanted], _NEAREST + 1)
            # A dated segment's nearest is itself.
            others = np.where(is_dated[wanted, None], nearest[:, 1:], nearest[:, :-1])
            years.iloc[wanted] = routes["year"].to_numpy()[dated][others].mean(axis=1)
    return years
