"""From hazards and costs to policies, with no limit on the budget.

In: each cable type's hazard and stock, and the costs.
Out: when to test, rejuvenate or replace, what that costs, the best rule of age and failures, and staged decisions.
"""
