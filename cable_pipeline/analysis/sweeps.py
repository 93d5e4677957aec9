"""Sensitivity: inputs varied one and two at a time, and the named scenarios."""

import itertools
import typing
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.cases import Case, load_cases
from cable_pipeline.analysis.compute import answer_all
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan import make_planner
from cable_pipeline.analysis.planner import yearly_budgets
from cable_pipeline.hazards.cable import Shift
from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.policies.batch import VARIANTS
from cable_pipeline.policies.model import CableModel, Hidden
from cable_pipeline.policies.portfolio import Answer, Question
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import SWEEP_RANGES, Parameter, Sensitivity
from cable_pipeline.tables.decisions import SCENARIO_PLANS, SCENARIOS, SENSITIVITY, SENSITIVITY_RANKING, TWO_WAY
from cable_pipeline.warehouse.store import Store, sql_file

_COSTS = {
    "failure_cost": "failure", "customer_cost": "failure_per_customer", "replacement_cost": "replace_per_km", "test_cost": "test",
    "discount_rate": "discount_rate", "repeat_rate": "repeat_rate",
}  # fmt: skip
_SHIFTS = {"steady_rate": "steady", "onset": "onset", "doubling_time": "doubling"}
_REPEAT_RATES = [0.1, 0.2, 0.3]  # tried when the base has none, since a multiple of nothing shows nothing
_TOLERANCE = 1e-9

Variation = tuple[tuple[str, float], ...]


def base_value(model: CableModel, parameter: str) -> float:
    return getattr(model.costs, _COSTS[parameter]) if parameter in _COSTS else 1.0


def varied(model: CableModel, parameter: str, value: float) -> CableModel:
    """A cost moves in the same proportion for the cable that replaces this type. A hazard moves for this type alone."""
    hazard, successor = model.hazard, model.successor
    if parameter in _COSTS:
        base = base_value(model, parameter)
        successor = successor and varied(successor, parameter, base_value(successor, parameter) * value / base if base else value)
        return replace(model, costs=replace(model.costs, **{_COSTS[parameter]: value}), successor=successor)
    if parameter in _SHIFTS:
        return replace(model, hazard=replace(hazard, change=replace(hazard.change, **{_SHIFTS[parameter]: value})))
    if parameter == "failure_acceleration":
        one, more = (Shift(*np.exp(shift.logs * value)) for shift in hazard.history.shifts)
        shape = min(hazard.history.frailty_shape / max(value, 1e-9), NO_EFFECT)
        return replace(model, hazard=replace(hazard, history=replace(hazard.history, frailty_shape=shape, shifts=(one, more))))
    successor = successor and varied(successor, parameter, value)
    return replace(model, insulation=_sharpened(model.insulation, value), neutral=_sharpened(model.neutral, value), successor=successor)


def _sharpened(hidden: Hidden, accuracy: float) -> Hidden:
    """At 0 a test says nothing, at 1 it is as stated, and at 2 it is never wrong."""
    size = len(hidden.accuracy)
    extreme = np.eye(size) if accuracy > 1 else np.full((size, size), 1 / size)
    return replace(hidden, accuracy=hidden.accuracy + abs(accuracy - 1) * (extreme - hidden.accuracy))


def _values(model: CableModel, parameter: Any, choice: Sensitivity) -> list[float]:
    """The values to try, with the base among them; none if the input plays no part."""
    base = base_value(model, parameter)
    tried = choice.values.get(parameter) or (_REPEAT_RATES if parameter == "repeat_rate" and not base else [base * f for f in choice.factors])
    low, high = SWEEP_RANGES.get(parameter, (0, np.inf))
    values = sorted({base, *(float(f"{value:.12g}") for value in tried if low <= value <= high)})
    return values if len(values) > 1 and ("test" in model.actions or not parameter.startswith("test_")) else []


def _ask(settings: Settings, asked: list[tuple[Case, list[Variation], tuple[str, ...], bool]]) -> list[pd.DataFrame]:
    """For each case, a row for each variation and variant."""
    questions, parts = [], []
    for at, (case, variations, variants, with_regret) in enumerate(asked):
        stock, standard = case.portfolio(), case.standard(np.array([0]), 0)
        # A lower discount rate looks further ahead, which should not touch the other variations.
        for _, like in itertools.groupby(sorted(set(variations), key=lambda v: (_own_rate(v), v)), key=_own_rate):
            part, models = list(like), []
            for variation in part:
                models.append(case.model)
                for parameter, value in variation:
                    models[-1] = varied(models[-1], parameter, value)
            questions.append(Question(models, stock, case.oldest, variants, case.model if with_regret else None, standard, tolerance=_TOLERANCE))
            parts.append((at, part))
    tables: list[list[pd.DataFrame]] = [[] for _ in asked]
    for (at, part), question, answer in zip(parts, questions, answer_all(questions, settings.operations), strict=True):
        tables[at] += [_rows(asked[at][0], part, question, answer, variant) for variant in question.variants]
    return [pd.concat(frames, ignore_index=True) for frames in tables]


