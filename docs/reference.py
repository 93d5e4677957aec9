"""Writes the three reference pages from the descriptions in the code: `make docs`."""

import json
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cable_pipeline.settings import Settings
from cable_pipeline.settings.project import subsection
from cable_pipeline.settings.section import Section
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.tables.inputs import READABLE

MARK = "<!-- `make docs` writes the rest of this page. -->\n"


def _choices(annotation: Any) -> list[str]:
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for part in typing.get_args(annotation) for choice in _choices(part)]


def _section(name: str, section: type[Section], seen: set[type]) -> Iterator[str]:
    if section in seen:
        return
    seen.add(section)
    yield f"## `[{name}]`\n\n| Key | Default | Meaning |\n|---|---|---|"
    for key, field in section.model_fields.items():
        if field.description:
            default = (
                "required"
                if field.is_required()
                else ""
                if field.default in (None, {}, [], "")
                else f"`{json.dumps(field.default)}`"
            )
            choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
            meaning = field.description + f" From {choices}." * bool(choices)
            yield f"| `{key}` | {'' if name.startswith('experts') else default} | {meaning} |"
    yield ""
    yield from _subsections(f"{name}.", section, seen)


def _subsections(prefix: str, section: type[Section], seen: set[type]) -> Iterator[str]:
    for key, field in sorted(section.model_fields.items(), key=lambda item: item[0] not in ("study", "inputs")):
        if inner := subsection(field.annotation):
            kind = typing.get_origin(field.annotation)
            name = prefix + key + ".NAME" * (kind is dict)
            yield from _section(f"[{name}]" if kind is list else name, inner, seen)


def _inputs() -> Iterator[str]:
    for name, table in READABLE.items():
        yield f"### `{name}`\n\n{table.meaning}\n\n| Column | Needed | Meaning |\n|---|---|---|"
        for column in table.columns:
            meaning = column.meaning + f" One of {', '.join(column.choices)}." * bool(column.choices)
            yield f"| `{column.name}` | {'yes' if column.required else ''} | {meaning} |"
        yield ""


def _tables() -> Iterator[str]:
    for table in PUBLISHED:
        yield f"## `{table.name}`\n\n{table.meaning}\n\n| Column | Type | Meaning |\n|---|---|---|"
        yield from (
            f"| `{column.name}` | {column.sql_type.lower()}{'?' * column.nullable} | {column.meaning} |"
            for column in table.columns
        )
        yield ""


def pages() -> dict[Path, str]:
    """Each page with its own opening, and the rest as it should be."""
    written = {"settings.md": _subsections("", Settings, set()), "inputs.md": _inputs(), "tables.md": _tables()}
    paths = {Path(__file__).parent / name: lines for name, lines in written.items()}
    return {
        path: path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n" + "\n".join(lines)
        for path, lines in paths.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
