"""Benchmarks: `python -m benchmarks NAME`. docs/performance.md and docs/validation.md hold their results."""
