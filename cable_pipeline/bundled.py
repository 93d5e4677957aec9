"""Where the SQL, defaults, examples and Dagster settings are: beside the package in a checkout, inside it in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

SQL = _ROOT / "sql"
DEFAULTS = _ROOT / "data" / "defaults"
EXAMPLES = _ROOT / "data" / "examples"
DAGSTER_YAML = _ROOT / "dagster_home" / "dagster.yaml"
