"""`python -m benchmarks [NAME [ARGUMENT]...]`; with no name, the scale benchmark."""

import importlib
import os
import sys

NAMES = (
    "scale",
    "report",
    "reading",
    "weibull",
    "policies",
    "coverage",
    "records",
    "plan",
    "projects",
    "totals",
    "water_mains",
    "history",
    "flaws",
    "bands",
    "steadiness",
    "closed_loop",
    "learning",
)

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
name, *arguments = sys.argv[1:] or NAMES[:1]
if name not in NAMES:
    raise SystemExit(f"Choose one of: {', '.join(NAMES)}")
importlib.import_module(f"benchmarks.{name}").main(*arguments)
