"""How often the yearly-totals band and schedule hold on simulated histories."""

import numpy as np

from cable_pipeline.hazards import fit_yearly_totals
from cable_pipeline.simulation.thin_records import true_yearly_failures, yearly_stock


def totals_coverage(histories=300, years=5):
    covered, held = [], []
    for seed in range(histories):
        generator = np.random.default_rng(seed)
        stock, recorded, ahead = yearly_stock(generator), range(2001, 2026), range(2026, 2026 + years)
        fit = fit_yearly_totals(
            stock, recorded, generator.poisson([true_yearly_failures(stock, year) for year in recorded])
        )
        sample, target = fit.sample(generator, 500), np.ceil(fit.expected(2025))
        covered.append(
            sample.quantile(0.025, 2026)
            <= generator.poisson(true_yearly_failures(stock, 2026))
            <= sample.quantile(0.975, 2026)
        )
        replaced = np.cumsum([km for km, _ in sample.replacement_schedule(ahead, target, 0.95)])
        held += [
            generator.poisson(true_yearly_failures(stock, year, km)) <= target
            for year, km in zip(ahead, replaced, strict=True)
        ]
    return {
        "next year's count is in the 95% band": np.mean(covered),
        "a year of the 95% schedule meets the target": np.mean(held),
    }
