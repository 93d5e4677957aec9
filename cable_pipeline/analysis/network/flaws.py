"""The segments that keep a feeder from being one tree that runs away from its source."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.network.model import Network, load_network, numbered
from cable_pipeline.analysis.network.touching import REACH_M, load_touches
from cable_pipeline.network.feeders import FLAWS, SOUND
from cable_pipeline.network.touches import loops_and_islands
from cable_pipeline.tables.network import NETWORK_FLAWS
from cable_pipeline.warehouse.store import Store, sql_file

_EXAMPLES = 100
_LOOSE = "leads nowhere"
_REMEDIES = {
    "loop": "These segments form a loop: {}. Mark its open point as normally_open.",
    "island": "These segments are cut off from their feeder's source: {}. Check their nodes, and any rejected rows.",
    "reversed": "These segments run towards the source: {}. Swap their from_node and to_node.",
    _LOOSE: "These open segments end at a node that no other segment has, so they give no back-feed: {}.",
}


def write_flaws(store: Store) -> list[Finding]:
    network = load_network(store)
    flaws = _model_flaws(network) if network else _route_flaws(store)
    store.write(NETWORK_FLAWS, flaws)
    return _model_findings(flaws, bool(network.loads)) if network else _route_findings(flaws)


def _model_flaws(network: Network) -> pd.DataFrame:
    trace = network.trace
    flawed, loose = np.flatnonzero(trace.flaws != SOUND), trace.leads_nowhere
    problems = [*np.array(FLAWS)[trace.flaws[flawed]].tolist(), *[_LOOSE] * len(loose)]
    return network.names.take(np.r_[flawed, loose]).to_pandas().assign(problem=problems, source="network")


def _model_findings(flaws: pd.DataFrame, has_loads: bool) -> list[Finding]:
    findings = []
    for problem, remedy in _REMEDIES.items():
        if len(rows := flaws[flaws["problem"] == problem]):
            message = f"network: {remedy.format(listed(rows['segment_id']))}"
            if has_loads and problem != _LOOSE:
                message += f" Until then no fault is traced on feeder {listed(rows['feeder_id'].unique())}."
            findings.append(
                Finding("network_is_radial", message, "note" if problem == _LOOSE else "warning", rows.head(_EXAMPLES))
            )
    return findings


def _route_flaws(store: Store) -> pd.DataFrame:
    """Routes have no direction, so none can be reversed."""
    routed = store.query(sql_file("network/routed_segments")).to_arrow_table()
    if not len(routed):
        return pd.DataFrame()
    touches = load_touches(store, routed["segment_key"].to_numpy())
    on_loop, is_island = loops_and_islands(touches, numbered(routed["feeder_id"]))
    flawed = routed.select(["segment_id", "feeder_id"]).filter(on_loop | is_island).to_pandas()
    return flawed.assign(problem=np.where(on_loop, "loop", "island")[on_loop | is_island], source="gis")


def _route_findings(flaws: pd.DataFrame) -> list[Finding]:
    """These are notes, since cable between overhead lines is rightly apart, and a route shows no open point."""
    messages = {
        "loop": "These routes form a loop within their feeder",
        "island": f"No end of these routes is within {REACH_M:g} m of the rest of their feeder",
    }
    return [
        Finding(
            "network_is_radial",
            f"gis: {messages[problem]}: {listed(rows['segment_id'])}.",
            "note",
            rows.head(_EXAMPLES),
        )
        for problem, rows in (flaws.groupby("problem") if len(flaws) else ())
    ]
