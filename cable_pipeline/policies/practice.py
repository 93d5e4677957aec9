"""A policy stated as a rule of thumb, such as today's practice, costed by the same solver as the optimum."""

from dataclasses import dataclass

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.batch import VARIANTS, Batch
from cable_pipeline.policies.classes import Classes
from cable_pipeline.policies.induction import Decisions
from cable_pipeline.policies.model import CableModel
from cable_pipeline.policies.outlook import NONE, REJUVENATE, REPLACE, TEST, Outlook
from cable_pipeline.policies.portfolio import Solved
from cable_pipeline.policies.stationary import Policy, Problem, solve


@dataclass(frozen=True)
class Practice:
    """Do the work at an age, at a count of failures, or after a bad test. What cannot be rejuvenated is replaced."""

    rejuvenates: bool = False
    at_age: float = np.inf
    at_failures: float = np.inf
    test_from_age: float = np.inf
    act_on: tuple[bool, ...] = (False, False, True, True)  # by insulation outcome
    test_kind: str | None = None  # where that does not suit, the first kind

    def decisions(
        self, model: CableModel, outlook: Outlook, age_years: Array, past_failures: Array, may_rejuvenate: Array
    ) -> Decisions:
        shape = outlook.failures.shape
        count = past_failures + np.arange(shape[1])[:, None]
        due = np.broadcast_to((age_years >= self.at_age - 1e-9)[:, None] | (count >= self.at_failures - 1e-9), shape)
        work = np.broadcast_to(np.where(may_rejuvenate & self.rejuvenates, REJUVENATE, REPLACE), (shape[0], shape[2]))
        action = np.where(due, work[:, None], NONE)
        if not outlook.tests:
            return Decisions(action, work)
        offered, outcomes = outlook.tests.chance.shape[:2]
        tested = outlook.tests.allowed & (age_years[:offered] >= self.test_from_age - 1e-9)
        action[:offered][tested[:, None] & ~due[:offered]] = TEST
        names = [test.name for test in model.offered]
        kind = np.full((offered, *shape[1:]), names.index(self.test_kind) if self.test_kind in names else 0)
        act_on = self.act_on * len(names)
        bad = np.repeat(act_on, outcomes // len(act_on))[:, None, None]
        acts = due[: offered + outlook.tests.hold - 1, None, None] | bad
        return Decisions(action, work, acts.repeat(outlook.tests.hold, axis=1), kind)


def solve_practice(batch: Batch, classes: Classes, practice: Practice) -> Solved:
    """Follow the practice for ever, on today's segments and on all that renew them."""
    actions = VARIANTS["with_testing" if np.isfinite(practice.test_from_age) else "without_testing"]
    first, period = batch.models[0], batch.conventions.period_years

    def policy(problem: Problem, model: CableModel) -> Policy:
        def for_outlook(outlook: Outlook, may_rejuvenate: bool) -> Decisions:
            ages = np.minimum(np.arange(outlook.periods) * period, batch.conventions.oldest_age_years or np.inf)
            return practice.decisions(model, outlook, ages[:, None], np.zeros(1), np.array(may_rejuvenate))

        return Policy(
            for_outlook(problem.new, problem.rejuvenated is not None),
            for_outlook(problem.rejuvenated, problem.repeat) if problem.rejuvenated else None,
            policy(problem.successor, model.successor) if problem.successor and model.successor else None,
        )

    problem = batch.problem(classes.renewed, actions, keep_counts=True)
    renewals = solve(problem, policy(problem, first))
    past = np.floor(classes.members.failures + 1e-9)
    prospect = batch.prospect(classes, actions)
    decisions = practice.decisions(first, prospect.outlook, prospect.age * period, past, prospect.younger >= 0)
    return Solved(batch, classes, renewals, prospect, prospect.valued(renewals, decisions))
