"""How often 95% bounds cover the truth on networks with weak segments."""

from tests.measures.coverage import coverage


def main():
    for name, shares in coverage().items():
        print(f"{name:22}", "  ".join(f"{what} {share:.1%}" for what, share in shares.items()))
