"""A synthetic network written as the extracts of a project, with a few of the flaws that real ones have."""

import json
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.simulation import network as truth
from cable_pipeline.simulation.network import Network
from cable_pipeline.warehouse.store import CONFIG, literal, sql_file

_TABLES = ("register", "gis", "network", "outages", "diagnostics", "evidence")
FILES = ("cable.toml", "truth.json", *(f"{name}.csv" for name in _TABLES))
_BUDGET_PER_KM = 1200
_POINT_NOISE_M = 3.0


def write_project(folder: Path, network: Network, seed: int) -> None:
    """Each flaw falls on rows chosen at random, so that none biases a fit."""
    generator = np.random.default_rng([seed, 1])
    segments, outages = network.segments, network.outages
    noise = generator.normal(0, _POINT_NOISE_M, (2, len(outages)))
    tables = {
        "segments": segments.assign(
            position=np.arange(len(segments)),
            flaw=generator.random(len(segments)),
            chance=generator.random(len(segments)),
        ),
        "outages": outages.assign(
            position=np.arange(len(outages)),
            flaw=generator.random(len(outages)),
            x=outages["x"] + noise[0],
            y=outages["y"] + noise[1],
        ),
    }
    folder.mkdir(parents=True, exist_ok=True)
    with duckdb.connect(config=CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        for name, rows in tables.items():
            connection.register(name, pd.DataFrame(rows))
        for name in _TABLES:
            connection.execute(
                f"COPY ({sql_file(f'simulation/{name}')}) TO {literal(str(folder / f'{name}.csv'))} (HEADER)"
            )
    budget = float(f"{segments['length_km'].sum() * _BUDGET_PER_KM:.2g}")
    settings = (bundled.DEFAULTS / "simulated_project.toml").read_text(encoding="utf-8")
    for name, value in {
        "SEGMENTS": len(segments),
        "SEED": seed,
        "BUDGET": f"{budget:.0f}",
        "HALF": f"{budget / 2:.0f}",
        "CRS": truth.CRS,
    }.items():
        settings = settings.replace(f"<{name}>", str(value))
    (folder / "cable.toml").write_text(settings, encoding="utf-8")
    parameters = {
        "about": "The true parameters of this synthetic network. Hazards are per km-year, in ordinary service.",
        "hazards": {
            name: {"model": "weibull", "shape": hazard.shape, "scale": hazard.scale}
            for name, hazard in truth.HAZARDS.items()
        },
        "frailty_shape": truth.FRAILTY_SHAPE,
        "stressor_factors": truth.STRESSOR_FACTORS,
        "other_causes_per_km_year": {cause: rate for (cause, _), rate in truth.OTHER_CAUSES.items()},
    }
    (folder / "truth.json").write_text(json.dumps(parameters, indent=2) + "\n", encoding="utf-8")