def _own_rate(variation: Variation) -> bool:
    return any(parameter == "discount_rate" for parameter, _ in variation)


def _rows(case: Case, variations: list[Variation], question: Question, answer: Answer, variant: str) -> pd.DataFrame:
    rates = np.array([model.costs.discount_rate for model in question.models])
    values = answer.present_value
    testing = values.get("without_testing", values["with_testing"]) - values["with_testing"]
    regret = answer.base_policy_value.get(variant, values[variant]) - values[variant]
    noise = 100 * _TOLERANCE * values[variant]
    return pd.DataFrame({
        "variation": variations, "cable_type": case.name, "variant": variant, "present_value": values[variant],
        "levelized_per_year": case.levelized(values[variant], rates), "value_of_testing": case.levelized(testing * (testing > noise), rates),
        "replacement_age_years": answer.replacement_age[variant], "regret_per_year": case.levelized(regret * (regret > noise), rates),
    })


def _variation(model: CableModel, *changes: tuple[str, float]) -> Variation:
    return tuple((parameter, value) for parameter, value in changes if value != base_value(model, parameter))


def sweep(store: Store, settings: Settings) -> list[Finding]:
    choice, asked, labels = settings.sensitivity, [], []
    parameters = typing.get_args(Parameter) if choice.parameters is None else dict.fromkeys(choice.parameters)
    for case in load_cases(store, settings):
        model = case.model
        one_way = [
            {"parameter": name, "value": value, "is_base": value == base_value(model, name), "variation": _variation(model, (name, value))}
            for name in parameters for value in _values(model, name, choice)
        ]
        two_way = [
            {"parameter": first, "value": a, "second_parameter": second, "second_value": b, "variation": _variation(model, (first, a), (second, b))}
            for first, second in choice.two_way for a in _values(model, first, choice) for b in _values(model, second, choice)
        ]
        for table, rows, variants in ((SENSITIVITY, one_way, tuple(VARIANTS)), (TWO_WAY, two_way, ("repair_only", "with_testing"))):
            if rows:
                asked.append((case, [row["variation"] for row in rows], variants, table is SENSITIVITY))
                labels.append((table, pd.DataFrame(rows)))
    tables: dict[Any, list[pd.DataFrame]] = {SENSITIVITY: [], TWO_WAY: []}
    for (table, label), found in zip(labels, _ask(settings, asked), strict=True):
        if table is TWO_WAY:
            repairing = found.loc[found["variant"] == "repair_only", "levelized_per_year"].to_numpy()
            found = found[found["variant"] == "with_testing"].assign(repair_only_per_year=repairing)
        tables[table].append(label.merge(found, on="variation")[table.column_names])
    store.write_all(tables)
    store.build(SENSITIVITY_RANKING, sql_file("results/sensitivity_ranking"))
    return []


def compare_scenarios(store: Store, settings: Settings) -> list[Finding]:
    scenarios = {"base": settings} | {name: Settings.model_validate(settings.in_scenario(name)) for name in settings.scenarios}
    policies, plans, base_first = [], [], np.zeros(0, int)
    for name, scenario in scenarios.items() if settings.scenarios else ():
        found = _ask(settings, [(case, [()], tuple(VARIANTS), False) for case in load_cases(store, scenario)])
        policies += [rows.assign(scenario=name)[SCENARIOS.column_names] for rows in found]
        if planner := make_planner(store, scenario)[0]:
            jobs, plan = planner.jobs, planner.best(yearly_budgets(scenario.budget)).schedule
            first, saving = jobs.keys[plan.year == 0], jobs.saving(plan).sum()
            base_first = first if name == "base" else base_first
            plans.append({
                "scenario": name, "first_year_jobs": len(first), "first_year_cost": planner.spend_by_year(plan)[0],
                "shared_with_base": np.isin(base_first, first).mean() if len(base_first) else None,
                "failures": jobs.failures(plan).sum(), "lifecycle_cost": jobs.idle_cost - saving, "saving": saving,
            })
    store.write_all({SCENARIOS: policies, SCENARIO_PLANS: plans})
    return []
