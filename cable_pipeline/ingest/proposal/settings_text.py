"""The proposal as lines of cable.toml. Whatever was not read off a header that we know is marked GUESS."""

import json

from cable_pipeline.ingest.cells import header_key
from cable_pipeline.ingest.proposal.choice import Choice
from cable_pipeline.ingest.proposal.selections import Selection
from cable_pipeline.tables.description import Column
from cable_pipeline.tables.inputs import INPUTS

_MOST_LISTED = 60


def quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def selection_line(key: str, selection: Selection) -> str:
    others = ", ".join(f"{quoted(value)} ({count:,} rows)" for value, count in selection.left_out.items())
    return f"{key} = {quoted(selection.taken)} # GUESS: leaves out {others}, and any new value"


def alias_lines(aliases: dict[str, list[str]]) -> list[str]:
    return [
        line
        for name, others in aliases.items()
        for line in ("", f"[types.{quoted(name)}]", f"aliases = {quoted(others)} # GUESS")
    ]


def input_lines(choice: Choice, keep: dict[str, Selection], has_gis: bool) -> list[str]:
    source, cells = choice.roles.source, choice.roles.survey.cells
    lines = [f"[inputs.{source}]", f"# Its headers: {quoted(cells.headers[:_MOST_LISTED])[1:-1]}"]
    lines += [f"path = {quoted(choice.offer.path)}", *_how_to_read(choice)]
    if source == "register" and "cable_type" not in choice.roles.chosen:
        lines.append(
            'constants = { cable_type = "cable" } # GUESS: no column shows the type; if one does, name it below'
        )
    if source == "outages" and not keep:
        lines.append('# keep = { "Header" = ["value"] } # to leave out rows that are not cable failures')
    lines += ["", f"[inputs.{source}.columns]"]
    lines += filter(None, (_column_line(choice, column, has_gis) for column in INPUTS[source].columns))
    if keep:
        lines += ["", f"[inputs.{source}.keep]", *(selection_line(quoted(header), keep[header]) for header in keep)]
    return [*lines, ""]


def _how_to_read(choice: Choice) -> list[str]:
    table, offer, lines = choice.roles.survey, choice.offer, []
    if others := [other.cells.part for other in offer.tables if other is not table]:
        shown = quoted(others[:_MOST_LISTED])[1:-1]
        lines.append(f"{offer.setting} = {quoted(table.cells.part)} # GUESS: the others are {shown}")
    if (length := choice.length) and length.field:
        lines.append(f'length_unit = "{length.unit}" # GUESS: {length.why}')
        lines += [f'decimal = "{length.decimal}" # GUESS: otherwise the lengths are too great'] * bool(length.decimal)
    if choice.crs:
        lines.append(f'crs = "{choice.crs}" # GUESS: the coordinates look like longitude and latitude')
    elif choice.roles.source == "gis" and not choice.system:
        lines.append('# crs = "EPSG:26917" # NEEDED: the file does not name its coordinate system')
    return lines


def _column_line(choice: Choice, column: Column, has_gis: bool) -> str | None:
    name, table = column.name, choice.roles.survey
    if name in ("x", "y") and table.cells.geometry is not None:
        return None
    if field := choice.roles.chosen.get(name):
        return f"{name} = {quoted(field.header)}" + " # GUESS" * (header_key(field.header) != header_key(name))
    if name == "geometry":
        return None
    if name == "length" and has_gis and choice.length:
        return f'length = "" # GUESS: the routes are measured, as {quoted(choice.length.why)[1:-1]}'
    if not column.required and header_key(name) in map(header_key, table.cells.all_names):
        return f'{name} = "" # GUESS: the column of this name holds something else'
    is_needed = column.required and name != "cable_type"
    return f'# {name} = "" # {"NEEDED" if is_needed else "optional"}: {column.meaning}'
