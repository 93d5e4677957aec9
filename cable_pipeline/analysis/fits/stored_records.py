"""Taking each cable type's records from the store."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.factors import with_attributes
from cable_pipeline.analysis.fits.forgotten import forgotten_cable
from cable_pipeline.analysis.fits.spell_dates import SpellDates
from cable_pipeline.analysis.fits.type_records import TypeRecords, positions
from cable_pipeline.analysis.records.type_names import stands_without_records
from cable_pipeline.analysis.records.usability import none_can_be_used
from cable_pipeline.errors import InputError
from cable_pipeline.hazards.models import MODELS
from cable_pipeline.settings import Settings
from cable_pipeline.settings.models import Hazard
from cable_pipeline.warehouse.store import Store, sql_file

_LEFT = "records"


@dataclass(frozen=True)
class _Left:
    settings: Settings
    records: dict[str, TypeRecords]


def leave_for_reuse(store: Store, settings: Settings, records: dict[str, TypeRecords]) -> None:
    """For the next call of `usable_records` alone, and without all that was derived from them."""
    store.memo.leave(_LEFT, _Left(settings, {name: replace(own) for name, own in records.items()}))


def usable_records(store: Store, settings: Settings) -> dict[str, TypeRecords]:
    """Of every type. If no outage can be used there are none, so that no advice is given, unless all are stated."""
    if (left := store.memo.take(_LEFT)) and left.settings is settings:
        return left.records
    names = [name for (name,) in store.execute(sql_file("fits/cable_types"))]
    names += [
        name
        for name, entry in settings.types.items()
        if name not in names and not entry.split_at and stands_without_records(settings, name)
    ]
    if none_can_be_used(store) and not all(_is_stated(settings.for_type(name).hazard) for name in names):
        return {}
    return {name: load_records(store, settings, name) for name in sorted(names)}


def _is_stated(choice: Hazard) -> bool:
    return bool(choice.model and MODELS[choice.model].search(1.0).keys() - {"location"} <= choice.fixed.keys())


def load_records(store: Store, settings: Settings, name: str) -> TypeRecords:
    first_day_kept = store.value("SELECT history_start + 1 - DATE '1970-01-01' FROM core.study")
    spells = store.frame(sql_file("fits/type_spells"), cable_type=name, first_day_kept=first_day_kept)
    dates, spells = SpellDates.of(spells), with_factors(store, name, spells[["phase", "length_km"]])
    failures = store.frame(sql_file("fits/type_failures"), cable_type=name)
    failures["spell"] = positions(spells["phase"], failures["phase"])
    lifetimes = store.frame("FROM core.lifetimes WHERE cable_type = $name ORDER BY file, line", name=name)
    rates = store.frame(
        "SELECT *, year - installed_year AS age FROM core.rates WHERE cable_type = $name ORDER BY file, line", name=name
    )
    kinds = [
        kind
        for kind, rows in (("outages or yearly counts", spells), ("lifetimes", lifetimes), ("rates", rates))
        if len(rows)
    ]
    if (
        len(lifetimes)
        and len(kinds) == 1
        and store.value("SELECT count(*) FROM life.stock WHERE cable_type = $name", name=name)
    ):
        kinds.append("a stock in km")
    if len(kinds) > 1:
        raise InputError(
            f'The cable type "{name}" has both {" and ".join(kinds)}, which cannot share one hazard. '
            "Give one of them another cable_type."
        )
    return TypeRecords(
        name,
        settings.for_type(name),
        spells,
        dates,
        failures,
        lifetimes,
        rates,
        forgotten_cable(store, settings, name),
    )


def with_factors(store: Store, cable_type: str, rows: pd.DataFrame) -> pd.DataFrame:
    """These spells, or rows of the stock, with their segments' columns. A join would have to be sorted again."""
    segments = store.query(sql_file("fits/type_factors"), cable_type=cable_type).to_arrow_table()
    factors = segments.to_pandas(categories=["feeder_id", "attributes"])
    keys = factors.pop("segment_key")
    at = np.where(rows["phase"] < 0, keys.argmin(), positions(keys, rows["phase"] // 2))
    return pd.concat([rows, with_attributes(factors.take(at).set_axis(rows.index))], axis=1)
