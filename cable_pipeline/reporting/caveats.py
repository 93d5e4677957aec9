"""The run's warnings, in the order of what they could cost.

No price can be put on a doubt. So a warning ranks by how much of the answer its check bears on, and then by the
share of the network that it is about.
"""

import re
from dataclasses import dataclass

import pandas as pd

from cable_pipeline.analysis.fits.backtest import SKIPPED
from cable_pipeline.analysis.records.usability import UNRELIABLE
from cable_pipeline.warehouse.store import Store, sql_file

_LEADING = (UNRELIABLE, "costs_are_stated", "unit_costs_are_stated")
_EVERYTHING, _TOTALS, _CHOICE, _LITTLE = _STAKES = (
    "Could change every figure",
    "Could change the forecast and the savings",
    "Could change which work is chosen",
    "Bears on a small part of the results",
)
# A check that is not listed bears on the choice of work. Within a stake, the earlier check ranks first.
CHECKS_AT_STAKE = {
    _EVERYTHING: (*_LEADING, "values_are_plausible", "read_as_meant", "rows_reconcile"),
    _TOTALS: (
        "forecast_met_backtest",
        "window_is_known",
        "causes_are_known",
        "history_is_kept",
        "plan_covers_the_stock",
        "plan_agrees_with_the_forecast",
        "is_fresh",
        "failures_have_exposure",
        "outages_are_linked",
        "totals_met_backtest",
        "types_are_fitted",
        "ages_are_modelled",
        "restoration_is_stated",
        "tests_estimate_service_life",
        SKIPPED,
    ),
    _LITTLE: ("totals_are_identified", "scenarios_apply", "rule_settings_apply", "draws_are_enough"),
}
CHECKS_BY_TYPE = (
    "types_are_fitted",
    "hazards_do_not_fall",
    "totals_are_identified",
    "totals_met_backtest",
    "ages_are_modelled",
    "plan_covers_the_stock",
)
_SMALL_SHARE = 0.05


@dataclass(frozen=True)
class Caveat:
    message: str
    stake: str
    is_leading: bool  # it stands before the results


def caveats(store: Store) -> list[Caveat]:
    """A backtest that could not be made is only a note, but no reader should miss it."""
    warnings = store.frame(
        "FROM quality.warnings WHERE severity = 'warning' OR check_name = $skipped ORDER BY check_name, message",
        skipped=SKIPPED,
    )
    shares = store.frame(sql_file("reporting/type_shares")).set_index("cable_type")
    order = [check for checks in CHECKS_AT_STAKE.values() for check in checks]
    ranked = []
    for check, message in zip(warnings["check_name"], warnings["message"], strict=True):
        share = _share_named(message, shares) if check in CHECKS_BY_TYPE else 1.0
        stake = next((stake for stake, checks in CHECKS_AT_STAKE.items() if check in checks), _CHOICE)
        stake = _LITTLE if share < _SMALL_SHARE else stake
        rank = _STAKES.index(stake), -share, order.index(check) if check in order else len(order)
        ranked.append((rank, Caveat(message, stake, check in _LEADING)))
    return [caveat for _, caveat in sorted(ranked, key=lambda pair: pair[0])]


def _share_named(message: str, shares: pd.DataFrame) -> float:
    """The greatest share that the named types have of the length, of next year's failures or of the planned spend."""
    named = [name for name in shares.index if re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", message)]
    return float(shares.loc[named].sum().max()) if named else 1.0
