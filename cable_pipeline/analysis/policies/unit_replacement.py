"""The stage that finds the best age at which to replace the units of a life table."""

from typing import Any

import numpy as np

from cable_pipeline.analysis.findings import Finding, listed, plain
from cable_pipeline.analysis.fits.units import Units, load_units
from cable_pipeline.analysis.policies.default_costs import check_default_costs
from cable_pipeline.policies.unit_lives import best_replacement_age
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.settings.decisions import TENTH_OF_A_MILE
from cable_pipeline.tables.policies import UNIT_REPLACEMENT
from cable_pipeline.warehouse.store import Store


def replace_units(store: Store, settings: Settings) -> list[Finding]:
    types = list(load_units(store))
    rows = [_row(units, settings) for units in types]
    store.write(UNIT_REPLACEMENT, rows)
    used = [(settings.for_type(units.name), {"replace_per_unit"}) for units in types]
    findings = check_default_costs("unit_costs_are_stated", used)
    if gone := [units.name for units in types if not units.counts.sum()]:
        message = f"Every unit of {listed(gone)} has failed, so there is none in service to forecast."
        findings.append(Finding("units_are_in_service", message, "note"))
    beyond = [own.name for own, row in zip(types, rows, strict=True) if row["replacement_age_years"] > own.oldest_seen]
    if beyond:
        message = (
            f"The best replacement age of {listed(beyond)} lies beyond the oldest unit on record, so it rests on the "
            "curve alone. Look at it again as the units grow older."
        )
        findings.append(Finding("age_is_within_the_records", message))
    return findings


def _price(own: TypeSettings) -> float:
    costs = own.costs
    return costs.replace_per_unit or costs.job + costs.replace_per_km * (own.policy.segment_km or TENTH_OF_A_MILE)


def _row(units: Units, settings: Settings) -> dict[str, Any]:
    own = settings.for_type(units.name)
    price, failure, rate = _price(own), own.costs.failure, own.costs.discount_rate
    best = best_replacement_age(units.fit.model, price, failure, rate)
    drawn = [best_replacement_age(model, price, failure, rate).age_years for model in units.drawn_models(settings)]
    tail = (1 - own.hazard.confidence) / 2
    lower, upper = np.quantile(drawn, [tail, 1 - tail], method="nearest")
    ages = {
        "replacement_age_years": best.age_years,
        "lower": min(lower, best.age_years),
        "upper": max(upper, best.age_years),
        "undiscounted_age_years": best_replacement_age(units.fit.model, price, failure, 0).age_years,
    }
    return {
        "cable_type": units.name,
        "model": units.fit.model.name,
        "units": units.counts.sum(),
        "replace_cost": price,
        "failure_cost": failure,
        **{name: value if np.isfinite(value) else np.nan for name, value in ages.items()},
        "units_due": units.counts[units.ages >= best.age_years].sum(),
        "cost_per_year": best.cost_per_year,
        "never_cost_per_year": best.never_cost_per_year,
        "description": _in_words(units, best.age_years),
    }


def _in_words(units: Units, age_years: float) -> str:
    if np.isfinite(age_years):
        return f"replace a unit at age {plain(age_years)}, or when it fails"
    if units.fit.status in ("constant_rate", "no_failures"):
        return "too few units have failed to show aging, so there is no ground yet to replace one before it fails"
    return "never replace a unit before it fails"
