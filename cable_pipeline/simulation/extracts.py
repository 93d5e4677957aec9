"""A synthetic network written as the extracts of a project, with the flaws that real ones have, and the truth."""

import json
from dataclasses import asdict
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.settings.project import SETTINGS_FILE
from cable_pipeline.simulation.failures import OTHER_CAUSES, ages_on, true_size
from cable_pipeline.simulation.network import CRS, RECORDS_START, Network
from cable_pipeline.simulation.world import FLAWS, World
from cable_pipeline.warehouse.store import CONFIG, literal, sql_file

_TABLES = ("register", "gis", "network", "outages", "diagnostics", "evidence")
_TRUE_SEGMENTS = "true_segments.csv"
FILES = (SETTINGS_FILE, "truth.json", _TRUE_SEGMENTS, *(f"{name}.csv" for name in _TABLES))
_BUDGET_PER_KM = 1200
_POINT_NOISE_M = 3.0


def write_project(folder: Path, network: Network, seed: int) -> None:
    """Besides the world's own flaws, a few rows have small ones, which bias no fit.

    Each row draws a `lot` from 0 to 1, and sql/simulation says what becomes of the rows in each range of it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    _write_extracts(folder, network, seed)
    _write_settings(folder, network, seed)
    _write_truth(folder, network)


def _write_extracts(folder: Path, network: Network, seed: int) -> None:
    generator, for_flaws = np.random.default_rng([seed, 1]), np.random.default_rng([seed, 3])
    segments, outages = network.segments, network.outages
    east, north = generator.normal(0, _POINT_NOISE_M, (2, len(outages)))
    segments = segments.assign(
        position=np.arange(len(segments)),
        lot=generator.random(len(segments)),
        chance=generator.random(len(segments)),
        **_register_gaps(network, for_flaws),
    )
    outages = outages.assign(
        position=np.arange(len(outages)),
        lot=generator.random(len(outages)),
        x=outages["x"] + east,
        y=outages["y"] + north,
        names_only_feeder=for_flaws.random(len(outages)) < network.world.feeder_only,
        # Half of the new cable was given the old one's id. The other ids have left the register.
        id_number=outages["segment"] + 1 + len(segments) * (outages["is_forgotten"] & (outages["segment"] % 2 == 0)),
    )
    with duckdb.connect(config=CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(f"SET VARIABLE dates_by_year = {network.world.dates_by_year}")
        connection.register("segments", segments)
        connection.register("outages", outages)
        for name in _TABLES:
            # The default world's extracts name feeders in the network model alone.
            has_feeders = name == "network" or network.world != World()
            columns = "*" if has_feeders else "COLUMNS(lambda name: name <> 'feeder_id')"
            rows = f"SELECT {columns} FROM ({sql_file(f'simulation/{name}')})"
            connection.execute(f"COPY ({rows}) TO {literal(str(folder / f'{name}.csv'))} (HEADER)")


def _register_gaps(network: Network, generator: np.random.Generator) -> dict[str, np.ndarray]:
    """The older the cable, the likelier its date is lost."""
    world, count = network.world, len(network.segments)
    weight = np.maximum(ages_on(network.segments, network.end + 1), 0) ** 3
    lot, dates_lost = generator.random(count) * weight.mean(), world.blank_dates + world.default_dates
    return {
        "has_blank_date": lot < world.blank_dates * weight,
        "has_default_date": (lot >= world.blank_dates * weight) & (lot < dates_lost * weight),
        "has_blank_type": generator.random(count) < world.blank_types,
        "has_blank_length": generator.random(count) < world.blank_lengths,
    }


def _write_settings(folder: Path, network: Network, seed: int) -> None:
    budget = float(f"{network.segments['length_km'].sum() * _BUDGET_PER_KM:.2g}")
    settings = (bundled.DEFAULTS / "simulated_project.toml").read_text(encoding="utf-8")
    for name, value in {
        "SEGMENTS": len(network.segments),
        "SEED": seed,
        "FLAGS": _flags(network.world),
        "BUDGET": f"{budget:.0f}",
        "HALF": f"{budget / 2:.0f}",
        "CRS": CRS,
    }.items():
        settings = settings.replace(f"<{name}>", str(value))
    if network.world.is_town:
        served = network.segments.groupby("feeder")["customers"].max().sum()
        settings = settings.replace("[budget]\n", f"[reliability]\ncustomers_served = {served}\n\n[budget]\n", 1)
    if network.world.late_log:
        settings = settings.replace(f"records_start = {RECORDS_START}\n", "")
    (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8")


def _flags(world: World) -> str:
    """Those of the command `simulate` that give this world."""
    flaws = [name for name, values in FLAWS.items() if values.items() <= asdict(world).items()]
    return " --town" * world.is_town + "".join(f" --flaw {name}" for name in flaws)


def _write_truth(folder: Path, network: Network) -> None:
    world, segments = network.world, network.segments
    parameters = {
        "about": "The true parameters of this synthetic network. Hazards are per km-year, in ordinary service.",
        "hazards": {
            name: {"model": hazard.name, **{key: value for key, value in hazard.parameters.items() if value}}
            for name, hazard in world.hazards.items()
        },
        "frailty_shape": world.frailty_shape,
        "stressor_factors": world.stressor_factors,
        "other_causes_per_km_year": {cause: rate for (cause, _), rate in OTHER_CAUSES.items()},
        **{name: value for name, value in asdict(world).items() if value != getattr(World(), name)},
    }
    if world.year_spread:
        parameters["year_factors"] = network.year_factors.loc[: pd.Timestamp(network.end).year].round(4).to_dict()
    (folder / "truth.json").write_text(json.dumps(parameters, indent=2) + "\n", encoding="utf-8")
    if world != World():
        pd.DataFrame(
            {
                "segment_id": [f"S{number:07d}" for number in range(1, len(segments) + 1)],
                **segments[["cable_type", "installed_on"]],
                "length_km": segments["length_km"].round(4),
                "factor": (true_size(segments, world) / segments["length_km"]).round(4),
                "expected_failures_5y": network.true_failures(5).round(6),
            }
        ).to_csv(folder / _TRUE_SEGMENTS, index=False, lineterminator="\n")
