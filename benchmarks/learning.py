"""The value of testing that 2,000 results teach, where tests are more or less telling than the experts say."""

import tempfile
from pathlib import Path

import numpy as np

from tests.measures.learning import values_of_testing


def main(seeds=20):
    for telling, label in ((2, "twice as telling"), (1, "as the experts say"), (0, "telling nothing")):
        with tempfile.TemporaryDirectory() as folder:
            values = [values_of_testing(Path(folder) / str(seed), telling, seed) for seed in range(1, int(seeds) + 1)]
        experts, learned, truth = np.transpose(values)
        print(
            f"{label}: experts {experts.mean():,.0f}, learned {learned.mean():,.0f}, truth {truth.mean():,.0f} a year"
        )
        ratio = learned / (truth if telling else experts)
        print(
            f"  learned over {'truth' if telling else 'experts'}: median {np.median(ratio):.2f}, {ratio.min():.2f} to "
            f"{ratio.max():.2f}" + f"; {np.sum(abs(ratio - 1) <= 0.25)} of {len(ratio)} within 25%" * bool(telling)
        )
