"""A policy table in one line."""

import numpy as np

from cable_pipeline.policies.life import ACTIONS, REJUVENATE, REPLACE, TEST
from cable_pipeline.policies.portfolio import Solved


def in_words(solved: Solved, route: int) -> str:
    """What is done with no failures, and with the fewest failures that call for renewal, or else for a test."""
    members, action = solved.classes.members, solved.today.valued.decisions.action[0, 0]
    own = (solved.classes.route == route) & ((members.age > 0) | (members.failures == 0))

    def steps(count: int) -> str:
        ages = {
            work: members.age[own & (members.failures == count) & (action == work)]
            for work in (TEST, REJUVENATE, REPLACE)
        }
        firsts = sorted((found.min(), ACTIONS[work]) for work, found in ages.items() if len(found))
        last = max((found.max() for found in ages.values() if len(found)), default=np.inf)
        if len(firsts) == 1 and last < members.age.max():
            [(first, name)] = firsts
            if first == members.age[own & (members.failures == count)].min():  # only so early a failure is alarming
                return f"{name} if it is no older than {last:g}"
        ending = f", nothing after age {last:g}" * bool(last < members.age.max())
        return ", ".join(f"{name} from age {age:g}" for age, name in firsts) + ending

    for least in (REJUVENATE, TEST):
        if len(counts := members.failures[own & (members.failures > 0) & (action >= least)]):
            count = int(counts.min())
            return f"{steps(0) or 'no work on age alone'}; after {count} failure{'s' * (count > 1)}, {steps(count)}"
    return steps(0) or "never replace; repair each failure"
