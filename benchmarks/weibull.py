"""The Weibull fit with bounds on 200,000 truncated records, beside SurPyval and lifelines."""

import lifelines
import numpy as np
import surpyval

from benchmarks.timing import best_of
from cable_pipeline.hazards import LifeData, fit_likelihood


def main(count=200_000):
    draw = np.random.default_rng(1)
    entry = draw.uniform(0, 50, count)
    life = 80 * ((entry / 80) ** 3 + draw.exponential(size=count)) ** (1 / 3)
    age, failed = np.minimum(life, entry + 20), life < entry + 20

    def ours():
        return fit_likelihood("weibull", LifeData.from_lifetimes(age, failed, entry_age=entry)).bounds()["shape"][0]

    peers = {
        "cable-pipeline": (7, ours),
        "SurPyval": (7, lambda: surpyval.Weibull.fit(x=age, c=(~failed).astype(int), tl=entry).params[1]),
        "lifelines": (1, lambda: lifelines.WeibullFitter().fit(age, failed, entry=entry).rho_),
    }
    results = {name: best_of(*peer) for name, peer in peers.items()}
    for name, (seconds, shape) in results.items():
        print(
            f"{name:15} {seconds:7.3f} s  {seconds / results['cable-pipeline'][0]:6.1f} times ours  shape {shape:.5f}"
        )
