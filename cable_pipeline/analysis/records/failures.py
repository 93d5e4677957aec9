"""Each outage tied to a segment, with its settled cause and whether it counts as aging."""

from collections.abc import Iterator

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.records.locating import nearby_routes
from cable_pipeline.analysis.records.plausibility import implausible_values
from cable_pipeline.analysis.records.usability import many_known_only_by_feeder, unknown_places, unused_outages
from cable_pipeline.errors import suggestion
from cable_pipeline.settings import Settings
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import records
from cable_pipeline.warehouse.store import Store, sql_file


def link_failures(store: Store, settings: Settings) -> list[Finding]:
    counting = settings.failures
    nearby, sought = nearby_routes(store, settings)
    located = store.query(
        sql_file("records/core/located"), nearby=nearby, **settings.linking.model_dump()
    ).to_arrow_table()
    causes, components = _keys(counting.causes), _keys(counting.components)
    store.build(
        records.FAILURES,
        sql_file("records/core/failures"),
        located=located,
        infant_days=counting.infant_days,
        roles=[name_key(role.replace("_", " ")) for role in counting.evidence_roles],
        causes=causes,
        components=components,
    )
    _mark_forgotten_cable(store)
    store.build(records.CAUSE_DISAGREEMENTS, sql_file("records/core/cause_disagreements"))
    share = settings.quality.unlinked_warning_share
    near_cable = nearby.loc[nearby["distance_m"] <= settings.linking.tolerance_m, "outage_id"].nunique()
    return [
        *_points_far_from_cable(near_cable, sought, share),
        *unused_outages(store, settings),
        *unknown_places(store, settings),
        *many_known_only_by_feeder(store),
        *_doubts_on_what_counts(store, "cause", causes),
        *_doubts_on_what_counts(store, "component", components),
        *_evidence_without_outage(store),
        *implausible_values(store, settings),
    ]


def _mark_forgotten_cable(store: Store) -> None:
    if store.value(f"CREATE OR REPLACE TEMP TABLE lost AS {sql_file('records/core/lost_outages')}"):
        store.execute(sql_file("records/core/forgotten"))
    store.execute("DROP TABLE lost")


def _keys(words: list[str] | None) -> list[str] | None:
    return None if words is None else [name_key(word) for word in words]


def _points_far_from_cable(near_cable: int, sought: int, share: float) -> Iterator[Finding]:
    """A point between cables that share a street stays unlinked too, but no setting would mend that."""
    if sought and near_cable < (1 - max(share, 0.2)) * sought:
        yield Finding(
            "outages_are_linked",
            f"Only {near_cable:,} of the {sought:,} outages with a point and no id ({near_cable / sought:.0%}) "
            "lie near any cable. Check `crs`, linking.tolerance_m, and that the GIS holds all the cable.",
        )


def _doubts_on_what_counts(store: Store, column: str, counted: list[str] | None) -> Iterator[Finding]:
    """For the causes or the components: those that are listed but never occur, and those that occur but are not."""
    key = f"{column}s"
    seen = dict(
        store.execute(
            f"SELECT lower(coalesce({column}, '')), count(*) FROM core.failures GROUP BY ALL ORDER BY 2 DESC, 1"
        )
    )
    if seen and (absent := [word for word in counted or [] if word not in seen]):
        yield Finding(
            "causes_are_known",
            f'No outage has the {column} "{absent[0]}" of failures.{key}. {suggestion(absent[0], filter(None, seen))}',
            "note" if len(absent) < len(counted or []) else "warning",
        )
    if left_out := [name or "(none)" for name in seen if name not in (counted or seen)]:
        yield Finding("causes_are_known", f"These {key} do not count: {listed(left_out, 20)}.", "note")
    if counted is None and len(seen) > 1:
        yield Finding(
            "causes_are_known",
            f"Every {column} counts as aging: {listed(filter(None, seen))}. List those that do in failures.{key}.",
        )


def _evidence_without_outage(store: Store) -> Iterator[Finding]:
    orphans = store.frame(
        "SELECT DISTINCT outage_id FROM core.evidence ANTI JOIN core.failures USING (outage_id) ORDER BY 1"
    )
    if len(orphans):
        message = f"Evidence names outages that no extract has: {listed(orphans['outage_id'])}."
        yield Finding("causes_are_known", message, "note", orphans)
