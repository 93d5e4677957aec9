"""The named scenarios, each solved and planned like the base."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.plan.constraints import forget_jobs, make_planner
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.policies.cases import CASE_SETTINGS, load_cases
from cable_pipeline.analysis.sensitivity.compute import answer_all
from cable_pipeline.errors import InputError
from cable_pipeline.policies.batch import VARIANTS
from cable_pipeline.policies.portfolio import Question
from cable_pipeline.settings import Settings
from cable_pipeline.tables.sensitivity import SCENARIO_PLANS, SCENARIOS
from cable_pipeline.warehouse.store import Store, sql_file

_DECIDING = ("costs", "policy", "experts", "tests")


def compare_scenarios(store: Store, settings: Settings) -> list[Finding]:
    findings = _compared(store, settings)
    forget_jobs(store)
    return findings


def _compared(store: Store, settings: Settings) -> list[Finding]:
    if not settings.scenarios:
        store.write_all({SCENARIOS: [], SCENARIO_PLANS: []})
        return []
    policies = {settings.digest(_DECIDING): store.frame(sql_file("sensitivity/base_policies"))}
    said = {message for (message,) in store.execute("SELECT message FROM quality.warnings WHERE stage = 'work_plan'")}
    rows = {"base": policies[settings.digest(_DECIDING)]}
    plans, findings = {"base": store.frame(sql_file("sensitivity/base_plan"))}, []
    for name, scenario in _sharing_jobs(settings):
        try:
            if (digest := scenario.digest(_DECIDING)) not in policies:
                policies[digest] = _policies(store, scenario)
            planner, found = make_planner(store, scenario)
            plans |= {name: _plan(store, planner)} if planner else {}
        except InputError as error:
            raise InputError(f'In the scenario "{name}": {error}') from None
        rows[name] = policies[digest]
        findings += [
            Finding("scenarios_apply", f'In the scenario "{name}": {finding.message}', finding.severity)
            for finding in (*found, *_overruled(settings, name))
            if finding.message not in said
        ]
    if store.value("SELECT count(*) FROM core.lifetimes"):
        message = (
            "Scenarios leave out the units of `lifetimes`. To try other costs on them, use `run --into` with --set."
        )
        findings.append(Finding("scenarios_apply", message))
    for table, frames in ((SCENARIOS, rows), (SCENARIO_PLANS, plans)):
        stated = (name for name in ("base", *settings.scenarios) if name in frames)
        store.write(table, [frames[name].assign(scenario=name) for name in stated])
    return findings


def _sharing_jobs(settings: Settings) -> list[tuple[str, Settings]]:
    """Only the latest jobs are at hand. So those that change only the budget come first, and like ones together."""
    scenarios = [(name, settings.for_scenario(name)) for name in settings.scenarios]

    def jobs(own: Settings) -> tuple[str, int | None, int]:
        return own.digest(CASE_SETTINGS), own.budget.years, len(own.budget.annual or [1])

    kinds = [jobs(settings), *(jobs(scenario) for _, scenario in scenarios)]
    return sorted(scenarios, key=lambda named: kinds.index(jobs(named[1])))


def _overruled(settings: Settings, name: str) -> list[Finding]:
    """A type's own value stands before a general one, even a scenario's."""
    changes = settings.scenarios[name]
    keys = [
        f"types.{cable_type}.{section}.{key}"
        for cable_type, entry in settings.types.items()
        for section, own in entry.overrides.items()
        for key in own
        if key in changes.get(section, {}) and key not in changes.get("types", {}).get(cable_type, {}).get(section, {})
    ]
    message = f"{listed(keys)} stays as in the base. To change it too, set it in the scenario."
    return [Finding("scenarios_apply", message)] * bool(keys)


def _plan(store: Store, planner: Planner) -> pd.DataFrame:
    plan = planner.best(planner.budgets).schedule
    first = planner.jobs.keys[plan.year == 0]
    base = store.frame("SELECT segment_key FROM results.work_plan WHERE year = $year", year=planner.first_year)
    spend, saving = planner.spend_by_year(plan), planner.saving(plan)
    row = {
        "years": planner.jobs.years,
        "first_year_jobs": len(first),
        "first_year_cost": spend[0],
        "shared_with_base": base["segment_key"].isin(first).mean(),
        "spend": spend.sum(),
        "failures": planner.jobs.failures(plan).sum(),
        "lifecycle_cost": planner.jobs.idle_cost - saving,
        "saving": saving,
    }
    return pd.DataFrame([row])


def _policies(store: Store, settings: Settings) -> pd.DataFrame:
    cases = load_cases(store, settings)
    questions = [
        Question([case.model], case.classes, case.oldest, tuple(VARIANTS), standard=case.standard(np.array([0]), 0))
        for case in cases
    ]
    return pd.DataFrame(
        [
            {
                "cable_type": case.name,
                "variant": variant,
                "present_value": values[0],
                "levelized_per_year": float(case.levelized(values[0])),
                "replacement_age_years": answer.replacement_age[variant][0],
            }
            for case, answer in zip(cases, answer_all(questions, settings.operations), strict=True)
            for variant, values in answer.present_value.items()
        ]
    )
