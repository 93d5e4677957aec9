"""What one failure of each segment does to supply: traced where the network model allows, and otherwise as stated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.fitted_hazards import load_fitted
from cable_pipeline.analysis.fits.stock import load_stock
from cable_pipeline.analysis.network.model import Network, load_network
from cable_pipeline.hazards.forecast import expected_failures
from cable_pipeline.network.tracing import Restoration
from cable_pipeline.settings import Settings
from cable_pipeline.tables.network import SEGMENT_CONSEQUENCE
from cable_pipeline.warehouse.store import Store, sql_file

_DEFAULT_OUTAGE_MINUTES = 120.0


@dataclass(frozen=True)
class Consequences:
    """Of one failure, by segment."""

    customers: np.ndarray
    customer_minutes: np.ndarray
    energy_kwh: np.ndarray
    second_fault_customer_minutes: np.ndarray
    second_fault_kwh: np.ndarray


def load_consequences(
    store: Store, settings: Settings, keys: np.ndarray, customers: np.ndarray, outage_minutes: float | None
) -> Consequences:
    """For these segments, of which the records give these `customers`.

    Where only some can be traced, the mean of those stands in for what the records do not give.
    """
    traced = _traced(store, settings)
    own = traced.reindex(keys)
    if "customers_interrupted" in traced:
        stated = store.frame(sql_file("network/stated_customers")).set_index("segment_key")["customers"].reindex(keys)
        usual = traced["customers_interrupted"].mean()
        customers = own["customers_interrupted"].fillna(stated).fillna(usual).to_numpy()
        usual_minutes = traced["customer_minutes"].mean() / max(usual, 1e-9)
    else:
        recorded = store.value("SELECT round(avg(minutes), 6) FROM core.failures WHERE is_counted")
        usual_minutes = recorded or _DEFAULT_OUTAGE_MINUTES
    stand_ins = {
        "customer_minutes": customers * (usual_minutes if outage_minutes is None else outage_minutes),
        "energy_kwh": traced["energy_kwh"].mean() if "energy_kwh" in traced else 0.0,
        "second_fault_customer_minutes": 0.0,
        "second_fault_kwh": 0.0,
    }
    own = own.reindex(columns=list(stand_ins))
    return Consequences(customers, *(np.where(own[name].isna(), other, own[name]) for name, other in stand_ins.items()))


def write_consequences(store: Store, settings: Settings) -> list[Finding]:
    traced = _traced(store, settings)
    if traced.empty:
        store.write(SEGMENT_CONSEQUENCE, [])
        return []
    store.build(SEGMENT_CONSEQUENCE, sql_file("network/segment_consequence"), traced=traced.reset_index())
    store.connection.unregister("traced")
    findings, times = [], settings.restoration
    if defaults := [name for name in times.model_dump() if name not in times.model_fields_set]:
        stand_ins = " and ".join(f"{name} = {getattr(times, name):g}" for name in defaults)
        message = f"Customer minutes and energy rest on the default {stand_ins}. Set yours under [restoration]."
        findings.append(Finding("restoration_is_stated", message))
    if untraced := store.value("SELECT count(segment_key) FROM life.stock") - len(traced):
        message = (
            f"{untraced:,} segments in service are not traced, being on a flawed feeder or not in the network model. "
            "The register's customers stand in for them, or else the mean of the traced segments."
        )
        findings.append(Finding("network_is_radial", message, "note"))
    return findings


def _traced(store: Store, settings: Settings) -> pd.DataFrame:
    """By segment key, those columns of results.segment_consequence that the network model's loads allow."""

    def trace() -> pd.DataFrame:
        network = load_network(store)
        can_trace = network and network.loads and (network.trace.is_traced & (network.keys >= 0)).any()
        return _trace(store, settings, network) if network and can_trace else pd.DataFrame()

    return store.memo.get(("traced", settings.digest(["restoration"])), trace)


def _trace(store: Store, settings: Settings, network: Network) -> pd.DataFrame:
    trace, times = network.trace, Restoration(**settings.restoration.model_dump())
    rate = _failure_rates(store, settings).reindex(network.keys, fill_value=0.0).to_numpy()
    columns = {}
    if (customers := network.loads.get("customers")) is not None:
        columns["customers_interrupted"] = trace.interrupted(customers)
        columns["customers_awaiting_repair"] = trace.awaiting_repair(customers)
        columns["customer_minutes"] = trace.load_minutes(customers, times)
        columns["second_fault_customer_minutes"] = trace.second_fault_minutes(customers, rate, times)
    if (kw := network.loads.get("load_kw")) is not None:
        columns["energy_kwh"] = trace.load_minutes(kw, times) / 60
        columns["second_fault_kwh"] = trace.second_fault_minutes(kw, rate, times) / 60
    return pd.DataFrame(columns, pd.Index(network.keys, name="segment_key"))[trace.is_traced & (network.keys >= 0)]


def _failure_rates(store: Store, settings: Settings) -> pd.Series:
    """By segment key, the aging failures to expect in the coming year."""
    rates = [pd.Series([], pd.Index([], dtype=int), float)]
    for name, fitted in load_fitted(store).items():
        in_service = load_stock(store, name, settings.for_type(name))
        if (real := in_service.keys >= 0).any():
            [failures] = expected_failures(fitted.hazard, in_service.stock, np.arange(2.0))
            rates.append(pd.Series(failures[real], in_service.keys[real]))
    return pd.concat(rates)
