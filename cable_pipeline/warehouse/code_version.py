"""One version for all the code that a result can depend on, so that any upgrade or edit makes every table anew."""

import hashlib
import importlib.metadata
import sys
from functools import cache
from pathlib import Path

import cable_pipeline
from cable_pipeline import bundled

LIBRARIES = (
    "duckdb",
    "jinja2",
    "llvmlite",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pandera",
    "pyarrow",
    "pydantic",
    "pyogrio",
    "pyproj",
    "python-calamine",
    "scipy",
    "shapely",
    "tzdata",
    "xlsxwriter",
)
_SUFFIXES = (".py", ".sql", ".toml", ".csv", ".html", ".css", ".js")


@cache
def code_version() -> str:
    digest = hashlib.sha256(repr([sys.version_info[:], *map(importlib.metadata.version, LIBRARIES)]).encode())
    for folder in (Path(cable_pipeline.__file__).parent, bundled.SQL, bundled.DEFAULTS):
        for path in sorted(path for path in folder.rglob("*") if path.suffix in _SUFFIXES):
            digest.update(path.relative_to(folder).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return f"{cable_pipeline.__version__}+{digest.hexdigest()[:16]}"
