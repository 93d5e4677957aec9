"""How often the yearly-totals band and schedule hold on simulated histories."""

from tests.measures.totals import totals_coverage


def main():
    for name, share in totals_coverage().items():
        print(f"{name}: {share:.1%}")
