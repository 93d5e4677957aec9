"""From the network model to what a failure does to supply.

In: the network model, the routes, and each segment's failure rate.
Out: the customers, customer minutes and energy that one failure of each segment costs, and the model's flaws.
"""
