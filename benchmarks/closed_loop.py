"""The true present cost of 20 years of planning, beside planning with the true curves and the rules of thumb."""

import pandas as pd

from tests.measures.closed_loop import closed_loop


def main(networks="5", *cases):
    for case in cases or ("clean", "forgetting"):
        lived = [closed_loop(seed, [case] * (case != "clean")) for seed in range(1, int(networks) + 1)]
        spent, lifecycle = (
            pd.DataFrame({name: getattr(cost, field) / 1e6 for name, cost in costs.items()} for costs in lived)
            for field in ("spent", "lifecycle")
        )
        saving = lifecycle.rsub(lifecycle["repair_only"], axis=0)
        shares = saving.div(saving["true_curves"], axis=0)
        print(f"{case}, in millions of present value, on average over {networks} networks:")
        for name in lifecycle:
            print(
                f"  {name:20} 20 years {spent[name].mean():5.1f}, lifecycle {lifecycle[name].mean():5.1f}, saving "
                f"{saving[name].mean():5.2f}: {saving[name].sum() / saving['true_curves'].sum():.1%} "
                f"of the true curves' "
                f"({shares[name].min():.1%} to {shares[name].max():.1%})",
                flush=True,
            )
