"""How many digits a figure deserves in a sentence. The database and the workbook keep them all."""

import math

from cable_pipeline.analysis.findings import plain

ESTIMATE_DIGITS, PRICE_DIGITS = 2, 3


def supported_digits(value: float, lower: float, upper: float) -> int:
    """Significant digits: one if the band is over twice as wide as the value, and three if it is under a fifth."""
    width = upper - lower
    return 1 if width > 2 * abs(value) else 2 if width > abs(value) / 5 else 3


def amount(value: float, digits: int = ESTIMATE_DIGITS) -> str:
    """As "910,000" or "2.9 million"."""
    rounded = float(f"{value:.{digits}g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1e13:
            return f"{plain(rounded / size, digits)} {name}"
    return plain(rounded, digits)


def beside(value: float, other: float) -> str:
    """To the same decimal place as a smaller figure beside it, so that 72 stands against 103 and not against 100."""
    is_longer = min(value, other) > 0 and math.floor(math.log10(value)) > math.floor(math.log10(other))
    return amount(value, ESTIMATE_DIGITS + is_longer)


def band(value: float, lower: float, upper: float) -> str:
    digits = max(supported_digits(value, lower, upper), ESTIMATE_DIGITS)  # one digit could hide a third of the band
    return f"{amount(lower, digits)} to {amount(upper, digits)}"


def within(value: float, lower: float, upper: float) -> str:
    """The value, to the digits that its band supports."""
    return amount(value, supported_digits(value, lower, upper))


def rounded_up(value: float) -> float:
    """For a budget that must be enough."""
    step = 10 ** (math.floor(math.log10(max(value, 1))) + 1 - PRICE_DIGITS)
    return math.ceil(value / step) * step


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is neither."""
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"
