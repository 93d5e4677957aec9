"""`cable-pipeline simulate`."""

from pathlib import Path

from cable_pipeline.commands.init import refuse_overwriting
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.simulation.extracts import FILES, write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import FLAWS, world_with


def main(folder: Path, segments: int, seed: int, flaws: list[str], town: bool = False) -> None:
    if not 1 <= segments <= 50_000_000 or seed < 0:
        raise InputError("--segments must lie between 1 and 50,000,000, and --seed must not be negative.")
    for name in flaws:
        if name not in FLAWS:
            raise InputError(f'--flaw: there is no "{name}". {suggestion(name, FLAWS)}')
    refuse_overwriting(folder, FILES)
    network = simulate_network(segments, seed, world_with(flaws, is_town=town))
    write_project(folder, network, seed)
    print(f"Wrote a synthetic project of {segments:,} segments to {folder}; truth.json holds its true parameters.")
    print(f'Next: cable-pipeline run "{folder}"')
