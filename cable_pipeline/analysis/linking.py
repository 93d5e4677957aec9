"""The core tables: settled type names, segments joined across systems, and outages tied to segments."""

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.locating import nearby_routes
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.settings import Settings
from cable_pipeline.settings.root import CableType
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import records
from cable_pipeline.tables.description import CABLE_TYPE, LENGTH_KM, day, table, text, whole
from cable_pipeline.warehouse.store import Store, sql_file

TYPE_NAMES = table(
    "core.type_names",
    "The settled name of each spelling of a cable type, by install year.",
    text("spelling", "As an input has it."),
    CABLE_TYPE,
    text("whole_type", "Its name before any split."),
    whole("first_year", "First install year."),
    whole("end_year", "The year after the last."),
)
VINTAGE_PIECES = table(
    "core.vintage_pieces",
    "Vintages cut into pieces that leave service on one day.",
    CABLE_TYPE,
    day("installed_on", "Laid."),
    day("retired_on", "Removed.").optional,
    LENGTH_KM,
)
_EXAMPLES = 100


def link_segments(store: Store, settings: Settings) -> list[Finding]:
    """Settle the type names, and join the register to the GIS and the network model."""
    findings = _settle_type_names(store, settings)
    store.build(records.SEGMENTS, sql_file("core/segments"))
    store.execute(
        "CREATE OR REPLACE VIEW core.routes AS SELECT segment_id, geometry, crs, length AS length_km FROM history.gis"
    )
    store.execute("CREATE OR REPLACE VIEW core.network AS FROM raw.network")
    for described, source in (
        (records.DIAGNOSTICS, "history.diagnostics"),
        (records.EVIDENCE, "history.evidence"),
        (records.LIFE_TESTS, "raw.life_tests"),
    ):
        store.build(described, f"FROM {source}")
    for described in (records.VINTAGES, VINTAGE_PIECES, records.YEARLY_FAILURES, records.RATES, records.LIFETIMES):
        store.build(described, sql_file(described.name.replace(".", "/")))
    present = {f"has_{source}": source in settings.inputs for source in ("register", "gis", "network")}
    store.build(records.LINK_GAPS, sql_file("core/link_gaps"), share=settings.quality.length_mismatch_share, **present)

    gaps = store.execute("SELECT problem, count(*) FROM quality.link_gaps GROUP BY ALL ORDER BY ALL")
    if gaps:
        many = max(count for _, count in gaps) > 0.05 * store.count(records.SEGMENTS)
        findings.append(
            Finding(
                "systems_agree",
                f"Segments in quality.link_gaps: {listed(f'{count:,} {problem}' for problem, count in gaps)}.",
                "warning" if many else "note",
                store.frame(f"FROM quality.link_gaps ORDER BY ALL LIMIT {_EXAMPLES}"),
            )
        )
    for sql, message in (
        (
            sql_file("core/misdirected_feeders"),
            "These feeders are not one tree that runs from from_node to to_node, so their rings may be incomplete",
        ),
        (
            "SELECT DISTINCT segment_id FROM core.diagnostics ANTI JOIN core.segments USING (segment_id) ORDER BY 1",
            "Diagnostic results are unused, as the register lacks these segments",
        ),
        (
            "SELECT DISTINCT cable_type FROM core.vintages SEMI JOIN core.segments USING (cable_type) ORDER BY 1",
            "These types are in both the register and `vintages`, whose lengths are added up",
        ),
        (sql_file("core/overdrawn_vintages"), "`vintages` removes more of these types than was laid by then"),
    ):
        if not (rows := store.frame(sql)).empty:
            findings.append(Finding("systems_agree", f"{message}: {listed(rows.iloc[:, 0])}.", rows=rows))
    return findings


def _settle_type_names(store: Store, settings: Settings) -> list[Finding]:
    """A type is spelled as cable.toml has it, or else as the inputs most often do."""
    names = {
        name_key(part): (part, CableType())
        for name, entry in settings.types.items()
        for part, _, _ in entry.parts(name)
    }
    for name, entry in settings.types.items():
        names |= {
            name_key(spelling): (name, entry)
            for spelling in (name, *entry.aliases)
            if name_key(spelling) not in names or entry.split_at or spelling != name
        }
    rows = []
    for (spelling,) in store.execute(sql_file("core/type_spellings")):
        name, entry = names.setdefault(name_key(spelling), (spelling, CableType()))
        rows += [
            {"spelling": spelling, "cable_type": part, "whole_type": name, "first_year": first, "end_year": end}
            for part, first, end in entry.parts(name)
        ]
    store.write(TYPE_NAMES, rows)
    seen = {name_key(str(row[column])): str(row[column]) for row in rows for column in ("cable_type", "whole_type")}
    scenarios = [Settings.model_validate(settings.in_scenario(name)) for name in settings.scenarios]
    named = set()
    for variant in (settings, *scenarios):
        for own in (variant, *(variant.for_type(name) for name in variant.types)):
            for key, wanted in (
                ("policy.replace_with", own.policy.replace_with),
                ("hazard.borrow_shape_from", own.hazard.borrow_shape_from),
            ):
                name = wanted or ""
                if name and rows and name_key(name) not in seen and not stands_without_records(settings, name):
                    raise InputError(
                        f'cable.toml, {key}: no input has the cable type "{name}". {suggestion(name, seen.values())} '
                        f'For a new type, state its hazard or its design under [types."{name}"].'
                    )
                named.add(name_key(name))
    unused = sorted(
        {
            name
            for variant in (settings, *scenarios)
            for name in variant.types
            if name_key(name) not in {*seen, *named} and not stands_without_records(settings, name)
        }
    )
    return [
        Finding("types_are_known", f"[types.{name}] matches no cable in the inputs. {suggestion(name, seen.values())}")
        for name in unused
    ]


