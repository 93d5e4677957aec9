"""The SQL, defaults, examples and Dagster settings: beside the package in a checkout, inside it in a wheel."""

import shutil
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
DEFAULTS = _ROOT / "data" / "defaults"
EXAMPLES = _ROOT / "data" / "examples"
DAGSTER_YAML = _ROOT / "dagster_home" / "dagster.yaml"


def copy_example(name: str, folder: Path) -> None:
    """Copy an example's settings and inputs, and nothing that a run in its own folder has left."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in example_files(name):
        shutil.copyfile(path, folder / path.name)


def example_files(name: str) -> list[Path]:
    return sorted(path for path in (EXAMPLES / name).iterdir() if path.is_file())
