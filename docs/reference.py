"""Writes the reference pages, and the index of stages, from the descriptions in the code: `make docs`."""

import inspect
import json
import re
import typing
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from cable_pipeline.analysis.stage import Stage
from cable_pipeline.assets.graph import STAGES
from cable_pipeline.settings import Settings
from cable_pipeline.settings.project import subsection
from cable_pipeline.settings.section import Section
from cable_pipeline.tables import PUBLISHED
from cable_pipeline.tables.inputs import READABLE

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "cable_pipeline"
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


def _stages() -> Iterator[str]:
    """From each box of the lineage graph to its code, SQL and tests."""
    yield "| Group | Asset | Code | SQL | Tests |\n|---|---|---|---|---|"
    for stage in STAGES:
        modules = _called_modules(stage)
        code = [_path(module) for module in modules]
        tests = _tests(code)
        if stage.tables[0].name.startswith("raw."):
            code, tests = [*code, PACKAGE / "ingest"], [*tests, ROOT / "tests" / "ingest"]
        declared = f"[`{stage.name}`](../{stage.function.__module__.replace('.', '/')}.py)"
        yield f"| {stage.group} | {declared} | {_links(code)} | {_links(_sql(stage, modules))} | {_links(tests)} |"
    yield ""


def _called_modules(stage: Stage) -> list[ModuleType]:
    """The modules of the stage's own package that its function calls."""
    used = (stage.function.__globals__.get(name) for name in _names(stage.function.__code__))
    return _in_package(stage, used)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _in_package(stage: Stage, things: Iterator[object]) -> list[ModuleType]:
    modules = dict.fromkeys(inspect.getmodule(thing) for thing in things)
    return [module for module in modules if module and module.__name__.startswith(f"{stage.package}.")]


def _sql(stage: Stage, modules: list[ModuleType]) -> list[Path]:
    """The folders named for the schemas that it writes, and those that its modules or their neighbours read."""
    near = _in_package(stage, (thing for module in modules for thing in (module, *vars(module).values())))
    names = {f"{stage.group}/{table.name.partition('.')[0]}" for table in stage.tables}
    for module in near:
        names.update(re.findall(r"""sql_file\(\s*f?["']([\w/]+)/""", inspect.getsource(module)))
    return [folder for name in sorted(names) if any((folder := ROOT / "sql" / name).glob("*.sql"))]


def _tests(code: list[Path]) -> list[Path]:
    """The test file that mirrors each module, or else the folder that mirrors its package."""
    mirrors = (ROOT / "tests" / path.relative_to(PACKAGE).with_name(f"test_{path.name}") for path in code)
    return list(dict.fromkeys(path if path.exists() else path.parent for path in mirrors))


def _path(module: ModuleType) -> Path:
    return ROOT / f"{module.__name__.replace('.', '/')}.py"


def _links(paths: list[Path]) -> str:
    return ", ".join(f"[{path.name}{'/' * path.is_dir()}](../{path.relative_to(ROOT).as_posix()})" for path in paths)


def pages() -> dict[Path, str]:
    """Each page with its own opening, and the rest as it should be."""
    written = {
        "settings.md": _subsections("", Settings, set()),
        "inputs.md": _inputs(),
        "tables.md": _tables(),
        "architecture.md": _stages(),
    }
    paths = {Path(__file__).parent / name: lines for name, lines in written.items()}
    return {
        path: path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n" + "\n".join(lines)
        for path, lines in paths.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
