"""From life data to hazards.

In: the schema `life`.
Out: each cable type's fitted hazard, each segment's risk, the forecast of failures, and its backtest.
"""
