"""The core tables: settled type names, segments joined across systems, and outages tied to segments."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.ingest.geometry import WGS84, local_system, reprojected
from cable_pipeline.settings import Settings
from cable_pipeline.settings.root import CableType
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables import records
from cable_pipeline.tables.description import CABLE_TYPE, LENGTH_KM, day, table, text, whole
from cable_pipeline.warehouse.store import Store, sql_file

TYPE_NAMES = table(
    "core.type_names", "The settled name of each spelling of a cable type, by install year.",
    text("spelling", "As an input has it."), CABLE_TYPE, text("whole_type", "Its name before any split."),
    whole("first_year", "First install year."), whole("end_year", "The year after the last."),
)
VINTAGE_PIECES = table(
    "core.vintage_pieces", "Vintages cut into pieces that leave service on one day.",
    CABLE_TYPE, day("installed_on", "Laid."), day("retired_on", "Removed.").optional, LENGTH_KM,
)
_EXAMPLES = 100


def link_segments(store: Store, settings: Settings) -> list[Finding]:
    """Settle the type names, and join the register to the GIS and the network model."""
    findings = _settle_type_names(store, settings)
    store.build(records.SEGMENTS, sql_file("core/segments"))
    store.build(records.ROUTES, "SELECT segment_id, geometry, crs, length AS length_km FROM history.gis")
    for described, source in ((records.NETWORK, "raw.network"), (records.DIAGNOSTICS, "history.diagnostics"), (records.EVIDENCE, "history.evidence"), (records.LIFE_TESTS, "raw.life_tests")):
        store.build(described, f"FROM {source}")
    for described in (records.VINTAGES, VINTAGE_PIECES, records.YEARLY_FAILURES, records.RATES, records.LIFETIMES):
        store.build(described, sql_file(described.name.replace(".", "/")))
    present = {f"has_{source}": source in settings.inputs for source in ("register", "gis", "network")}
    store.build(records.LINK_GAPS, sql_file("core/link_gaps"), share=settings.quality.length_mismatch_share, **present)

    gaps = store.execute("SELECT problem, count(*) FROM quality.link_gaps GROUP BY ALL ORDER BY ALL")
    if gaps:
        many = max(count for _, count in gaps) > 0.05 * store.count(records.SEGMENTS)
        findings.append(Finding(
            "systems_agree", f"Segments in quality.link_gaps: {listed(f'{count:,} {problem}' for problem, count in gaps)}.",
            "warning" if many else "note", store.frame(f"FROM quality.link_gaps ORDER BY ALL LIMIT {_EXAMPLES}"),
        ))
    for sql, message in (
        (sql_file("core/misdirected_feeders"), "These feeders are not one tree that runs from from_node to to_node, so their rings may be incomplete"),
        ("SELECT DISTINCT segment_id FROM core.diagnostics ANTI JOIN core.segments USING (segment_id) ORDER BY 1", "Diagnostic results are unused, as the register lacks these segments"),
        ("SELECT DISTINCT cable_type FROM core.vintages SEMI JOIN core.segments USING (cable_type) ORDER BY 1", "These types are in both the register and `vintages`, whose lengths are added up"),
        (sql_file("core/overdrawn_vintages"), "`vintages` removes more of these types than was laid by then"),
    ):
        if not (rows := store.frame(sql)).empty:
            findings.append(Finding("systems_agree", f"{message}: {listed(rows.iloc[:, 0])}.", rows=rows))
    return findings


def _settle_type_names(store: Store, settings: Settings) -> list[Finding]:
    """A type is spelled as cable.toml has it, or else as the inputs most often do."""
    names = {name_key(part): (part, CableType()) for name, entry in settings.types.items() for part, _, _ in entry.parts(name)}
    for name, entry in settings.types.items():
        names |= {name_key(spelling): (name, entry) for spelling in (name, *entry.aliases) if name_key(spelling) not in names or entry.split_at or spelling != name}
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
            for key, name in (("policy.replace_with", own.policy.replace_with), ("hazard.borrow_shape_from", own.hazard.borrow_shape_from)):
                if name and rows and name_key(name) not in seen and not stands_without_records(settings, name):
                    raise InputError(
                        f'cable.toml, {key}: no input has the cable type "{name}". {suggestion(name, seen.values())} '
                        f'For a new type, state its hazard or its design under [types."{name}"].'
                    )
                named.add(name_key(name or ""))
    unused = sorted({name for variant in (settings, *scenarios) for name in variant.types if name_key(name) not in {*seen, *named} and not stands_without_records(settings, name)})
    return [Finding("types_are_known", f"[types.{name}] matches no cable in the inputs. {suggestion(name, seen.values())}") for name in unused]


def stands_without_records(settings: Settings, cable_type: str) -> bool:
    """Whether the settings name this type and give it a hazard of their own."""
    own = settings.for_type(cable_type)
    return name_key(cable_type) in map(name_key, settings.types) and bool(own.hazard.fixed or own.engineering.insulation)


def link_failures(store: Store, settings: Settings) -> list[Finding]:
    """Tie each outage to a segment, settle its cause, and decide whether it counts."""
    counting = settings.failures
    nearby, sought = _nearby(store, settings)
    located = store.query(sql_file("core/located"), nearby=nearby, **settings.linking.model_dump()).to_arrow_table()
    lists = {name: None if (words := getattr(counting, name)) is None else [name_key(word) for word in words] for name in ("causes", "components")}
    store.build(
        records.FAILURES, sql_file("core/failures"), located=located, infant_days=round(counting.infant_years * 365.25),
        roles=[name_key(role.replace("_", " ")) for role in counting.evidence_roles], **lists,
    )
    store.build(records.CAUSE_DISAGREEMENTS, sql_file("core/cause_disagreements"))

    findings, share = [], settings.quality.unlinked_warning_share
    if sought and len(located) < (1 - max(share, 0.2)) * sought:
        findings.append(Finding(
            "outages_are_linked",
            f"Only {len(located):,} of the {sought:,} outages with a point and no id ({len(located) / sought:.0%}) lie near "
            "one segment. Check `crs`, linking.tolerance_m, and that the GIS holds all the cable.",
        ))
    lost = "excluded_because IN ('unknown segment', 'before the install date', 'after retirement')"
    missing, eligible = store.execute(f"SELECT count(*) FILTER ({lost}), count(*) FILTER ({lost} OR is_counted) FROM core.failures")[0]
    if missing:
        findings.append(Finding(
            "outages_are_linked",
            f"{missing:,} of {eligible:,} outages ({missing / eligible:.0%}) hit cable that the register does not hold for "
            "that day, and are not counted. If that cable has been replaced, the fits see only its survivors and are too "
            "low (survivor bias).",
            "warning" if missing > share * eligible else "note", store.frame(f"FROM core.failures WHERE {lost} LIMIT {_EXAMPLES}"),
        ))
    for key, column in (("causes", "cause"), ("components", "component")):
        seen = dict(store.execute(f"SELECT lower(coalesce({column}, '')), count(*) FROM core.failures GROUP BY ALL ORDER BY 2 DESC, 1"))
        if seen and (absent := [word for word in lists[key] or [] if word not in seen]):
            findings.append(Finding("causes_are_known", f'No outage has the {column} "{absent[0]}" of failures.{key}. {suggestion(absent[0], filter(None, seen))}', "note" if len(absent) < len(lists[key] or []) else "warning"))
        elif lists[key] is None and len(seen) > 1:
            findings.append(Finding("causes_are_known", f"Every {column} counts as aging: {listed(filter(None, seen))}. List those that do in failures.{key}."))
    orphans = store.frame("SELECT DISTINCT outage_id FROM core.evidence ANTI JOIN core.failures USING (outage_id) ORDER BY 1")
    if len(orphans):
        findings.append(Finding("causes_are_known", f"Evidence names outages that no extract has: {listed(orphans['outage_id'])}.", "note", orphans))
    return findings


def _nearby(store: Store, settings: Settings) -> tuple[pd.DataFrame, int]:
    """Each route within the tolerance of an outage that has a point and no id, and the number of such outages."""
    points = store.frame("SELECT outage_id, x, y, crs FROM history.outages WHERE segment_id IS NULL AND x IS NOT NULL AND y IS NOT NULL")
    if points.empty or not store.count(records.ROUTES):
        nothing = pd.Series([], dtype="str")
        return pd.DataFrame({"outage_id": nothing, "segment_id": nothing, "distance_m": np.zeros(0)}), 0
    routes = store.frame("SELECT segment_id, geometry, crs FROM core.routes")
    lines, system = shapely.from_wkb(routes["geometry"].to_numpy()), routes["crs"].iloc[0]
    local = local_system(lines, routes["crs"].to_numpy())

    unstated = points[points["crs"].isna() & (points["x"] != 0)]
    like_degrees = (unstated["x"].abs() <= 180) & (unstated["y"].abs() <= 90)
    if len(unstated) and (like_degrees.mean() > 0.5) != pyproj.CRS(system).is_geographic:
        if like_degrees.mean() <= 0.5:
            raise InputError(
                f"{settings.inputs['outages'].path}: x and y are not in the GIS's coordinate system, {system[:40]}. "
                'Set crs, such as "EPSG:26917", under [inputs.outages] in cable.toml.'
            )
        system = WGS84
    spots = reprojected(shapely.points(points[["x", "y"]].to_numpy()), points["crs"].fillna(system).to_numpy(), local)
    spots[~np.isfinite(shapely.bounds(spots)).all(axis=1)] = None
    lines = reprojected(lines, routes["crs"].to_numpy(), local)
    # Reaching past the tolerance shows a rival that is about as near as a segment just within it.
    spot, line = shapely.STRtree(lines).query(spots, "dwithin", settings.linking.tolerance_m + settings.linking.tie_m)
    nearby = pd.DataFrame({
        "outage_id": points["outage_id"].array.take(spot), "segment_id": routes["segment_id"].array.take(line),
        "distance_m": shapely.distance(spots[spot], lines[line]),
    })
    return nearby, len(points)
