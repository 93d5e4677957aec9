"""The stage that costs every rule of age and failures (EPRI 2003)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.policies.cases import Case, load_cases
from cable_pipeline.analysis.study import first_year
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.policies.batch import Batch
from cable_pipeline.policies.classes import Segments, classify
from cable_pipeline.policies.cohort_rule import FAILURE_CLASSES, Unworked, apply_rules, by_outlook, by_stated_rates
from cable_pipeline.policies.model import CableModel, Conventions, Costs
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Rule
from cable_pipeline.tables.policies import RULE_CASH_FLOWS, RULE_COSTS
from cable_pipeline.warehouse.store import Store

_MOST_CLASSES = 6000
_WEIGHTED = ("failures", "utility_cost", "customer_cost")


@dataclass(frozen=True)
class _Group:
    """The cable under one set of stressors. Its failures are weighted in each way of `_WEIGHTED`."""

    stock: Unworked
    new_km: Unworked
    segment_km: float


def cost_rules(store: Store, settings: Settings) -> list[Finding]:
    start, cases = first_year(store), load_cases(store, settings)
    tables = [_rules(case, start) for case in cases]
    store.write_all({RULE_COSTS: [costs for costs, _ in tables], RULE_CASH_FLOWS: [flows for _, flows in tables]})
    idle = [
        f"rule.{key}"
        for key in ("segment_km", "repeat_rate")
        if any(
            not own.multipliers and getattr(own, key) != getattr(Rule(), key)
            for own in (case.settings.rule for case in cases)
        )
    ]
    message = (
        f"The rule follows the fitted failure history, in which {listed(idle)} plays no part. "
        "For the steps of EPRI 2003, set rule.multipliers = [2, 4, 4]."
    )
    findings = [Finding("rule_settings_apply", message)] * bool(idle)
    if stated := [case.name for case in cases if case.settings.rule.multipliers]:
        message = (
            f"The age-and-failures rule for {listed(stated)} follows rule.multipliers and not the fitted failure "
            "history, so it can expect far more or fewer failures than the forecast. Without that key they agree."
        )
        findings.append(Finding("rule_settings_apply", message, "note"))
    return findings


def _rules(case: Case, start: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rule, costs = case.settings.rule, case.model.costs
    limits = np.r_[np.inf, np.arange(1, int(case.oldest) + rule.years + 1)]
    at_age, at_failures = (grid.ravel() for grid in np.meshgrid(limits, [np.inf, 1, 2, 3]))
    amounts = {name: np.zeros((len(at_age), rule.years)) for name in ("km_replaced", "capital_cost", *_WEIGHTED)}
    for group in _by_multipliers(case, rule.multipliers) if rule.multipliers else _by_fitted_history(case):
        flows = apply_rules(group.stock, group.new_km, at_age, at_failures)
        amounts["km_replaced"] += flows.km_replaced
        amounts["capital_cost"] += flows.km_replaced * (costs.replace_per_km + costs.per_job / group.segment_km)
        for name, weighted in zip(_WEIGHTED, flows.failures, strict=True):
            amounts[name] += weighted
    cash = amounts["capital_cost"] + amounts["utility_cost"] + amounts["customer_cost"]
    present = cash @ (1 + rule.discount_rate) ** -np.arange(rule.years)
    best = int(np.argmax(present <= present.min() * (1 + 1e-12)))
    rules = pd.DataFrame(
        {
            "cable_type": case.name,
            "replace_at_age_years": at_age,
            "replace_at_failures": at_failures,
            "present_value": present,
            "is_best": np.arange(len(present)) == best,
        }
    ).replace(np.inf, np.nan)
    return rules, pd.concat(
        pd.DataFrame(
            {
                "cable_type": case.name,
                "rule": label,
                "year": start + np.arange(rule.years),
                **{name: flow[at] for name, flow in amounts.items()},
            }
        )
        for label, at in (("best", best), ("never", 0))
    )


def _weights(segments: Segments, costs: Costs) -> np.ndarray:
    """By each of `_WEIGHTED`, and segment."""
    severity = segments.severity(costs)
    return np.array([np.ones(len(segments)), severity * costs.failure, severity * segments.customer_cost(costs)])


def _by_fitted_history(case: Case) -> Iterator[_Group]:
    """Each segment as the policy sees it, but year by year. New cable is laid in segments of the group's mean."""
    years, model = case.settings.rule.years, _yearly(case.model)
    members = classify(case.stock, model, _MOST_CLASSES, _MOST_CLASSES).members
    old, new = Batch([model], case.oldest, years), Batch([_yearly(model.successor or model)], 0, years)
    repeats = np.array([1, 1 + model.costs.repeat_rate, 1 + model.costs.repeat_rate])[:, None]
    for group in np.unique(members.stressor_group):
        own = members[members.stressor_group == group]
        weights, length = _weights(own, model.costs) * repeats, float(np.average(own.length, weights=own.count))
        fresh = Segments.standard(length, stressor_group=group, count=1 / length)
        usual = np.average(weights, axis=1, weights=own.count * own.size(model.hazard), keepdims=True)
        yield _Group(
            by_outlook(old.without_work(own, years), own, weights),
            by_outlook(new.without_work(fresh, years), fresh, usual),
            length,
        )


def _yearly(model: CableModel) -> CableModel:
    own = model.conventions
    most = max(own.max_failures, FAILURE_CLASSES - 1)
    return replace(model, conventions=Conventions(1, own.test_holds_years, most, own.oldest_age_years))


def _by_multipliers(case: Case, multipliers: list[float]) -> Iterator[_Group]:
    rule, stock = case.settings.rule, case.stock
    ages = int(case.oldest) + rule.years + 2
    old, new = (
        _rates(model.hazard, multipliers, rule, ages) for model in (case.model, case.model.successor or case.model)
    )

    def unworked(km: np.ndarray, rates: np.ndarray, weights: np.ndarray) -> Unworked:
        found = by_stated_rates(km, rates, rule.years, rule.segment_km, rule.repeat_rate)
        return replace(found, failures=np.multiply.outer(weights, found.failures))

    for group in np.unique(stock.stressor_group):
        own = stock[stock.stressor_group == group]
        cell = np.round(own.age).astype(int) * FAILURE_CLASSES + np.minimum(own.failures, FAILURE_CLASSES - 1)
        km = np.bincount(cell, own.length * own.count, ages * FAILURE_CLASSES).reshape(ages, FAILURE_CLASSES)
        usual = np.average(_weights(own, case.model.costs), axis=1, weights=own.count * own.size(case.model.hazard))
        yield _Group(
            unworked(km, old[..., group], usual),
            unworked(np.eye(1, FAILURE_CLASSES), new[..., group], usual),
            rule.segment_km,
        )


def _rates(hazard: CableHazard, multipliers: list[float], rule: Rule, ages: int) -> np.ndarray:
    """By age, failure class and stressor group. A fitted curve holds its repeat failures, so those are taken out."""
    one, two, more = multipliers
    multiplied = replace(hazard, history=History("multipliers", shifts=(Shift(steady=one), Shift(steady=two))))
    rates = multiplied.expected(np.arange(ages, dtype=float), 1.0)[:, 0]
    rates = np.concatenate([rates, rates[:, 2:] * more / two], axis=1)
    return rates if hazard.fit.status == "stated" else rates / (1 + rule.repeat_rate)
