"""How far the policies and the plan depend on their inputs.

In: the decision models and the plan.
Out: sweeps of one and two inputs, the named scenarios, and bands from drawing all uncertain inputs together.
"""
