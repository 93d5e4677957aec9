"""The network model as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from cable_pipeline.network.tracing import DEVICES, NetworkModel, Trace
from cable_pipeline.warehouse.store import Store, sql_file

LOADS = ("customers", "load_kw")


@dataclass(frozen=True)
class Network:
    """The network model with its names, keys and loads, each by row."""

    model: NetworkModel
    names: pa.Table  # segment_id and feeder_id
    keys: np.ndarray  # -1 where the segment is not in service in the register
    loads: dict[str, np.ndarray]  # those of LOADS that some row gives

    @cached_property
    def trace(self) -> Trace:
        return Trace(self.model)


def load_network(store: Store) -> Network | None:
    def load() -> Network | None:
        rows = store.query(sql_file("network/model"), devices=list(DEVICES)).to_arrow_table()
        return _network(rows) if len(rows) else None

    return store.memo.get("network", load)


def _network(rows: pa.Table) -> Network:
    nodes = numbered(pa.chunked_array([*rows["from_node"].chunks, *rows["to_node"].chunks]))
    model = NetworkModel(
        nodes[: len(rows)],
        nodes[len(rows) :],
        numbered(rows["feeder_id"]),
        *(rows[name].to_numpy() for name in ("is_open", "device", "far_device")),
    )
    loads = {name: load for name in LOADS if (load := rows[name].fill_null(0).to_numpy()).any()}
    return Network(model, rows.select(["segment_id", "feeder_id"]), rows["segment_key"].to_numpy(), loads)


def numbered(names: pa.ChunkedArray) -> np.ndarray:
    """A number from 0 for each distinct name, and -1 for none."""
    return names.combine_chunks().dictionary_encode().indices.fill_null(-1).to_numpy().astype(np.int64)
