"""From the user's files to a table for each input, with its columns' roles."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from cable_pipeline.errors import InputError
from cable_pipeline.ingest import geometry
from cable_pipeline.ingest.cells import Request
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.ingest.ids import is_among
from cable_pipeline.ingest.proposal.joins import Join, best_join, possible_keys
from cable_pipeline.ingest.proposal.length import Length, as_length, choose_length
from cable_pipeline.ingest.proposal.roles import Roles, outage_roles, register_roles
from cable_pipeline.ingest.proposal.survey import Field, Survey, sample_rows
from cable_pipeline.ingest.proposal.words import header_weight, table_weight
from cable_pipeline.ingest.readers import choosing_setting, read_tables
from cable_pipeline.settings.records import Input, Limits

_MOST_ROUTES = 20_000


@dataclass(frozen=True)
class Offer:
    """The tables in an input's files, and the setting that picks one."""

    path: str  # as cable.toml is to have it
    tables: list[Survey]
    setting: str


@dataclass
class Choice:
    offer: Offer
    roles: Roles
    crs: str | None = None  # to be stated, as the file has none
    length: Length | None = None

    @property
    def system(self) -> str | None:
        """The coordinate system of its routes, if that is known."""
        wkt = self.roles.chosen.get("geometry")
        try:
            own = geometry.coordinate_system(self.roles.survey.cells, _request("gis"), str(wkt.given[0]) if wkt else "")
        except InputError:
            own = None
        return own or self.crs


def _request(source: str) -> Request:
    return Request(source, Input(path="."), Limits())


def read_offer(source: str, path: str, path_in_project: str) -> Offer:
    request = _request(source)
    first, *others = gather(Path.cwd(), path, f"--{source}", request.limits)
    tables = read_tables(first, request)
    more = [read_tables(dataset, request) for dataset in others]
    surveys = [
        Survey([cells, *(same for file in more for same in file if len(file) == 1 or same.part == cells.part)])
        for cells in tables
    ]
    return Offer(path_in_project, surveys, choosing_setting(first))


def choose(offers: dict[str, Offer]) -> dict[str, Choice]:
    """The outages' table is chosen first, then the register's that it joins best, and then the layer of its routes."""
    choices: dict[str, Choice] = {}
    log = max(offers["outages"].tables, key=_merit_as_log) if "outages" in offers else None
    register, join = _choose_register(offers, log) if "register" in offers else (None, None)
    if register:
        choices["register"] = Choice(offers["register"], register)
    if log:
        types = register.chosen.get("cable_type") if register else None
        choices["outages"] = Choice(offers["outages"], outage_roles(log, join.reference if join else None, types))
    if "gis" in offers:
        choices["gis"] = _choose_routes(offers["gis"], register)
    elif register and (own := _own_routes(choices["register"])):
        choices["gis"] = own
    if register:
        choices["register"].length = length = choose_length(register, _routes_of(register, choices.get("gis")))
        register.chosen |= {"length": length.field} if length.field else {}
    return choices


def _merit_as_log(table: Survey) -> float:
    merit = outage_roles(table, None, None).merit if len(table.cells.lines) else -1
    return merit + table_weight("outages", table.cells.part) - 2 * table.has_lines


def _choose_register(offers: dict[str, Offer], log: Survey | None) -> tuple[Roles, Join | None]:
    lines = [table for table in offers["gis"].tables if table.has_lines or table.wkt] if "gis" in offers else []
    candidates = []
    for table in offers["register"].tables:
        keys = possible_keys(table)
        join = best_join(keys, log) if log and not _is_same_table(table, log) else None
        others = [] if join else [layer for layer in lines if not _is_same_table(table, layer)]
        by_routes = next(filter(None, (best_join(keys, layer, lists_segments=True) for layer in others)), None)
        roles = register_roles(table, found.key if (found := join or by_routes) else None)
        needed = sum(name in roles.chosen for name in ("segment_id", "installed_on", "cable_type"))
        measurable = 3 if table.has_lines else bool(roles.ranked("length", as_length))
        merit = needed + measurable + table_weight("register", table.cells.part) + (3 * join.merit if join else 0)
        candidates.append(((merit, len(table.cells.lines)), roles, join))
    _, roles, join = max(candidates, key=lambda candidate: candidate[0])
    return roles, join


