"""How often 95% bounds cover the truth on networks with weak segments."""

from dataclasses import replace

import numpy as np

from cable_pipeline.hazards import LifeData, fit_likelihood
from cable_pipeline.simulation.network import RECORDS_END, RECORDS_START, simulate_network
from cable_pipeline.simulation.world import World


def life_data(network, cable_type):
    segments = network.segments[network.segments["cable_type"] == cable_type]
    outages = network.outages.query("cable_type == @cable_type and cause == 'insulation'")
    laid, retired = (segments[name].to_numpy("datetime64[D]") for name in ("installed_on", "retired_on"))
    entry, exit_ = (
        (day - laid).astype(float) / 365.25
        for day in (np.maximum(laid, RECORDS_START), np.fmin(retired, RECORDS_END + 1))
    )
    factors = {name: segments[name] for name in network.world.stressor_factors}
    return LifeData.from_segments(
        entry,
        exit_,
        segments["length_km"],
        segments.index.get_indexer(outages["segment"]),
        outages["age"],
        factors=factors,
    )


def coverage(networks=500, segments=6000):
    truth, hits = World().hazards["XLPE"], {"allowing for clusters": [], "ignoring clusters": []}
    for seed in range(networks):
        data = life_data(simulate_network(segments, seed), "XLPE")
        for name, variant in zip(hits, (data, replace(data, repairable=False)), strict=True):
            fit = fit_likelihood("weibull", variant)
            ranges = (fit.bounds()["shape"][1:], fit.bounds()["scale"][1:], fit.band(40.0))
            hits[name].append(
                [
                    low <= value <= high
                    for (low, high), value in zip(ranges, (truth.shape, truth.scale, truth.hazard(40)), strict=True)
                ]
            )
    return {
        name: dict(zip(("shape", "scale", "hazard at 40"), np.mean(rows, axis=0).tolist(), strict=True))
        for name, rows in hits.items()
    }
