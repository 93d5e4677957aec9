"""The warning that a decision rests on costs which the user has not stated."""

from collections.abc import Iterable

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.settings import TypeSettings

_ALWAYS_USED = {"failure", "discount_rate"}


def check_default_costs(check: str, used: Iterable[tuple[TypeSettings, set[str]]]) -> list[Finding]:
    """From each type's settings, with the keys of the prices of work that its decision uses."""
    defaults = sorted({key for own, keys in used for key in (keys | _ALWAYS_USED) - own.costs.model_fields_set})
    message = f"Default costs stand in for {listed(defaults)}. Set yours under [costs] in cable.toml."
    return [Finding(check, message)] * bool(defaults)
