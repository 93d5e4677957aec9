"""The stages for the two models of EPRI 2003: the age-and-failures rule, and staged decisions for one asset."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cable_pipeline.analysis.cases import Case, load_cases
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.forecasts import first_year
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.policies.cohort_rule import project_rules
from cable_pipeline.policies.staged import Choice, StagedProblem, State, solve_staged
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import Rule, Staged
from cable_pipeline.tables.decisions import DECISION_BRANCHES, DECISION_TREE, RULE_CASH_FLOWS, RULE_COSTS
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
    severity = 1 + (costs.critical_factor - 1) * stock.critical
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
        customer += (
            flows.failures
            * costs.failure_per_customer
            * np.average((severity * stock.customers)[rows], weights=weight[rows])
        )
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
    one, two, more = rule.multipliers
    multiplied = replace(hazard, history=History("multipliers", shifts=(Shift(steady=one), Shift(steady=two))))
    rates = multiplied.expected(np.arange(ages, dtype=float), 1.0)[:, 0]
    rates = np.concatenate([rates, rates[:, 2:] * more / two], axis=1)
    return rates if hazard.fit.status == "stated" else rates / (1 + rule.repeat_rate)


def decide_stages(store: Store, settings: Settings) -> list[Finding]:
    staged, nodes = settings.staged, []
    if staged:
        try:
            nodes = solve_staged(_problem(staged), State(staged.technology, staged.condition, staged.age_stages))
        except ValueError as error:
            raise InputError(f"cable.toml, staged: {error}. Complete its tables.") from None
    number = {(node.stage, node.state): at for at, node in enumerate(nodes, 1)}
    store.write(
        DECISION_TREE,
        [
            {
                "node": at,
                "stage": node.stage,
                **node.state._asdict(),
                "decision": decision or None,
                "value": value,
                "is_best": decision == (node.best or ""),
            }
            for at, node in enumerate(nodes, 1)
            for decision, value in (node.decision_values or {"": node.value}).items()
        ],
    )
    store.write(
        DECISION_BRANCHES,
        [
            {"node": at, "decision": decision, "next_node": number[node.stage + 1, state], "chance": chance}
            for at, node in enumerate(nodes, 1)
            for decision, onward in node.branches.items()
            for state, chance in onward
        ],
    )
    return []


def _problem(staged: Staged) -> StagedProblem:
    decisions, technologies = staged.decisions.values(), staged.technologies
    used = (
        (
            "technology",
            list(technologies),
            [staged.technology, *(name for d in decisions for name in (*(d.technologies or []), d.renews_to) if name)],
        ),
        (
            "condition",
            staged.conditions,
            [
                staged.condition,
                *(name for d in decisions for name in d.conditions or []),
                *(name for t in technologies.values() for name in (*t.costs, *t.chances)),
            ],
        ),
    )
    for kind, known, names in used:
        if unknown := [name for name in names if name not in known]:
            raise InputError(f'cable.toml, staged: there is no {kind} "{unknown[0]}". {suggestion(unknown[0], known)}')
    for figures in (
        *(d.cost for d in decisions),
        *(costs for t in technologies.values() for costs in t.costs.values()),
    ):
        if len(figures) not in (1, staged.stages):
            raise InputError(
                "cable.toml, staged: "
                f"the cost {figures} needs one figure, or one for each of the {staged.stages} stages."
            )
    return StagedProblem(
        staged.conditions,
        {name: Choice(**decision.model_dump()) for name, decision in staged.decisions.items()},
        {(name, condition): costs for name, own in technologies.items() for condition, costs in own.costs.items()},
        {(name, condition): rows for name, own in technologies.items() for condition, rows in own.chances.items()},
        staged.stages,
        (1 + staged.discount_rate) ** -staged.stage_years,
    )
