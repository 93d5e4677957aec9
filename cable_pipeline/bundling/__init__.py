"""Choosing projects within yearly limits, on plain arrays.

A project is a connected set of segments with one job and one year, and pays a fee once. Lagrangian relaxation puts a
price on each limit in each year (`prices`). At given prices the best projects follow from a dynamic program over a
tree (`stretches`), whose value bounds what any plan can save. The years are then filled in turn (`schedule`), through
a ledger that admits nothing over a limit (`ledger`). A small case is finished as an integer program (`exact`).
"""
