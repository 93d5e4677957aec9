"""Synthetic networks with known hazards, for the demo, the tests and the benchmarks."""
