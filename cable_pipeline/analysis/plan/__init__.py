"""From policies to work within a budget.

In: each cable type's decision model and stock, and the budget.
Out: advice for each segment, the work of each year, what stays unfunded, and what other budgets would buy.
"""
