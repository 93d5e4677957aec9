"""What a stage found that a reader of the results should know, and the small aids for putting it in words."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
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


def joined(parts: Iterable[str]) -> str:
    """As "a, b and c"."""
    *others, last = [*parts] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: float, thing: str) -> str:
    """As "1 job" or "1,200 jobs"."""
    return f"{count:,.0f} {thing}{'' if round(count) == 1 else 's'}"


def plain(number: float, digits: int = 2) -> str:
    """To so many significant digits, as "710" or "0.0042". Only absurd sizes get a power of ten."""
    if 0 < abs(number) < 1e-9 or 1e13 <= abs(number) < np.inf:
        mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
        return f"{mantissa} x 10^{int(exponent)}"
    rounded = float(f"{number:.{digits}g}") + 0.0  # adding zero takes the sign off minus zero
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else np.format_float_positional(rounded, trim="-")
