"""What a stage found that a reader of the results should know."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Finding:
    """A warning fails the asset check named `check`; a note does not. `rows` are examples of what it is about."""

    check: str
    message: str
    severity: Literal["warning", "note"] = "warning"
    rows: pd.DataFrame | None = None


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names for a sentence, cut short if there are many."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
