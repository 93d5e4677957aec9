"""The undated segments whose true install date would most change what is done.

Each is solved at five ages that span the doubt in its date (Gauss-Hermite nodes), weighted also by how well each age
explains its failures. The value of knowing the date is the expected cost of this year's best action over all those
ages, less that of the best action at each.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import roots_hermitenorm, softmax

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.policies.cases import Case, load_cases
from cable_pipeline.hazards.averaging import log_hazard
from cable_pipeline.policies.outlook import ACTIONS, NONE
from cable_pipeline.settings import Settings
from cable_pipeline.tables.sensitivity import DATES_TO_VERIFY
from cable_pipeline.warehouse.store import Store, sql_file

_NODES, _WEIGHTS = roots_hermitenorm(5)
_CLASSES, _RENEWED = 6000, 60


def rank_dates(store: Store, settings: Settings) -> list[Finding]:
    undated = store.frame(sql_file("sensitivity/undated_stock"))
    parts = [
        _value_of_dates(case, own, settings.operations.workers)
        for case in (load_cases(store, settings) if len(undated) else [])
        if len(own := undated[undated["cable_type"] == case.name])
    ]
    ranked = (
        pd.concat(parts).sort_values(["value_of_knowing", "segment_id"], ascending=[False, True]) if parts else None
    )
    store.write(DATES_TO_VERIFY, [] if ranked is None else ranked.assign(rank=np.arange(1, len(ranked) + 1)))
    return []


def _value_of_dates(case: Case, undated: pd.DataFrame, workers: int) -> pd.DataFrame:
    rows = np.tile(case.rows_of(undated["segment_key"].to_numpy()), len(_NODES))
    stock, hazard = case.stock[rows], case.model.hazard
    age = np.maximum(stock.age + np.outer(_NODES, undated["date_doubt_years"]).ravel(), 0.5)
    half_record = np.minimum(case.chain[0].fitted.years_on_record, np.minimum(age, stock.age)) / 2
    log_ratio = log_hazard(hazard.fit.model, age - half_record) - log_hazard(hazard.fit.model, stock.age - half_record)
    stock = replace(stock, age=age, expected=stock.expected * np.exp(log_ratio))
    shape = hazard.history.frailty_shape
    log_likelihood = stock.failures * log_ratio - (shape + stock.failures) * np.log1p(stock.expected / shape)
    chance = softmax(np.log(_WEIGHTS)[:, None] + log_likelihood.reshape(len(_NODES), -1), axis=0)

    jobs = load_jobs([replace(case, keys=case.keys[rows], stock=stock)], 1, workers, _CLASSES, _RENEWED)
    assert jobs
    choices = jobs.classes.choices[0]
    costs = ((choices - choices[NONE])[:, jobs.of_class] * jobs.scale).reshape(len(ACTIONS), len(_NODES), -1)
    unknowing = np.where(np.isfinite(costs).all(axis=1), (np.nan_to_num(costs, posinf=0) * chance).sum(axis=1), np.inf)
    knowing = costs.argmin(axis=0)
    return undated.assign(
        advice_if_younger=np.array(ACTIONS)[knowing[1]],
        advice_if_older=np.array(ACTIONS)[knowing[-2]],
        chance_of_change=(chance * (knowing != unknowing.argmin(axis=0))).sum(axis=0),
        value_of_knowing=np.round(np.maximum(unknowing.min(axis=0) - (costs.min(axis=0) * chance).sum(axis=0), 0), 2),
    )
