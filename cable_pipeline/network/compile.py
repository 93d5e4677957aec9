"""`python -m cable_pipeline.network.compile` compiles and caches the kernels ahead of the first run."""

import numpy as np

from cable_pipeline.network.tracing import NetworkModel, Restoration, Trace

if __name__ == "__main__":
    one, none = np.ones(1, int), np.zeros(1, int)
    Trace(NetworkModel(none, one, none, none > 0, none, none)).load_minutes(np.ones(1), Restoration(1, 1))
