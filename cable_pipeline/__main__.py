"""`python -m cable_pipeline` is the command line."""

from cable_pipeline.cli import program

raise SystemExit(program())
