"""How often the yearly-totals band and schedule hold, on simulated histories and on real ones."""

import numpy as np
import pandas as pd

from cable_pipeline.hazards import Vintages, fit_yearly_totals
from cable_pipeline.simulation.thin_records import true_yearly_failures, yearly_stock


def totals_coverage(histories=300, years=5, weather=0.0, drift=0.0):
    """`weather` is the deviation of each year's own log factor, and `drift` that of each step of a lasting one."""
    covered, held = [], []
    for seed in range(histories):
        generator = np.random.default_rng(seed)
        stock, recorded, ahead = yearly_stock(generator), range(2001, 2026), range(2026, 2026 + years)
        logs = generator.normal(0, weather, 25 + years) + np.cumsum(generator.normal(0, drift, 25 + years))
        factor = dict(zip((*recorded, *ahead), np.exp(logs), strict=True))

        def count(year, replaced=0.0, stock=stock, factor=factor, generator=generator):
            return generator.poisson(factor[year] * true_yearly_failures(stock, year, replaced))

        fit = fit_yearly_totals(stock, recorded, [count(year) for year in recorded])
        sample, target = fit.sample(generator, 500), np.ceil(fit.expected(2025))
        covered.append(
            [sample.quantile(0.025, year) <= count(year) <= sample.quantile(0.975, year) for year in (2026, ahead[-1])]
        )
        replaced = np.cumsum([step.length for step in sample.replacement_schedule(ahead, target, 0.95)])
        held += [count(year, km) <= target for year, km in zip(ahead, replaced, strict=True)]
    first, last = np.mean(covered, axis=0)
    return {
        "next year's count is in the 95% band": first,
        "the last year's count is in the 95% band": last,
        "a year of the 95% schedule meets the target": np.mean(held),
    }


def real_histories(folder):
    """Each type's vintages and its failures by year, from a folder with vintages.csv and yearly_failures.csv."""
    vintages, counts = (pd.read_csv(folder / f"{name}.csv") for name in ("vintages", "yearly_failures"))
    for name, rows in counts.groupby("cable_type"):
        own = vintages[vintages["cable_type"] == name].sort_values("year")
        stock = Vintages(own["year"].to_numpy(), own["length"].to_numpy(), np.zeros(len(own)))
        yield name, stock, rows.set_index("year")["failures"]


def real_backtest(folder, least_years=5):
    """A forecast 1, 3 and 10 years ahead from every year on, beside the mean of the five years before."""
    rows, generator = [], np.random.default_rng(0)
    for _, stock, observed in real_histories(folder):
        for last in observed.index[least_years - 1 : -1]:
            known = observed.loc[:last]
            fit = fit_yearly_totals(stock, known.index, known)
            sample = fit.sample(generator, 500)
            rows += [
                {
                    "years_known": len(known),
                    "years_ahead": year - last,
                    "covered": sample.quantile(0.025, year) <= observed[year] <= sample.quantile(0.975, year),
                    "error": abs(fit.expected(year) - observed[year]),
                    "error_of_recent_mean": abs(known.iloc[-5:].mean() - observed[year]),
                }
                for year in (last + 1, last + 3, last + 10)
                if year in observed.index
            ]
    return pd.DataFrame(rows)
