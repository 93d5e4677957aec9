"""The named scenarios, each solved and planned like the base."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.cases import load_cases
from cable_pipeline.analysis.compute import answer_all
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan import make_planner
from cable_pipeline.analysis.planner import yearly_budgets
from cable_pipeline.policies.batch import VARIANTS
from cable_pipeline.policies.portfolio import Question
from cable_pipeline.settings import Settings
from cable_pipeline.tables.decisions import SCENARIO_PLANS, SCENARIOS
from cable_pipeline.warehouse.store import Store, sql_file


def compare_scenarios(store: Store, settings: Settings) -> list[Finding]:
    if not settings.scenarios:
        store.write_all({SCENARIOS: [], SCENARIO_PLANS: []})
        return []
    deciding = ("costs", "policy", "experts")
    policies = {settings.digest(deciding): store.frame(sql_file("results/base_policies"))}
    rows, plans = (
        [policies[settings.digest(deciding)].assign(scenario="base")],
        [store.frame(sql_file("results/base_plan"))],
    )
    base_first = store.frame(
        "SELECT segment_key FROM results.work_plan WHERE year = (SELECT min(year) FROM results.plan_years)"
    )["segment_key"]
    for name in settings.scenarios:
        scenario = Settings.model_validate(settings.in_scenario(name))
        if (digest := scenario.digest(deciding)) not in policies:
            policies[digest] = _policies(store, scenario)
        rows.append(policies[digest].assign(scenario=name))
        if planner := make_planner(store, scenario)[0]:
            jobs, plan = planner.jobs, planner.best(yearly_budgets(scenario.budget)).schedule
            first, saving = jobs.keys[plan.year == 0], jobs.saving(plan).sum()
            plans.append(
                pd.DataFrame(
                    [
                        {
                            "scenario": name,
                            "first_year_jobs": len(first),
                            "first_year_cost": planner.spend_by_year(plan)[0],
                            "shared_with_base": base_first.isin(first).mean() if len(base_first) else np.nan,
                            "failures": jobs.failures(plan).sum(),
                            "lifecycle_cost": jobs.idle_cost - saving,
                            "saving": saving,
                        }
                    ]
                )
            )
    store.write_all({SCENARIOS: rows, SCENARIO_PLANS: plans})
    return []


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
