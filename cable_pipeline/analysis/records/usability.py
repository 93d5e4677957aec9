"""How many of the outages can be used, and the true cause where they cannot."""

from collections.abc import Iterator
from typing import Any

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.settings import Settings
from cable_pipeline.warehouse.store import Store, sql_file

UNRELIABLE = "most_outages_are_used"
_EXAMPLES = 100
_MOST_BY_FEEDER = 0.25  # share of the counted outages
_BY_CHOICE = ("cause", "component", "outside the window", "infant failure", "on the install date")
_LOST = "excluded_because IN ('unknown segment', 'before the install date', 'after retirement')"
_CAUSES = {
    "forgotten cable": (
        "hit cable that has since been replaced and has left the register. The cable that remains is the better part "
        "(survivor bias). {correction}"
    ),
    "unknown segment": (
        'name an id that the register lacks: {file} has "{segment_id}", where {register_file} has ids such as '
        '"{register_id}". Map the column that holds the same ids in both, or export the whole register.'
    ),
    "unknown feeder": (
        'name no segment, and a feeder that the register lacks: {file} has "{feeder_id}", where the register has '
        "{register_feeder}. Map feeder_id under both inputs."
    ),
    "no place": "name no segment, feeder or type that is known. Map one of those under [inputs.outages]. A type "
    "that is split by install year also needs the feeder, or the cable's age.",
    "before the install date": 'lie before their segment was laid, as for "{segment_id}". Check both files\' dates.',
    "after retirement": 'lie after their segment was retired, as for "{segment_id}". Check the dates in both files.',
    "on the install date": "lie on their segment's install date. Check the columns for both files' dates.",
    "cause": "have a cause that failures.causes does not list. Correct that setting.",
    "component": "have a component that failures.components does not list. Correct that setting.",
    "outside the window": "lie outside the window under [study]. Correct it, or the dates.",
    "infant failure": "are younger than failures.infant_years. Lower that setting.",
}
_CORRECTED = (
    "The hazards that decisions use are corrected for that. If those ids are only mistyped, set "
    "hazard.forgotten_after = 0."
)


def none_can_be_used(store: Store) -> bool:
    """Whether a register has outages, and nothing else to stand in for them, but none counts."""
    return bool(
        store.value(
            "SELECT count(*) > 0 AND NOT bool_or(is_counted) AND EXISTS (FROM core.segments) "
            "AND NOT EXISTS (FROM core.yearly_failures) FROM core.failures"
        )
    )


def unused_outages(store: Store, settings: Settings) -> Iterator[Finding]:
    """Outages that the user's own settings leave out are no loss, unless that is all of them."""
    counted = store.value("SELECT count(*) FROM core.failures WHERE is_counted")
    causes = store.frame(sql_file("records/core/unused_outages"))
    lost = causes[~causes["why"].isin(_BY_CHOICE)]
    is_hopeless = none_can_be_used(store)
    if is_hopeless and lost.empty:
        lost = causes[:1]
    if lost.empty:
        return
    eligible, examples = (
        counted + lost["outages"].sum(),
        store.frame(f"FROM core.failures WHERE {_LOST} LIMIT {_EXAMPLES}"),
    )
    facts = _register_facts(store) | {"correction": _CORRECTED if _is_corrected(settings) and counted else ""}
    for place, cause in enumerate(lost.to_dict("records")):
        share = cause["outages"] / eligible
        explained = _CAUSES[cause["why"]].format(**cause, **facts).strip()
        message = f"{cause['outages']:,} of {eligible:,} outages ({share:.0%}) {explained}"
        if place == 0 and counted < eligible / 2:
            extent = f"only {counted / eligible:.0%} of the outages" if counted else "none of the outages"
            yield Finding(
                UNRELIABLE, f"The results cannot be relied on: {extent} can be used. {message}", rows=examples
            )
        else:
            is_many = share > settings.quality.unlinked_warning_share
            yield Finding("outages_are_linked", message, "warning" if is_many else "note", None if place else examples)


def unknown_places(store: Store, settings: Settings) -> Iterator[Finding]:
    """Outages that count, but less exactly than they could, since the stock spells their type or feeder otherwise."""
    used = store.value("SELECT count(*) FROM core.failures WHERE is_counted OR hit_forgotten_cable")
    for kind, rows in store.frame(sql_file("records/core/unknown_places")).groupby("kind"):
        names, count = listed((f'"{name}"' for name in rows["name"]), 3), rows["outages"].sum()
        if kind == "type":
            message = (
                f"{count:,} outages report a type that no cable has: {names}. They are shared among the other types. "
                "If it is another name for one of those, list it among that type's aliases."
            )
        else:
            message = (
                f"{count:,} outages name a feeder that the register lacks: {names}, where it has "
                f"{_register_facts(store)['register_feeder']}. They count by type, and raise no feeder's risk. "
                "Map feeder_id under both inputs."
            )
        is_many = count > settings.quality.unlinked_warning_share * used
        yield Finding("outages_are_linked", message, "warning" if is_many else "note")


def known_only_by_feeder(store: Store) -> tuple[int, int]:
    """The counted outages that name only a feeder, and all the counted ones."""
    [counts] = store.execute(
        "SELECT count(*) FILTER (known_by = 'feeder'), count(*) FROM core.failures WHERE is_counted"
    )
    return counts


def many_known_only_by_feeder(store: Store) -> Iterator[Finding]:
    by_feeder, counted = known_only_by_feeder(store)
    share = by_feeder / max(counted, 1)
    if share > _MOST_BY_FEEDER:
        yield Finding(
            "outages_are_linked",
            f"{share:.0%} of the counted outages name a feeder but no segment. They serve the forecast, but do not "
            "show which of a feeder's segments are weak, so the plan may replace sound ones. Check its segments "
            "against the repair records, and record the segment of each fault.",
        )


def _is_corrected(settings: Settings) -> bool:
    stated = settings.hazard.forgotten_after
    return stated is None or any(stated)


def _register_facts(store: Store) -> dict[str, Any]:
    [(file, segment_id, feeder_id)] = store.execute(
        "SELECT min(file), min(segment_id), min(feeder_id) FROM core.segments"
    )
    return {
        "register_file": file or "the register",
        "register_id": segment_id or "",
        "register_feeder": f'feeders such as "{feeder_id}"' if feeder_id else "none",
    }
