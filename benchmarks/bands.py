"""The 95% bands on the hazard 15 years past the data, and on failures 25 years ahead, over 200 simulated networks."""

import pandas as pd

from tests.measures.bands import bands_against_the_truth

HAZARDS = ["PILC", "XLPE", "TR-XLPE"]


def main(networks="200", first_seed="1"):
    found = pd.DataFrame(bands_against_the_truth(int(first_seed) + nth) for nth in range(int(networks)))
    for family, rows in (*found.groupby("family"), ("all", found)):
        print(f"{family}: the hazard's band covers {(rows[HAZARDS] == 0).to_numpy().mean():.1%}")
        for name in (*HAZARDS, "failures"):
            side, error = rows[name], rows[f"{name} error"]
            print(
                f"  {name}: covers {(side == 0).mean():.1%}, truth above in {(side > 0).mean():.1%}; "
                f"log error {error.mean():+.2f} on average, root mean square {(error**2).mean() ** 0.5:.2f}"
            )
