"""`python -m cable_pipeline.bundling.compile` compiles and caches the kernels of tracing and bundling."""

import numpy as np

from cable_pipeline.bundling.menu import Menu, Terms
from cable_pipeline.bundling.problem import Problem
from cable_pipeline.bundling.schedule import schedule_projects
from cable_pipeline.network.touches import touching
from cable_pipeline.network.tracing import NetworkModel, Restoration, Trace

if __name__ == "__main__":
    one, none = np.ones(1, int), np.zeros(1, int)
    Trace(NetworkModel(none, one, none, none > 0, none, none)).load_minutes(np.ones(1), Restoration(1, 1))
    jobs, ones = np.ones((1, 3)), np.ones(1)
    menu = Menu(jobs, jobs.astype(np.int8), jobs, none, ones, jobs, ones, none, ones, none - 1)
    schedule_projects(Problem(menu, touching(1, none, none), Terms(1.0, ones, 1.0)), np.ones((4, 1)), np.zeros((4, 1)))
