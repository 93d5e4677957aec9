"""Estimates from imperfect records: outages with only a noisy point, and Liander's guessed ages."""

import tempfile
from pathlib import Path

from cable_pipeline.simulation.thin_records import LIANDER
from tests.measures.records import liander_fits, located


def main():
    with tempfile.TemporaryDirectory() as folder:
        print(
            "outages linked by their point: {:.1%}; wrong links: {:.2%}".format(
                *located(Path(folder) / "points", 50_000)
            )
        )
        fits = liander_fits(Path(folder), range(30))
    print(f"Liander setting, truth {LIANDER}; means of {len(fits)} histories:\n{fits.mean().round(3).to_string()}")
    apart = fits.xs("expectation_maximization", level=1, axis=1) / fits.xs("likelihood", level=1, axis=1) - 1
    print(f"expectation-maximization differs from the likelihood by at most {apart.abs().max().max():.0e}")
