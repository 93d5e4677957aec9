"""One cable that is listed or drawn once for each phase."""

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.ingest.geometry import local_system, reprojected, route_lengths

PHASE_HEADER = r"phas(e|ing)|^(fase|faza|ph|leiter|core)$"
_PHASE = r"(?i)(?:phase|fase|ph)?[\s_-]*(?:[abc]{1,3}n?|l?[1-7]|[rstuvwy]|red|yellow|white|blue|brown|black|gr[ae]y)"
_LENGTHS_AGREE = 1.05
_WIDEST_M = 10  # how far apart the phases of one cable are drawn, at most
_ALONG = np.linspace(0, 1, 7)


def other_phases(register: pd.DataFrame, phase: pd.Series) -> dict[int, str]:
    """Of rows that share an id, those to filter. The oldest phase in service stands for the segment.

    They are phases if a column says so, or if there are three that differ only a little in length.
    """
    rows = register.assign(phase=phase.str.lower().where(phase.str.fullmatch(_PHASE)))
    rows = rows.sort_values(["installed_on", "line"], kind="stable")
    groups = rows.groupby(["file", "segment_id", "retired_on"], dropna=False, observed=True)
    size, lengths = groups["line"].transform("size"), groups["length"]
    named = groups["phase"].transform("nunique") == size
    alike = (size == 3) & lengths.transform("max").between(0, _LENGTHS_AGREE * lengths.transform("min"))
    alike &= lengths.transform("nunique") > 1
    for name in ("cable_type", "installed_on"):
        alike &= groups[name].transform("nunique") <= 1
    standing = groups["line"].transform("first")
    others = standing[(named | alike) & (standing != rows["line"])]
    return {row: f"it is another phase of line {line}" for row, line in zip(others.index, others, strict=True)}


def without_parallel_lines(routes: pd.DataFrame, repeated: pd.Index) -> tuple[pd.DataFrame, dict[int, str], int]:
    """Keep one of the lines that run side by side under one id, as features or as the parts of a feature.

    Gives the routes, the reason for each row that is left out, and the number of routes that became shorter.
    """
    shared = routes[routes.index.isin(repeated) | (routes["parts"] > 1)]
    if shared.empty:
        return routes, {}, 0
    parts, owner = shapely.get_parts(shapely.from_wkb(shared["geometry"].to_numpy()), return_index=True)
    systems = shared["crs"].to_numpy()[owner]
    beside = _runs_beside(reprojected(parts, systems, local_system(parts, systems)), shared["segment_id"].iloc[owner])
    dropped = beside >= 0
    left = np.bincount(owner[~dropped], minlength=len(shared))
    lines = shared["line"].to_numpy()
    filtered = {
        shared.index[owner[part]]: f"it runs beside line {lines[owner[beside[part]]]}, as another phase does"
        for part in np.flatnonzero(dropped & (left[owner] == 0))
    }
    routes = routes.drop(index=list(filtered))
    thinned = ~dropped & np.isin(owner, owner[dropped])
    for system in set(systems[thinned]):
        chosen = thinned & (systems == system)
        rows, position = np.unique(owner[chosen], return_inverse=True)
        shapes = shapely.multilinestrings(parts[chosen], indices=position)
        routes.loc[shared.index[rows], "geometry"] = shapely.to_wkb(shapes)
        routes.loc[shared.index[rows], "length"] = route_lengths(shapes, system)
    return routes, filtered, shared["segment_id"].iloc[owner[dropped]].nunique()


def _runs_beside(lines: np.ndarray, ids: pd.Series) -> np.ndarray:
    """For each line in metres, one of its id that is as long and that it follows from end to end; or else -1."""
    lengths, route = np.nan_to_num(shapely.length(lines), posinf=0), pd.factorize(ids)[0]
    lines = np.where(lengths > 0, lines, np.array(None))
    reach = np.minimum(_WIDEST_M, lengths / 4)  # a line that carries on from another soon leaves this
    rank = np.lexsort((np.arange(len(lines)), -lengths.round(1))).argsort()
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    line, other = shapely.STRtree(lines).query(middles, "dwithin", reach)
    rivals = (route[line] == route[other]) & (rank[other] < rank[line])
    line, other = line[rivals], other[rivals]
    for fraction in _ALONG:
        points = shapely.line_interpolate_point(lines[line], fraction, normalized=True)
        near = shapely.distance(points, lines[other]) <= reach[line]
        line, other = line[near], other[near]
    beside, longest_last = np.full(len(lines), -1), np.argsort(-rank[other])
    beside[line[longest_last]] = other[longest_last]
    return beside
