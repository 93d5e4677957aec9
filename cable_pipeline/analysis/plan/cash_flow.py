"""The plan against repairing only, year by year, in its own years and for 50 more.

In the plan's years the flows are those of `results.plan_years`. After them neither side does any more work: each
segment that the plan renews is followed as it ages, beside the cable that would have stayed in its place.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.analysis.plan.planner import Planner
from cable_pipeline.analysis.policies.cases import Case
from cable_pipeline.policies.batch import Batch, Prospect
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.classes import Segments, classify
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.options import REJUVENATING, REPLACING, Renewed
from cable_pipeline.policies.projection import by_year
from cable_pipeline.policies.stationary import solve

_YEARS_AFTER = 50
_CLASSES, _RENEWED = 1500, 20
_RENEWALS = frozenset({"rejuvenate", "replace"})


def cash_flow(planner: Planner, plan: Schedule, cases: list[Case], discount_rate: float) -> pd.DataFrame:
    spend = np.r_[planner.spend_by_year(plan), np.zeros(_YEARS_AFTER)]
    planned = plan.planned  # the other segments are the same on both sides
    jobs, plan = planner.jobs.only(planned), plan.only(planned)
    years = jobs.years + _YEARS_AFTER
    is_first, lost_supply = plan.year == 0, jobs.failure_cost * _customers_share(cases, jobs.keys)
    weights = {
        "failures_avoided": np.ones(len(jobs.keys)),
        "avoided_cost": jobs.failure_cost,
        "avoided_customer_cost": lost_supply,
        "first_year_avoided_cost": jobs.failure_cost * is_first,
        "first_year_avoided_customer_cost": lost_supply * is_first,
    }
    flows = pd.DataFrame(avoided_by_renewal(jobs, plan, cases, np.array([*weights.values()]), years).T, columns=weights)
    no_work = Schedule.empty(len(jobs.keys))
    for name, weight in weights.items():
        flows.loc[: jobs.years - 1, name] = jobs.failures(no_work, weight) - jobs.failures(plan, weight)
    ahead = np.arange(years)
    discount = (1.0 + discount_rate) ** -ahead
    return flows.assign(
        year=planner.first_year + ahead,
        in_plan=ahead < jobs.years,
        spend=spend,
        discount_factor=discount,
        cumulative_present_value=np.cumsum((flows["avoided_cost"] - spend) * discount),
        first_year_present_value=np.cumsum(flows["first_year_avoided_cost"] * discount) - spend[0],
    )


def _customers_share(cases: list[Case], keys: np.ndarray) -> np.ndarray:
    """For these segments, the part of a failure's cost that is the value of lost supply."""
    shares = np.zeros(len(keys))
    for case in cases:
        rows = case.rows_of(keys)
        lost = case.stock[rows[rows >= 0]].customer_cost(case.model.costs)
        shares[rows >= 0] = np.divide(lost, lost + case.model.costs.failure, out=np.zeros(len(lost)), where=lost > 0)
    return shares


def avoided_by_renewal(jobs: Jobs, plan: Schedule, cases: list[Case], weights: np.ndarray, years: int) -> np.ndarray:
    """For each row of `weights` and each year, the weighted failures that the plan's renewals avoid.

    A test counts by the chance that it leads to work. That such a segment is worse than its like is left out, since
    the policy believes a result for a few years only.
    """
    planned, chances, avoided = plan.planned, jobs.shares(plan), np.zeros((len(weights), years))
    for case in cases:
        in_stock = case.rows_of(jobs.keys[planned])
        if not len(own := np.flatnonzero(in_stock >= 0)):
            continue
        followed, year_of = _follow(case.model, case.stock[in_stock[own]], years), plan.year[planned[own]]
        for year, job in itertools.product(np.unique(year_of), (REJUVENATING, REPLACING)):
            if len(at := np.flatnonzero((year_of == year) & (chances[job, own] > 0))):
                amounts = weights[:, planned[own[at]]] * followed.risk[at] * chances[job, own[at]]
                fewer = followed.avoided(job, year)
                avoided += (
                    np.array([np.bincount(followed.of_class[at], row, fewer.shape[1]) for row in amounts]) @ fewer.T
                )
    return avoided


@dataclass(frozen=True)
class _Followed:
    """Classes of planned segments that are only repaired, either as they are or after one renewal."""

    of_class: np.ndarray
    risk: np.ndarray  # by segment: its failures over its class's
    prospect: Prospect
    renewed: Renewed
    idle: np.ndarray  # failures by period and class, with no renewal
    period_years: float
    years: int

    def avoided(self, job: int, year: int) -> np.ndarray:
        """By year and class, the failures that a job in this year of the plan avoids."""
        prospect, start = self.prospect, int(year / self.period_years + 1e-9)
        after = self.renewed.replaced if job == REPLACING else self.renewed.rejuvenated
        assert after
        age = np.clip(prospect.younger[start], 0, after.failures.shape[1] - 1) if job == REJUVENATING else 0
        fewer = self.idle.copy()
        fewer[start:] -= prospect.scale * after.failures[: len(fewer) - start, age, prospect.renewal_column]
        return by_year(fewer, self.period_years, self.years) * (np.arange(self.years) >= year)[:, None]


def _follow(model: CableModel, segments: Segments, years: int) -> _Followed:
    period_years = model.conventions.period_years
    periods = int(np.ceil(years / period_years))
    classes = classify(segments, model, _CLASSES, _RENEWED, by_age=False)
    batch = Batch([model], float(segments.age.max()), years)
    renewals = solve(batch.problem(classes.renewed, _RENEWALS), tolerance=0.1)  # only their failures are used
    prospect = batch.prospect(classes, _RENEWALS)
    idle = (prospect.outlook.counts_without_work(periods - 1) * prospect.outlook.failures[:periods]).sum(axis=1)
    risk = segments.size(model.hazard) / classes.members.size(model.hazard)[classes.of_segment]
    return _Followed(classes.of_segment, risk, prospect, Renewed(renewals, periods), idle, period_years, years)
