"""The stage that solves each type's stationary policy, costs it, and projects it."""

from typing import Any

import numpy as np
import pandas as pd

from cable_pipeline.analysis.experts import kinds_of_test
from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.policies.cases import Case, load_cases
from cable_pipeline.analysis.policies.default_costs import check_default_costs
from cable_pipeline.analysis.policies.policy_words import in_words
from cable_pipeline.analysis.study import first_year
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.cable import STRESSOR_GROUPS
from cable_pipeline.policies.batch import VARIANTS, Batch
from cable_pipeline.policies.classes import Classes
from cable_pipeline.policies.outlook import ACTIONS, NONE, REPLACE, TEST
from cable_pipeline.policies.portfolio import Portfolio, Solved, first_age
from cable_pipeline.policies.practice import Practice, solve_practice
from cable_pipeline.policies.projection import project
from cable_pipeline.settings import Settings
from cable_pipeline.settings.decisions import OwnPolicy
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import policies as described
from cable_pipeline.tables.description import Table
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, NEUTRAL_CONDITIONS
from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.store import Store

TABLES = (
    described.POLICY,
    described.TEST_RESPONSES,
    described.POLICY_SUMMARY,
    described.POLICY_COSTS,
    described.OWN_POLICY_COSTS,
    described.PROJECTION,
)
_Rows = dict[Table, list[pd.DataFrame]]


def solve_policies(store: Store, settings: Settings) -> list[Finding]:
    cases, start = load_cases(store, settings, stocked=False), first_year(store)
    solved = on_all_cores(lambda case: _solve(case, start, settings.forecast.years), cases, settings.operations.workers)
    store.write_all({table: [part for rows in solved for part in rows[table]] for table in TABLES})
    findings = check_default_costs("costs_are_stated", ((case.settings, _prices_used(case)) for case in cases))
    if any(case.settings.costs.per_job is None for case in cases):
        findings.append(
            Finding(
                "costs_are_stated",
                "costs.per_job is not set, so each job has a fixed cost equal to that of replacing 15 m.",
                "note",
            )
        )
    findings += _costs_without_effect(cases)
    if capped := [case.name for case in cases if case.oldest > (case.settings.policy.oldest_age_years or np.inf) + 1]:
        message = (
            f"Some {listed(capped)} is older than policy.oldest_age_years, and its decisions take it to be that young. "
            "Raise that key, or take it out."
        )
        findings.append(Finding("ages_are_modelled", message))
    return findings


def _costs_without_effect(cases: list[Case]) -> list[Finding]:
    findings = []
    for key, amount, column in (
        ("failure_per_customer", "customers", "customers"),
        ("failure_per_customer_minute", "customers", "customers"),
        ("failure_per_kwh", "energy_kwh", "load_kw"),
    ):
        priced = [case for case in cases if getattr(case.settings.costs, key) and len(case.stock)]
        if unserved := [case.name for case in priced if not getattr(case.stock, amount).any()]:
            message = f"costs.{key} has no effect on {listed(unserved)}: no input gives `{column}`."
            findings.append(Finding("costs_are_stated", message))
    return findings


def _prices_used(case: Case) -> set[str]:
    keys = {"test": "test", "rejuvenate": "rejuvenate_per_km", "replace": "replace_per_km"}
    used = {keys[action] for action in case.model.actions}
    if all(kind.cost is not None for kind in kinds_of_test(case.name, case.settings).values()):
        used.discard("test")
    return used


def _solve(case: Case, start: int, years: int) -> _Rows:
    batch = Batch([case.model], case.oldest)
    groups = np.unique(np.r_[0, case.stock.stressor_group])
    standard = _each_variant(batch, case.standard(groups, case.model.conventions.max_failures))
    stock = _each_variant(batch, case.classes) if len(case.stock) else {}
    rows: _Rows = {table: [] for table in TABLES}
    rows[described.POLICY] = [_policy_rows(case, solved).assign(variant=name) for name, solved in standard.items()]
    rows[described.TEST_RESPONSES] = _responses(case, standard["with_testing"])
    rows[described.POLICY_SUMMARY] = [_summary(case, standard["with_testing"], groups, _value_of_testing(case, stock))]
    if stock:
        classes = stock["with_testing"].classes
        own = {name: _own(case, batch, classes, name, stated) for name, stated in case.settings.policy.own.items()}
        rows[described.POLICY_COSTS] = [_variant_costs(case, stock)]
        rows[described.OWN_POLICY_COSTS] = [_own_costs(case, own, stock["with_testing"])] if own else []
        projected = stock | {f"own:{name}": solved for name, solved in own.items()}
        rows[described.PROJECTION] = [_projection(case, name, each, start, years) for name, each in projected.items()]
    return rows


def _each_variant(batch: Batch, classes: Classes) -> dict[str, Solved]:
    portfolio = Portfolio(batch, classes)
    return {variant: portfolio.solve(variant) for variant in VARIANTS}


def _value_of_testing(case: Case, stock: dict[str, Solved]) -> np.ndarray:
    """What the right to test saves the stock each year, by stressor group."""
    if not stock:
        return np.zeros(len(STRESSOR_GROUPS))
    members = stock["with_testing"].classes.members
    gain = stock["without_testing"].valued.value[0, 0] - stock["with_testing"].valued.value[0, 0]
    return case.levelized(
        np.bincount(members.stressor_group, np.maximum(gain, 0) * members.count, len(STRESSOR_GROUPS))
    )


