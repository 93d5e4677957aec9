"""The largest move of the headline savings from one month to the next, over 24 months on each of five networks."""

from tests.measures.steadiness import monthly_savings


def main(networks="5", first_seed="1"):
    for seed in range(int(first_seed), int(first_seed) + int(networks)):
        savings = monthly_savings(seed)
        moves = savings.pct_change().abs()
        print(
            f"network {seed}: "
            + "; ".join(
                f"{name} {own.min() / 1e6:.2f} to {own.max() / 1e6:.2f} million, largest move {moves[name].max():.1%}, "
                f"{(moves[name] > 0.15).sum()} over 15%"
                for name, own in savings.items()
            ),
            flush=True,
        )
