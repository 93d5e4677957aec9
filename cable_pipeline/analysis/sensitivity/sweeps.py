"""Sensitivity: inputs varied one and two at a time."""

import functools
import itertools
import typing
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.policies.cases import COARSE, Case, load_cases
from cable_pipeline.analysis.sensitivity.alignment import Values, aligned, published_values
from cable_pipeline.analysis.sensitivity.compute import answer_all
from cable_pipeline.hazards.cable import Shift
from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.policies.batch import VARIANTS
from cable_pipeline.policies.conditions import Hidden
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.portfolio import Answer, Question, joined
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import SWEEP_RANGES, Parameter, Sensitivity
from cable_pipeline.tables.description import Table
from cable_pipeline.tables.sensitivity import SENSITIVITY, SENSITIVITY_RANKING, TWO_WAY
from cable_pipeline.warehouse.store import Store, sql_file

_COSTS = {
    "failure_cost": "failure",
    "replacement_cost": "replace_per_km",
    "discount_rate": "discount_rate",
    "repeat_rate": "repeat_rate",
}
LOST_SUPPLY_PRICES = ("failure_per_customer", "failure_per_customer_minute", "failure_per_kwh")
_SHIFTS = {"steady_rate": "steady", "onset": "onset", "doubling_time": "doubling"}
_REPEAT_RATES = [0.1, 0.2, 0.3]  # tried when the base has none, since a multiple of nothing shows nothing
_EXTRAPOLATIONS = [10.0, 25.0]
_TOLERANCE = 1e-10

Variation = tuple[tuple[str, float], ...]


def base_value(model: CableModel, parameter: str) -> float:
    if parameter == "extrapolate_years":
        return model.hazard.extrapolate_years
    if parameter == "test_cost":
        return next((price for price in model.costs.tests if price), 0.0)
    prices = [getattr(model.costs, name) for name in _prices(parameter)]
    return next((price for price in prices if price), 0.0) if prices else 1.0


def _prices(parameter: str) -> tuple[str, ...]:
    """The costs that a parameter moves together. Its value is the first of them that is not 0."""
    if parameter == "customer_cost":
        return LOST_SUPPLY_PRICES
    return (_COSTS[parameter],) if parameter in _COSTS else ()


def varied(model: CableModel, parameter: str, value: float) -> CableModel:
    """A cost moves in the same proportion for the cable that replaces this type. A hazard moves for this type alone."""
    hazard, successor = model.hazard, model.successor
    if (names := _prices(parameter)) or parameter == "test_cost":
        base = base_value(model, parameter)
        successor = successor and varied(
            successor, parameter, base_value(successor, parameter) * value / base if base else value
        )
        change: dict[str, Any]
        if names:
            change = {name: getattr(model.costs, name) / base * value for name in names} if base else {names[0]: value}
        else:
            change = {"tests": tuple(price / base * value if base else value for price in model.costs.tests)}
        return replace(model, costs=replace(model.costs, **change), successor=successor)
    if parameter in _SHIFTS:
        return replace(model, hazard=replace(hazard, change=replace(hazard.change, **{_SHIFTS[parameter]: value})))
    if parameter == "extrapolate_years":
        return replace(
            model, hazard=hazard.extrapolated(value), successor=successor and varied(successor, parameter, value)
        )
    if parameter == "failure_acceleration":
        one, more = (Shift(*np.exp(shift.logs * value)) for shift in hazard.history.shifts)
        shape = min(hazard.history.frailty_shape / max(value, 1e-9), NO_EFFECT)
        return replace(
            model, hazard=replace(hazard, history=replace(hazard.history, frailty_shape=shape, shifts=(one, more)))
        )
    successor = successor and varied(successor, parameter, value)
    return replace(
        model,
        tests=tuple(replace(test, insulation=_sharpened(test.insulation, value)) for test in model.tests),
        neutral=_sharpened(model.neutral, value),
        successor=successor,
    )


def _sharpened(hidden: Hidden, accuracy: float) -> Hidden:
    """At 0 a test says nothing, at 1 it is as stated, and at 2 it is never wrong."""
    size = len(hidden.accuracy)
    extreme = np.eye(size) if accuracy > 1 else np.full((size, size), 1 / size)
    lesson = hidden.lesson and replace(hidden.lesson, effect_logs=hidden.lesson.effect_logs * min(accuracy, 1))
    return replace(hidden, accuracy=hidden.accuracy + abs(accuracy - 1) * (extreme - hidden.accuracy), lesson=lesson)


def _values(case: Case, parameter: Any, choice: Sensitivity) -> list[float]:
    """The values to try, with the base among them; none if the input plays no part."""
    base = base_value(case.model, parameter)
    usual = _REPEAT_RATES if parameter == "repeat_rate" and not base else [base * f for f in choice.factors]
    if parameter == "extrapolate_years":
        usual = [0, *(usual if base else _EXTRAPOLATIONS)]
    tried = choice.values.get(parameter) or usual
    low, high = SWEEP_RANGES.get(parameter, (0, np.inf))
    values = sorted({base, *(float(f"{value:.12g}") for value in tried if low <= value <= high)})
    is_idle = (parameter.startswith("test_") and "test" not in case.model.actions) or (
        parameter == "customer_cost" and not (case.stock.customers.any() or case.stock.energy_kwh.any())
    )
    is_idle |= parameter == "extrapolate_years" and not np.isfinite(case.model.hazard.held_from)
    return values if len(values) > 1 and not is_idle else []