def _summary(case: Case, best: Solved, groups: np.ndarray, value_of_testing: np.ndarray) -> pd.DataFrame:
    stock_km = np.bincount(case.stock.stressor_group, case.stock.length * case.stock.count, len(STRESSOR_GROUPS))
    return pd.DataFrame(
        {
            "cable_type": case.name,
            "stressors": np.array(STRESSOR_GROUPS)[groups],
            "segment_km": case.standard_km,
            "failure_cost": best.classes.renewed.failure_cost(case.model.costs),
            "stock_km": stock_km[groups],
            "replacement_age_years": first_age(best.classes, best.valued.action_now[None] == REPLACE)[0],
            "value_of_testing": value_of_testing[groups],
            "description": [in_words(best, place) for place in range(len(groups))],
        }
    )


def _variant_costs(case: Case, stock: dict[str, Solved]) -> pd.DataFrame:
    costs = _costs(case, stock, "variant")
    return costs.assign(levelized_per_period=costs["levelized_per_year"] * case.model.conventions.period_years)


def _own_costs(case: Case, own: dict[str, Solved], best: Solved) -> pd.DataFrame:
    costs = _costs(case, own, "policy")
    return costs.assign(excess_per_year=costs["levelized_per_year"] - case.levelized(best.present_value).item())


def _projection(case: Case, variant: str, solved: Solved, start: int, years: int) -> pd.DataFrame:
    period_years = case.model.conventions.period_years
    periods = int(np.ceil(years / period_years))
    year = start + period_years * np.arange(periods)
    return pd.DataFrame({"cable_type": case.name, "variant": variant, "year": year, **project(solved, periods)})


def _costs(case: Case, solved: dict[str, Solved], label: str) -> pd.DataFrame:
    values = np.array([own.present_value[0] for own in solved.values()])
    return pd.DataFrame(
        {
            "cable_type": case.name,
            label: list(solved),
            "present_value": values,
            "levelized_per_year": case.levelized(values),
        }
    )


def _own(case: Case, batch: Batch, classes: Classes, name: str, stated: OwnPolicy) -> Solved:
    place = f'cable.toml, policy.own.{name} for the type "{case.name}"'
    if (stated.at_failures or 0) > case.model.conventions.max_failures:
        raise InputError(f"{place}: at_failures is above policy.max_failures. Raise that to {stated.at_failures}.")
    kinds = {name_key(kind): kind for kind in case.settings.tests}
    if stated.test_kind and name_key(stated.test_kind) not in kinds:
        raise InputError(f'{place}: [tests] has no kind "{stated.test_kind}". {suggestion(stated.test_kind, kinds)}')
    limits: dict[str, Any] = {
        key: value for key in ("at_age", "at_failures", "test_from_age") if (value := getattr(stated, key)) is not None
    }
    practice = Practice(
        stated.action == "rejuvenate",
        act_on=tuple(outcome in stated.act_on for outcome in INSULATION_CONDITIONS),
        test_kind=kinds.get(name_key(stated.test_kind or "")),
        **limits,
    )
    solved = solve_practice(batch, classes, practice)
    if not np.isfinite(solved.present_value).all():
        raise InputError(f'{place}: it needs replacing, which policy.actions bars. Add "replace" there.')
    return solved


def _states(case: Case, solved: Solved) -> pd.DataFrame:
    members = solved.classes.members
    return pd.DataFrame(
        {
            "cable_type": case.name,
            "stressors": np.array(STRESSOR_GROUPS)[members.stressor_group],
            "age_years": members.age,
            "past_failures": members.failures,
        }
    )


def _policy_rows(case: Case, solved: Solved) -> pd.DataFrame:
    valued = solved.valued
    action = valued.action_now
    names = np.array([test.name for test in case.model.tests], object)
    return _states(case, solved).assign(
        action=np.array(ACTIONS)[action],
        present_value=valued.value[0, 0],
        test_kind=pd.array(
            np.where(action == TEST, names[valued.kind[0, 0]], None) if len(valued.kind) else [None] * len(action),
            "str",
        ),
    )


def _responses(case: Case, solved: Solved) -> list[pd.DataFrame]:
    valued = solved.valued
    decisions, tests = valued.first_decisions(1), valued.outlook.tests
    if tests is None or decisions.acts is None:
        return []
    kinds, states = case.model.offered, _states(case, solved)
    is_split = solved.batch.neutral is not None
    outcomes = [outcome for test in kinds for outcome in _outcome_names(is_split, test.sees_neutral)]
    response = np.array(ACTIONS)[np.where(decisions.acts[0, 0, :, 0], decisions.work_after(tests, 0), NONE)]
    return [
        states.assign(outcome=outcome, chance=chance, action=action, test_kind=kinds[kind].name)[
            (decisions.action[0, 0] == TEST) & (valued.kind[0, 0] == kind)
        ]
        for outcome, kind, chance, action in zip(outcomes, tests.kind, tests.chance[0], response, strict=True)
        if outcome
    ]


def _outcome_names(is_split: bool, sees_neutral: bool) -> list[str | None]:
    """In the solver's order, with None for those that this test cannot have."""
    if not is_split:
        return list(INSULATION_CONDITIONS)
    return [
        f"{insulation}/{neutral}" if sees_neutral else insulation if neutral == "good" else None
        for insulation in INSULATION_CONDITIONS
        for neutral in NEUTRAL_CONDITIONS
    ]
