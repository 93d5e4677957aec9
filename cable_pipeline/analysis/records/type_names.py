"""One name for each cable type, however the inputs spell it."""

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.settings import Settings
from cable_pipeline.settings.root import CableType
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.description import CABLE_TYPE, table, text, whole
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


def settle_type_names(store: Store, settings: Settings) -> list[Finding]:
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
    for (spelling,) in store.execute(sql_file("records/core/type_spellings")):
        name, entry = names.setdefault(name_key(spelling), (spelling, CableType()))
        rows += [
            {"spelling": spelling, "cable_type": part, "whole_type": name, "first_year": first, "end_year": end}
            for part, first, end in entry.parts(name)
        ]
    store.write(TYPE_NAMES, rows)
    seen = {name_key(str(row[column])): str(row[column]) for row in rows for column in ("cable_type", "whole_type")}
    for key, name in settings.type_references:
        if rows and name_key(name) not in seen and not stands_without_records(settings, name):
            raise InputError(
                f'cable.toml, {key}: no input has the cable type "{name}". {suggestion(name, seen.values())} '
                f'For a new type, state its hazard or its design under [types."{name}"].'
            )
    known = {*seen, *(name_key(name) for _, name in settings.type_references)}
    unused = [
        name
        for name in settings.type_entries
        if name_key(name) not in known and not stands_without_records(settings, name)
    ]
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
