"""The plain layout, on which the methods are validated: rings of one size, whose ages have nothing to do with place.

Feeders leave each substation in pairs, and meet at a normally open point. Each ring is drawn as a wavy petal.
"""

import numpy as np
import pandas as pd

_RING = 41  # segments, of which the middle one is normally open
_RINGS_A_SUBSTATION = 6
_SUBSTATION_SPACING_M = 5200


def _petals(rings: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """By ring and node, the metres along and across the ring's axis, from its substation."""
    steps = np.cumsum(generator.lognormal(0, 0.55, (rings, _RING)), axis=1)
    angle = np.hstack([np.zeros((rings, 1)), steps / steps[:, -1:]]) * 2 * np.pi
    reach, width = generator.uniform(1900, 2700, (rings, 1)), generator.uniform(380, 520, (rings, 1))
    taper = np.sin(angle / 2) * 0.7 + 0.3
    waves = 1 + 0.18 * np.sin(7 * angle + generator.uniform(0, 6, (rings, 1)))
    return reach * (1 - np.cos(angle)) / 2, width * np.sin(angle) * taper * waves


def _node_places(rings: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """By ring and node, x and y. The substations stand on a rough grid, each with its petals around it."""
    along, across = _petals(rings, generator)
    substation = np.arange(rings) // _RINGS_A_SUBSTATION
    stations = substation.max() + 1
    turned = generator.uniform(0, 1, stations)[substation]
    heading = (np.arange(rings) * 2 * np.pi / _RINGS_A_SUBSTATION + turned)[:, None]
    side = int(np.ceil(np.sqrt(stations * 1.4)))
    grid = np.column_stack([np.arange(stations) % side - side / 2, np.arange(stations) // side])
    site = grid + generator.uniform(-0.08, 0.08, (stations, 2))
    east, north = (site * _SUBSTATION_SPACING_M + [500_000, 5_200_000])[substation].T[..., None]
    return (
        east + along * np.cos(heading) - across * np.sin(heading),
        north + along * np.sin(heading) + across * np.cos(heading),
    )


def lay_out_rings(count: int, generator: np.random.Generator) -> pd.DataFrame:
    rings = -(-count // _RING)
    x, y = _node_places(rings, generator)
    ends = {"x0": x[:, :-1], "y0": y[:, :-1], "x1": x[:, 1:], "y1": y[:, 1:]}
    segments = pd.DataFrame({name: values.ravel()[:count].round(1) for name, values in ends.items()})
    ring, place = np.divmod(np.arange(count), _RING)
    outward = place <= _RING // 2
    node = ring * (_RING + 1) + place
    customers = generator.lognormal(4.6, 0.6, rings)[ring] * (0.4 + np.abs(place - _RING // 2) / 16)
    return segments.assign(
        circuit=ring,
        length_km=np.hypot(segments["x1"] - segments["x0"], segments["y1"] - segments["y0"]).round(1).clip(0.1) / 1000,
        feeder=2 * ring + 1 + ~outward,
        from_node=node + ~outward,
        to_node=node + outward,
        normally_open=place == _RING // 2,
        customers=customers.round().astype(int),
        year_built=generator.triangular(1950, 1976, 2014, rings)[ring],
    )
