"""What other budgets would buy, and the least one that holds failures, or their toll, to a level."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cable_pipeline.analysis.plan.jobs import Jobs
from cable_pipeline.analysis.plan.planner import Plan, Planner
from cable_pipeline.policies.budget import Schedule
from cable_pipeline.policies.options import REPLACING

_MULTIPLES = (0, 0.25, 0.5, 1, 2, 4)
_PRECISION = 1.02


@dataclass(frozen=True)
class Goal:
    """From this year of the plan on, failures times their weight are to stay within the level."""

    weight: Callable[[Jobs], np.ndarray | float]
    level: float
    from_year: int = 0


@dataclass(frozen=True)
class Trial:
    """One way to spend one budget, the same in every year."""

    strategy: str
    budget: float
    planner: Planner
    schedule: Schedule


@dataclass
class BudgetTrials:
    """The planner's work at other budgets. Each is planned once, whatever it is tried for."""

    planner: Planner
    _planned: dict[float, Trial] = field(default_factory=dict)
    _idle: dict[tuple[int, Goal], np.ndarray] = field(default_factory=dict)

    @cached_property
    def floor(self) -> float:
        """The least budget that pays for the forced jobs."""
        return float(self.planner.committed[~self.planner.is_closed].max(initial=0))

    @cached_property
    def ceiling(self) -> float:
        return float(self.planner.unlimited_spend.max()) * (1 + 1e-9)

    @cached_property
    def typical(self) -> float:
        mean = float(self.planner.budgets.mean())
        return mean if 0 < mean < np.inf else self.ceiling / 8

    @cached_property
    def _coarse(self) -> Planner:
        return self.planner.coarse(np.full(self.planner.jobs.years, self.typical))

    def spread(self, plan: Plan) -> list[Trial]:
        """The plan from the floor to the ceiling. Its own budget is among them if that is the same in every year."""
        budgets = self.planner.budgets
        own = [float(budgets[0])] * bool(np.isfinite(budgets[0]) and np.all(budgets == budgets[0]))
        self._planned |= {budget: Trial("plan", budget, self.planner, plan.schedule) for budget in own}
        others = (self.floor, *(self.typical * multiple for multiple in _MULTIPLES), self.ceiling)
        wanted = [*own, *(budget for budget in others if self.floor <= budget <= self.ceiling)]
        return [self.planned(budget) for budget in dict.fromkeys(wanted)]

    def planned(self, budget: float) -> Trial:
        if budget not in self._planned:
            plan = self._coarse.best(np.full(self._coarse.jobs.years, budget), rough=True)
            self._planned[budget] = Trial("plan", budget, self._coarse, plan.schedule)
        return self._planned[budget]

    def yearly(self, trial: Trial, goal: Goal) -> np.ndarray:
        """A coarse planner says what its work avoids. What there is to avoid is known for the whole network."""
        for jobs in (self.planner.jobs, own := trial.planner.jobs):
            if (id(jobs), goal) not in self._idle:
                self._idle[id(jobs), goal] = jobs.failures(Schedule.empty(len(jobs.keys)), goal.weight(jobs))
        unsampled = self._idle[id(self.planner.jobs), goal] - self._idle[id(own), goal]
        return np.maximum(own.failures(trial.schedule, goal.weight(own)) + unsampled, 0)

    def peak(self, trial: Trial, goal: Goal) -> float:
        return float(self.yearly(trial, goal)[goal.from_year :].max())

    def meets(self, trial: Trial, goal: Goal) -> bool:
        return self.peak(trial, goal) <= goal.level * (1 + 1e-6)

    def least_for_plan(self, goal: Goal, tried: list[Trial], below: float = np.inf) -> Trial | None:
        """The least budget at which the plan meets the goal, unless that is sure to be over `below`."""
        if not (enough := [trial for trial in tried if self.meets(trial, goal)]):
            return None
        high = min(enough, key=lambda trial: trial.budget)
        short = max((trial.budget for trial in tried if trial.budget < high.budget), default=self.floor)
        return high if high.budget == self.floor else self._bisected(self.planned, goal, short, high, below)

    def least_for_riskiest(self, goal: Goal) -> Trial | None:
        """The same for replacing what does most towards the goal for its price, even at a loss."""
        coarse, jobs = self._coarse, self._coarse.jobs
        avoided = (jobs.classes.idle_failures[-1] - jobs.classes.failures[-1, 0, REPLACING])[jobs.of_class] * jobs.risk
        ranking = coarse.ranking(avoided * goal.weight(jobs) / jobs.price[REPLACING], jobs.age)

        def riskiest_first(budget: float) -> Trial:
            return Trial("riskiest_first", budget, coarse, coarse.in_order(ranking, np.full(jobs.years, budget)))

        if self.meets(least := riskiest_first(self.floor), goal):
            return least
        most = riskiest_first(self.floor + 1.01 * coarse.price_of_all)
        return self._bisected(riskiest_first, goal, self.floor, most) if self.meets(most, goal) else None

    def confirmed(self, trial: Trial | None, goal: Goal) -> Trial | None:
        """Trials are planned roughly. This raises one's budget until the plan that a run would give meets the goal."""
        if trial is None or self._coarse is not self.planner:
            return trial
        for budget in trial.budget * _PRECISION ** np.array([0, 1, 2, 4, 8, 16]):
            planner = replace(self.planner)
            exact = Trial("plan", budget, planner, planner.best(np.full(planner.jobs.years, budget)).schedule)
            if self.meets(exact, goal):
                return exact
        return None

    def _bisected(
        self, at: Callable[[float], Trial], goal: Goal, low: float, high: Trial, below: float = np.inf
    ) -> Trial | None:
        """Between a budget that misses the goal and a trial that meets it; None once it is sure to be over `below`."""
        low = max(low, high.budget * 1e-6)
        while low < below and high.budget > low * _PRECISION:
            middle = at(float(np.sqrt(low * high.budget)))
            low, high = (low, middle) if self.meets(middle, goal) else (middle.budget, high)
        return high if low < below else None


def budget_curve(trials: BudgetTrials, plan: Plan) -> list[dict[str, Any]]:
    """A row for each budget tried. The plan does only work that pays, which may never hold failures level."""
    level = Goal(lambda _: 1.0, trials.planner.jobs.idle_failures[0])
    curve, riskiest = trials.spread(plan), trials.least_for_riskiest(level)
    planned = trials.least_for_plan(level, curve, riskiest.budget if riskiest else np.inf)
    least = min(filter(None, (planned, riskiest)), key=lambda trial: trial.budget, default=None)
    if least and not any(trial is least for trial in curve):
        curve.append(least)
    return [
        {
            "strategy": trial.strategy,
            "annual_budget": trial.budget,
            "spend": trial.planner.spend_by_year(trial.schedule).sum(),
            "saving": (saving := trial.planner.saving(trial.schedule)),
            "lifecycle_cost": trials.planner.jobs.idle_cost - saving,
            "failures": trials.yearly(trial, level).sum(),
            "peak_failures": trials.peak(trial, level),
            "holds_failures": trials.meets(trial, level),
            "is_least_that_holds": trial is least,
        }
        for trial in curve
    ]
