"""The stage that sets each design's catalog rate beside its records, and dates each segment's maintenance."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.fits.catalog import design_mechanisms
from cable_pipeline.analysis.fits.stored_records import load_records
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.mechanisms import CABLE_KM, MechanismHazard, update_prior
from cable_pipeline.settings import Project, Settings
from cable_pipeline.settings.models import Maintenance
from cable_pipeline.tables.thin_data import MAINTENANCE, MECHANISM_RATES, MECHANISMS
from cable_pipeline.warehouse.store import Store, sql_file

TABLES = (MECHANISM_RATES, MECHANISMS, MAINTENANCE)


def rate_mechanisms(store: Store, project: Project) -> list[Finding]:
    settings, ages = project.settings, np.arange(81.0)
    parts, rates = [], []
    for (name,) in store.execute("SELECT DISTINCT cable_type FROM results.hazard_fits WHERE unit = 'km' ORDER BY 1"):
        design = settings.for_type(name).engineering
        if not design.insulation:
            continue
        mechanisms = design_mechanisms(design, project.folder, name)
        prior = MechanismHazard.of(mechanisms, design.stressors)
        early, onset, late = np.array(prior.steps).T
        parts.append(
            pd.DataFrame(
                {
                    "cable_type": name,
                    "part": [m.part for m in mechanisms],
                    "mechanism": [m.name for m in mechanisms],
                    "timing": [m.timing for m in mechanisms],
                    "early_rate": early / CABLE_KM,
                    "onset_years": np.where(onset > 0, onset, np.nan),
                    "late_rate": late / CABLE_KM,
                }
            )
        )
        each = early + (ages[:, None] >= onset) * (late - early)
        shares = each / np.maximum(each.sum(axis=1, keepdims=True), 1e-300)
        updated = update_prior(prior, _own_records(store, settings, name), design.prior_failures).model
        rates.append(
            pd.DataFrame(
                {
                    "cable_type": name,
                    "age_years": ages,
                    "catalog_rate": prior.hazard(ages),
                    "updated_rate": updated.hazard(ages),
                    "thermography_share": shares @ [m.thermography for m in mechanisms],
                    "diagnostic_share": shares @ [m.diagnostic_test for m in mechanisms],
                }
            )
        )
    store.write_all({MECHANISMS: parts, MECHANISM_RATES: rates})
    _date_maintenance(store, settings)
    return []


def _own_records(store: Store, settings: Settings, name: str) -> LifeData:
    """As the plain fits saw them, with only the type's share of the failures that name no segment."""
    records = load_records(store, settings, name)
    data = (records.as_registered(records.unlinked["failures"].to_numpy()) if len(records.spells) else records).data
    if not (unplaced := data.pooled.counts.sum()):
        return data
    failures = store.value("SELECT max(failures) FROM results.hazard_fits WHERE cable_type = $name", name=name)
    share = 1 - (data.failures - failures) / unplaced
    return replace(data, pooled=replace(data.pooled, counts=data.pooled.counts * share))


def _date_maintenance(store: Store, settings: Settings) -> None:
    templates = []
    for (name,) in store.execute("SELECT DISTINCT cable_type FROM life.stock ORDER BY 1"):
        design = settings.for_type(name).engineering
        template = _template(settings.maintenance, design.is_testable)
        templates.append(template.assign(cable_type=name, has_design=bool(design.insulation)))
    if templates:
        store.build(MAINTENANCE, sql_file("thin_data/maintenance"), template=pd.concat(templates))
    else:
        store.write(MAINTENANCE, [])


def _template(intervals: Maintenance, is_testable: bool) -> pd.DataFrame:
    """The eight classes with their intervals; NaN is as required."""
    rows = []
    for critical, high, severe in itertools.product((True, False), repeat=3):
        criticality = "critical" if critical else "minor"
        name = f"{criticality}/{'high' if high else 'low'}/{'severe' if severe else 'mild'}"
        thermography, diagnostic = (
            float(years.get(name, years.get(criticality, np.nan)))
            for years in (intervals.thermography_years, intervals.diagnostic_years)
        )
        rows.append((critical, high, severe, name, thermography, diagnostic if is_testable else np.nan))
    return pd.DataFrame(
        rows,
        columns=[
            "critical",
            "high_utilization",
            "severe_environment",
            "maintenance_class",
            "thermography_years",
            "diagnostic_years",
        ],
    )
