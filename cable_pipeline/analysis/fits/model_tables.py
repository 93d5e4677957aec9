"""The tables that describe the model that decisions use: its curves, their weights, and its other terms."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cable_pipeline.analysis.fits.decision_curves import without_forgetting
from cable_pipeline.analysis.fits.factors import UNDATED
from cable_pipeline.analysis.fits.fit_tables import BASIS, ages_to_quote, rates_in_words
from cable_pipeline.analysis.fits.model import Model
from cable_pipeline.analysis.fits.type_hazards import TypeHazard
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.cable import CableHazard
from cable_pipeline.hazards.draws import draw_hazards
from cable_pipeline.hazards.support import Term
from cable_pipeline.settings import Settings
from cable_pipeline.tables import fits as described
from cable_pipeline.tables.description import Table

_DRAWS = 1000
_YEARS_ON = 15
_PLAUSIBLE_WEIGHT = 0.05
_RANKS = ("first failure", "second failure", "later failures")


def model_tables(model: Model, settings: Settings) -> dict[Table, Any]:
    hazards, years = model.hazards.values(), model.years
    return {
        described.DECISION_HAZARDS: [_hazard_row(own) for own in hazards],
        described.DECISION_CURVES: [_curve(own, model, settings) for own in hazards],
        described.MODEL_WEIGHTS: [row for own in hazards for row in _weight_rows(own)],
        described.MODEL_TERMS: [
            *_shared_terms(model, settings),
            *(row for own in hazards for row in _own_terms(own, model)),
        ],
        described.YEAR_FACTORS: pd.DataFrame(
            {
                "year": years.years,
                "observed_failures": years.observed,
                "expected_failures": years.expected,
                "factor": years.factors(years.years),
            }
        ),
        described.GROUP_FRAILTIES: pd.DataFrame(
            {"group_id": model.groups.names, "factor": model.groups.frailty.factors}
        )
        if model.groups
        else [],
    }


def ordinary_rates(hazard: CableHazard, ages: np.ndarray) -> np.ndarray:
    """Of cable in ordinary service with no failure on record."""
    return hazard.expected(ages, 1.0, at_start=True)[:, 0, 0, 0]


def _hazard_row(own: TypeHazard) -> dict[str, Any]:
    curve, hazard = own.curve, own.hazard
    weighted = [member for member in curve.weighed if member.weight]
    if curve.basis == "average" and len(weighted) > 1:
        basis = f"average of {len(weighted)} models"
    else:
        basis = BASIS.get(curve.basis, curve.fit.model.name.replace("_", " "))
    corrected = ", corrected for forgotten cable" if curve.is_adjusted and own.records.forgotten.forgetting else ""
    ages = ages_to_quote(
        own.covered_years, is_fitted=curve.fit.method not in ("stated", "prior") and curve.basis != "borrowed"
    )
    return {
        "cable_type": own.records.name,
        "basis": curve.basis,
        "failures": curve.fit.failures,
        "covered_to_years": own.covered_years[1],
        "held_from_years": hazard.held_from if np.isfinite(hazard.held_from) else None,
        "length_exponent": hazard.length_exponent,
        "description": f"{rates_in_words(ages, ordinary_rates(hazard, ages), 'km')} ({basis}{corrected})",
    }


def curve_with_band(hazard: CableHazard, ages: np.ndarray, name: str, settings: Settings) -> dict[str, np.ndarray]:
    rates, tail = ordinary_rates(hazard, ages), (1 - settings.for_type(name).hazard.confidence) / 2
    ratios = draw_hazards(hazard, generator_for(settings, "curve", name), _DRAWS).log_ratios(ages)
    lower, upper = np.exp(np.quantile(ratios, [tail, 1 - tail], axis=0))
    return {"failures_per_km_year": rates, "lower": rates * np.minimum(lower, 1), "upper": rates * np.maximum(upper, 1)}


def _curve(own: TypeHazard, model: Model, settings: Settings) -> pd.DataFrame:
    (first, last), hazard, name = own.covered_years, own.hazard, own.records.name
    ages = np.arange(1, np.ceil(max(last + 30, 80)) + 1)
    curve, held = curve_with_band(hazard, ages, name, settings), np.minimum(ages, hazard.held_from)
    rates = curve["failures_per_km_year"]
    per_curve = rates / np.maximum(hazard.fit.model.hazard(held), 1e-300)
    plausible = [m.fit.model.hazard(held) * per_curve for m in own.curve.weighed if m.weight >= _PLAUSIBLE_WEIGHT] or [
        rates
    ]
    uncorrected = None
    if own.curve.basis in ("average", "chosen") and own.records.forgotten.forgetting:
        uncorrected = without_forgetting(model.adjustment.types[name])
    return pd.DataFrame(
        {
            "cable_type": name,
            "age_years": ages,
            **curve,
            "lowest_model": np.min(plausible, axis=0),
            "highest_model": np.max(plausible, axis=0),
            "uncorrected": uncorrected.fit.model.hazard(held) * per_curve if uncorrected else np.nan,
            "is_covered": (ages >= first) & (ages <= last),
        }
    )


def _weight_rows(own: TypeHazard) -> Iterator[dict[str, Any]]:
    ages = own.covered_years[1] + np.array([0, _YEARS_ON])
    for member in own.curve.weighed:
        at_oldest, years_on = member.fit.model.hazard(ages) * own.hazard.level
        yield {
            "cable_type": own.records.name,
            "model": member.fit.model.name,
            "weight": member.weight,
            "aic": member.fit.aic,
            "parameters": ", ".join(
                f"{name} {value:.4g}" for name, value in member.fit.model.parameters.items() if value
            ),
            "rate_at_oldest": at_oldest,
            "rate_15_years_on": years_on,
        }


def _bounds(term: Term, confidence: float) -> np.ndarray:
    return term.estimate + ndtri(0.5 + confidence / 2) * term.error * np.array([0, -1, 1])


def _row(term: str, values: np.ndarray | list[float], support: float, applied: float, meaning: str) -> dict[str, Any]:
    estimates = dict(zip(("estimate", "lower", "upper"), values, strict=False))
    return {"cable_type": None, "term": term, **estimates, "support": support, "applied": applied, "meaning": meaning}


def _shared_terms(model: Model, settings: Settings) -> Iterator[dict[str, Any]]:
    length, confidence, stated = model.adjustment.length, settings.hazard.confidence, settings.hazard.length_exponent
    if length.error:
        meaning = "A segment's failures grow with its length to this power."
        yield _row(
            "length_exponent", 1 + _bounds(length, confidence), length.support, stated or 1 + length.applied, meaning
        )
    if model.groups and (variance := model.groups.frailty.variance).error:
        meaning = f"Variance of the frailty that cable shares by {settings.hazard.shared_by}."
        yield _row("shared_frailty", _bounds(variance, confidence).clip(0), variance.support, variance.applied, meaning)
    if (years := model.years).support:
        meaning = "Standard deviation of a calendar year's factor."
        yield _row("year_spread", [years.spread], years.support, years.spread * years.support**0.5, meaning)
        yield _row(
            "coming_level", [years.level], 1, years.level, "Factor on the next years, against the recorded ones."
        )


def _own_terms(own: TypeHazard, model: Model) -> Iterator[dict[str, Any]]:
    if not own.curve.is_adjusted:
        return
    name, forgotten = own.records.name, own.records.forgotten
    rows = [
        _row(
            f"factor:{factor.name}",
            np.exp(_bounds(term, own.records.settings.hazard.confidence)),
            term.support,
            np.exp(term.applied),
            "Factor on cable whose date is estimated." if factor == UNDATED else "Factor on such cable.",
        )
        for factor, term in model.adjustment.types[name].sizes.terms.items()
    ]
    if forgotten.forgetting:
        source = "as stated" if forgotten.is_stated else "from the outages"
        rows += [
            _row(
                f"forgotten_after_{rank}",
                [chance],
                1,
                chance,
                f"Chance of being replaced and forgotten after the {words}, {source}.",
            )
            for rank, (words, chance) in enumerate(zip(_RANKS, forgotten.forgetting.chances, strict=True), 1)
        ]
    yield from (row | {"cable_type": name} for row in rows)