def _is_same_table(first: Survey, second: Survey) -> bool:
    ours, theirs = first.cells, second.cells
    return (ours.file, ours.part, ours.headers) == (theirs.file, theirs.part, theirs.headers)


def _choose_routes(offer: Offer, register: Roles | None) -> Choice:
    layers = [table for table in offer.tables if table.has_lines or table.wkt]
    if not layers:
        raise InputError(f"--gis: {offer.path} has no layer of lines and no column of WKT lines. Name a file that has.")
    key = register.chosen.get("segment_id") if register else None
    joins = {layer: best_join([key], layer, lists_segments=True) if key else None for layer in layers}

    def merit(layer: Survey) -> tuple[float, float, int]:
        join = joins[layer]
        covered = is_among(key.sample_keys, join.reference.keys).mean() * join.merit if key and join else 0
        return round(covered, 2), table_weight("gis", layer.cells.part), len(layer.cells.lines)

    layer = max(layers, key=merit)
    roles = Roles("gis", layer, {"segment_id": join.reference} if (join := joins[layer]) else {})
    roles.choose("segment_id", lambda each: 1 if header_weight("segment_id", each.header) > 0 else 0)
    return _with_geometry(offer, roles)


def _own_routes(register: Choice) -> Choice | None:
    """A register that has lines in a known system is its own GIS. Otherwise a layer beside it may have its ids."""
    table, key = register.roles.survey, register.roles.chosen.get("segment_id")
    if key and (table.has_lines or table.wkt):
        own = _with_geometry(register.offer, Roles("gis", table, {"segment_id": key}))
    elif key and any(
        other.has_lines and best_join([key], other, lists_segments=True) for other in register.offer.tables
    ):
        own = _choose_routes(register.offer, register.roles)
    else:
        return None
    return own if own.system else None


def _with_geometry(offer: Offer, roles: Roles) -> Choice:
    table, choice = roles.survey, Choice(offer, roles)
    if not table.has_lines and table.wkt:
        roles.chosen["geometry"] = table.wkt
    if not choice.system:
        x, y = geometry.sampled_coordinates(_lines(roles, sample_rows(table.cells, 1)))
        choice.crs = geometry.WGS84 if len(x) and geometry.look_like_degrees(x, y) else None
    return choice


def _lines(roles: Roles, rows: np.ndarray) -> np.ndarray:
    """Of these rows of the first file."""
    if wkt := roles.chosen.get("geometry"):
        return geometry.wkt_as_wkb(wkt.whole.take(pa.array(rows, pa.int64())))
    return np.asarray(roles.survey.cells.geometry)[rows]


def _routes_of(register: Roles, routes: Choice | None) -> pd.DataFrame | None:
    """The `km` and `latitude` of the route of each row in the register's sample, where it is a single line."""
    key = register.chosen.get("segment_id")
    reference: Field | None = routes.roles.chosen.get("segment_id") if routes else None
    if not (key and routes and reference and (crs := routes.system)):
        return None
    ids = reference.keys.iloc[: len(routes.roles.survey.cells.lines)]
    if _is_same_table(register.survey, routes.roles.survey):
        ids = ids.iloc[sample_rows(register.survey.cells, len(register.survey.parts))].drop_duplicates()
    else:
        ids = ids.drop_duplicates(keep=False)
    ids = ids[ids.isin(key.sample_keys) & ids.notna()].iloc[:_MOST_ROUTES]
    lines = _lines(routes.roles, ids.index.to_numpy())
    measured = {
        "km": geometry.parse_routes(lines, crs)[1],
        "latitude": geometry.starting_points(lines, np.full(len(lines), crs, object))[1],
    }
    first_rows = key.sample_keys.mask(key.sample_keys.duplicated())
    return pd.DataFrame(measured, ids.to_numpy()).reindex(first_rows).reset_index(drop=True)