def stands_without_records(settings: Settings, cable_type: str) -> bool:
    """Whether the settings name this type and give it a hazard of their own."""
    own = settings.for_type(cable_type)
    return name_key(cable_type) in map(name_key, settings.types) and bool(
        own.hazard.fixed or own.engineering.insulation
    )


def link_failures(store: Store, settings: Settings) -> list[Finding]:
    """Tie each outage to a segment, settle its cause, and decide whether it counts."""
    counting = settings.failures
    nearby, sought = nearby_routes(store, settings)
    located = store.query(sql_file("core/located"), nearby=nearby, **settings.linking.model_dump()).to_arrow_table()
    lists = {
        name: None if (words := getattr(counting, name)) is None else [name_key(word) for word in words]
        for name in ("causes", "components")
    }
    store.build(
        records.FAILURES,
        sql_file("core/failures"),
        located=located,
        infant_days=counting.infant_days,
        roles=[name_key(role.replace("_", " ")) for role in counting.evidence_roles],
        **lists,
    )
    store.build(records.CAUSE_DISAGREEMENTS, sql_file("core/cause_disagreements"))

    findings, share = [], settings.quality.unlinked_warning_share
    if sought and len(located) < (1 - max(share, 0.2)) * sought:
        findings.append(
            Finding(
                "outages_are_linked",
                f"Only {len(located):,} of the {sought:,} outages with a point and no id "
                f"({len(located) / sought:.0%}) lie near "
                "one segment. Check `crs`, linking.tolerance_m, and that the GIS holds all the cable.",
            )
        )
    lost = "excluded_because IN ('unknown segment', 'before the install date', 'after retirement')"
    missing, eligible = store.execute(
        f"SELECT count(*) FILTER ({lost}), count(*) FILTER ({lost} OR is_counted) FROM core.failures"
    )[0]
    if missing:
        findings.append(
            Finding(
                "outages_are_linked",
                f"{missing:,} of {eligible:,} outages ({missing / eligible:.0%}) hit cable that the register does "
                "not hold for "
                "that day, and are not counted. "
                "If that cable has been replaced, the fits see only its survivors and are too "
                "low (survivor bias).",
                "warning" if missing > share * eligible else "note",
                store.frame(f"FROM core.failures WHERE {lost} LIMIT {_EXAMPLES}"),
            )
        )
    for key, column in (("causes", "cause"), ("components", "component")):
        seen = dict(
            store.execute(
                f"SELECT lower(coalesce({column}, '')), count(*) FROM core.failures GROUP BY ALL ORDER BY 2 DESC, 1"
            )
        )
        if seen and (absent := [word for word in lists[key] or [] if word not in seen]):
            findings.append(
                Finding(
                    "causes_are_known",
                    f'No outage has the {column} "{absent[0]}" of failures.{key}. '
                    f"{suggestion(absent[0], filter(None, seen))}",
                    "note" if len(absent) < len(lists[key] or []) else "warning",
                )
            )
        if left_out := [name or "(none)" for name in seen if name not in (lists[key] or seen)]:
            findings.append(Finding("causes_are_known", f"These {key} do not count: {listed(left_out, 20)}.", "note"))
        if lists[key] is None and len(seen) > 1:
            findings.append(
                Finding(
                    "causes_are_known",
                    f"Every {column} counts as aging: {listed(filter(None, seen))}. "
                    f"List those that do in failures.{key}.",
                )
            )
    orphans = store.frame(
        "SELECT DISTINCT outage_id FROM core.evidence ANTI JOIN core.failures USING (outage_id) ORDER BY 1"
    )
    if len(orphans):
        findings.append(
            Finding(
                "causes_are_known",
                f"Evidence names outages that no extract has: {listed(orphans['outage_id'])}.",
                "note",
                orphans,
            )
        )
    return findings
