"""The stage that costs every rule of age and failures (EPRI 2003)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.policies.cases import Case, load_cases
from cable_pipeline.analysis.study import first_year
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.policies.cohort_rule import project_rules
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Rule
from cable_pipeline.tables.policies import RULE_CASH_FLOWS, RULE_COSTS
from cable_pipeline.warehouse.store import Store


def cost_rules(store: Store, settings: Settings) -> list[Finding]:
    start = first_year(store)
    tables = [_rules(case, start) for case in load_cases(store, settings)]
    store.write_all({RULE_COSTS: [costs for costs, _ in tables], RULE_CASH_FLOWS: [flows for _, flows in tables]})
    return []


def _rules(case: Case, start: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rule, costs, stock = case.settings.rule, case.model.costs, case.stock
    ages = int(case.oldest) + rule.years + 2
    limits = np.r_[np.inf, np.arange(1, ages - 1)]
    at_age, at_failures = (grid.ravel() for grid in np.meshgrid(limits, [np.inf, 1, 2, 3]))
    old, new = (_rates(model.hazard, rule, ages) for model in (case.model, case.model.successor or case.model))
    weight = stock.count * stock.size(case.model.hazard)
    severity = stock.severity(costs)
    replaced, failures, utility, customer = np.zeros((4, len(at_age), rule.years))
    for group in np.unique(stock.stressor_group):
        rows = stock.stressor_group == group
        cell = np.round(stock.age[rows]).astype(int) * 4 + np.minimum(stock.failures[rows], 3)
        km = np.bincount(cell, (stock.length * stock.count)[rows], ages * 4).reshape(ages, 4)
        flows = project_rules(
            km,
            old[..., group],
            at_age,
            at_failures,
            new_rates=new[..., group],
            years=rule.years,
            segment_km=rule.segment_km,
            repeat_rate=rule.repeat_rate,
        )
        replaced += flows.km_replaced
        failures += flows.failures
        utility += flows.failures * costs.failure * np.average(severity[rows], weights=weight[rows])
        customer += flows.failures * np.average((severity * stock.customer_cost(costs))[rows], weights=weight[rows])
    capital = replaced * (costs.replace_per_km + costs.per_job / rule.segment_km)
    present = (capital + utility + customer) @ (1 + rule.discount_rate) ** -np.arange(rule.years)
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
    amounts = {
        "km_replaced": replaced,
        "failures": failures,
        "capital_cost": capital,
        "utility_cost": utility,
        "customer_cost": customer,
    }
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


def _rates(hazard: CableHazard, rule: Rule, ages: int) -> np.ndarray:
    """By age, failure class and stressor group. A fitted curve holds its repeat failures, so those are taken out."""
    one, two, more = rule.multipliers or (2, 4, 4)
    multiplied = replace(hazard, history=History("multipliers", shifts=(Shift(steady=one), Shift(steady=two))))
    rates = multiplied.expected(np.arange(ages, dtype=float), 1.0)[:, 0]
    rates = np.concatenate([rates, rates[:, 2:] * more / two], axis=1)
    return rates if hazard.fit.status == "stated" else rates / (1 + rule.repeat_rate)
