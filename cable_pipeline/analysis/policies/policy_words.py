"""A policy table in one line."""

import itertools

import numpy as np

from cable_pipeline.analysis.findings import counted
from cable_pipeline.policies.life import ACTIONS, NONE, REJUVENATE, TEST
from cable_pipeline.policies.portfolio import Solved


def in_words(solved: Solved, route: int) -> str:
    """What is done with no failures, and with the fewest failures that call for renewal, or else for a test."""
    members, action = solved.classes.members, solved.today.valued.decisions.action[0, 0]
    own = (solved.classes.route == route) & ((members.age > 0) | (members.failures == 0))

    def steps(count: int) -> str:
        rows = own & (members.failures == count)
        return _spans(members.age[rows], action[rows])

    for least in (REJUVENATE, TEST):
        if len(counts := members.failures[own & (members.failures > 0) & (action >= least)]):
            count = int(counts.min())
            if steps(count) != steps(0):
                return f"with no failure, {steps(0) or 'no work'}; after {counted(count, 'failure')}, {steps(count)}"
    return steps(0) or "never replace; repair each failure"


def _spans(ages: np.ndarray, actions: np.ndarray) -> str:
    """Each run of rising ages that has one action."""
    words = []
    for action, run in itertools.groupby(zip(actions, ages, strict=True), key=lambda state: state[0]):
        span = [age for _, age in run]
        if action == NONE:
            continue
        if span[-1] == ages[-1]:
            when = "at any age" if span[0] == ages[0] else f"from age {span[0]:g}"
        else:
            when = f"at age {span[0]:g}" if len(span) == 1 else f"at ages {span[0]:g} to {span[-1]:g}"
        words.append(f"{ACTIONS[action]} {when}")
    return ", ".join(words)
