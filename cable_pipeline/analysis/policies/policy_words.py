"""A policy table in one line."""

import itertools

import numpy as np

from cable_pipeline.analysis.findings import counted
from cable_pipeline.policies.outlook import ACTIONS, NONE, REJUVENATE
from cable_pipeline.policies.portfolio import Solved


def in_words(solved: Solved, renewal_class: int) -> str:
    """What is done at each count of failures, up to the first at which the oldest cable is renewed."""
    members, action = solved.classes.members, solved.valued.action_now
    own = (solved.classes.renewal_class == renewal_class) & ((members.age > 0) | (members.failures == 0))
    steps: dict[int, str] = {}
    for count in np.unique(members.failures[own]).astype(int):
        rows = own & (members.failures == count)
        if (spans := _spans(members.age[rows], action[rows])) and spans not in steps.values():
            steps[count] = spans
        if count and action[rows][-1] >= REJUVENATE:
            break
    if not any(steps):
        return steps.get(0, "never replace; repair each failure")
    after = [f"after {counted(count, 'failure')}, {spans}" for count, spans in steps.items() if count]
    return "; ".join([f"with no failure, {steps.get(0, 'no work')}", *after])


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