def _questions(
    case: Case, variations: list[Variation], variants: tuple[str, ...], regret: bool
) -> Iterator[tuple[list[Variation], Question]]:
    """The base comes first. A lower discount rate looks further ahead, so those variations are kept from the rest."""
    stock, standard = case.fewer_classes(COARSE), case.standard(np.array([0]), 0)
    for _, like in itertools.groupby(sorted({(), *variations}, key=lambda v: (_own_rate(v), v)), key=_own_rate):
        part = list(like)
        models = [
            functools.reduce(lambda model, change: varied(model, *change), variation, case.model) for variation in part
        ]
        yield (
            part,
            Question(
                models, stock, case.oldest, variants, case.model if regret else None, standard, tolerance=_TOLERANCE
            ),
        )


def _own_rate(variation: Variation) -> bool:
    return any(parameter == "discount_rate" for parameter, _ in variation)


def _rows(case: Case, parts: list[tuple[list[Variation], Question]], answer: Answer, published: Values) -> pd.DataFrame:
    """A row for each variation and variant."""
    rates = np.array([model.costs.discount_rate for _, question in parts for model in question.models])
    coarse = answer.present_value
    values = aligned(coarse, {variant: own[0] for variant, own in coarse.items()}, published)
    if "without_testing" in values:  # the correction cannot fade with a saving that the coarse classes lack altogether
        is_blind = [("test_accuracy", 0) in variation for part, _ in parts for variation in part]
        values["with_testing"] = np.where(is_blind, values["without_testing"], values["with_testing"])

    def yearly(difference: np.ndarray) -> np.ndarray:
        return case.levelized(difference * (difference > 100 * _TOLERANCE * coarse["repair_only"]), rates)

    return pd.concat(
        pd.DataFrame(
            {
                "variation": [variation for part, _ in parts for variation in part],
                "cable_type": case.name,
                "variant": variant,
                "levelized_per_year": case.levelized(own, rates),
                "repair_only_per_year": case.levelized(values["repair_only"], rates),
                "value_of_testing": yearly(values.get("without_testing", own) - values["with_testing"]),
                "replacement_age_years": answer.replacement_age[variant],
                "regret_per_year": yearly(answer.base_policy_value.get(variant, coarse[variant]) - coarse[variant]),
            }
        )
        for variant, own in values.items()
    )


def _variation(model: CableModel, *changes: tuple[str, float]) -> Variation:
    return tuple((parameter, value) for parameter, value in changes if value != base_value(model, parameter))


def _one_way(case: Case, choice: Sensitivity) -> list[dict[str, Any]]:
    parameters = typing.get_args(Parameter) if choice.parameters is None else dict.fromkeys(choice.parameters)
    return [
        {
            "parameter": name,
            "value": value,
            "is_base": value == base_value(case.model, name),
            "variation": _variation(case.model, (name, value)),
        }
        for name in parameters
        for value in _values(case, name, choice)
    ]


def _two_way(case: Case, choice: Sensitivity) -> list[dict[str, Any]]:
    return [
        {
            "parameter": first,
            "value": value,
            "second_parameter": second,
            "second_value": other,
            "variation": _variation(case.model, (first, value), (second, other)),
        }
        for first, second in choice.two_way
        for value, other in itertools.product(_values(case, first, choice), _values(case, second, choice))
    ]


def sweep(store: Store, settings: Settings) -> list[Finding]:
    asked = []
    for case in load_cases(store, settings):
        for table, rows, variants in (
            (SENSITIVITY, _one_way(case, settings.sensitivity), tuple(VARIANTS)),
            (TWO_WAY, _two_way(case, settings.sensitivity), ("repair_only", "with_testing")),
        ):
            if rows:
                parts = list(_questions(case, [row["variation"] for row in rows], variants, table is SENSITIVITY))
                asked.append((case, table, pd.DataFrame(rows), parts))
    answers = iter(answer_all([question for *_, parts in asked for _, question in parts], settings.operations))
    tables: dict[Table, list[pd.DataFrame]] = {SENSITIVITY: [], TWO_WAY: []}
    for case, table, labels, parts in asked:
        found = _rows(case, parts, joined([next(answers) for _ in parts]), published_values(store, case.name))
        found = found[found["variant"] == "with_testing"] if table is TWO_WAY else found
        tables[table].append(labels.merge(found, on="variation")[table.column_names])
    store.write_all(tables)
    store.build(SENSITIVITY_RANKING, sql_file("sensitivity/sensitivity_ranking"))
    return []
