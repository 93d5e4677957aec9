"""Estimates from imperfect records: outages with only a noisy point, and Liander's guessed ages."""

import numpy as np
import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.thin_records import liander_records
from tests.projects import run


def located(folder, segments=6000):
    """The share of outages linked by their point alone, and the share of those links that is wrong."""
    network = simulate_network(segments, 1)
    write_project(folder, network, 1)
    store = run(
        folder, 'inputs.outages.columns.segment_id=""', 'inputs.outages.columns.cable_type=""', until="failures"
    )
    links = store.frame("SELECT outage_id, segment_id FROM core.failures WHERE length(outage_id) = 8")
    linked = links.dropna()
    true = network.outages["segment"].to_numpy()[linked["outage_id"].str[1:].astype(int) - 1]
    return len(linked) / len(links), np.mean(linked["segment_id"].str[1:].astype(int) - 1 != true)


def liander_fits(folder, seeds):
    """The Weibull of each method on each simulated history."""
    fits = []
    for seed in seeds:
        bundled.copy_example("liander", project := folder / str(seed))
        liander_records(seed)[1].to_csv(project / "outages.csv", index=False)
        fits.append(
            run(project, 'hazard.methods=["expectation_maximization", "naive"]', until="hazard_fits")
            .frame("FROM results.hazard_parameters")
            .assign(seed=seed)
        )
    return pd.concat(fits).pivot_table("estimate", "seed", ["parameter", "method"])
