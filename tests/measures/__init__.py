"""Measures against peers and simulated truth. The tests hold them to limits, and the benchmarks print them."""
