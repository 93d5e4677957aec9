"""Reading a project's cable.toml, and explaining what is wrong with it."""

import re
import tomllib
import typing
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from cable_pipeline import bundled
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.settings.root import Settings, TypeSettings, merged
from cable_pipeline.settings.section import Section

SETTINGS_FILE = "cable.toml"
_SCENARIO_SECTIONS = ("costs", "policy", "experts", "tests", "budget", "types")
_SectionT = TypeVar("_SectionT", bound=Section)


@dataclass(frozen=True)
class Project:
    """A folder with a cable.toml."""

    folder: Path
    settings: Settings
    what_if: Path | None = None  # the folder for the outputs of a run that must leave the project as it is

    @property
    def nightly(self) -> "Project":
        return replace(self, what_if=None)

    @property
    def state(self) -> Path:
        return self.folder / ".state"

    @property
    def scratch(self) -> Path:
        """Where a run keeps its store and builds its outputs."""
        return self.state / "what-if" if self.what_if else self.state

    @property
    def store_path(self) -> Path:
        return self.scratch / "store.duckdb"

    @property
    def output(self) -> Path:
        return self.what_if or self.folder / "output"


def load_project(folder: Path | str, overrides: Sequence[str] = ()) -> Project:
    """Read the folder's settings, with each `KEY=VALUE` of `overrides` laid over them."""
    folder = Path(folder).expanduser().resolve()
    document = _read_document(folder / SETTINGS_FILE)
    for override in overrides:
        document = merged(document, _parse_override(override))
    return Project(folder, parse_settings(document))


def parse_settings(document: dict[str, Any]) -> Settings:
    """Check a whole document, with what each type and each scenario makes of it."""
    experts = tomllib.loads((bundled.DEFAULTS / "experts.toml").read_text(encoding="utf-8"))
    settings = _with_types_checked(merged({"experts": experts}, document), ())
    if "base" in settings.scenarios:
        raise InputError(f'{SETTINGS_FILE}, scenarios.base: "base" stands for the settings as they are. Rename it.')
    for name, changes in settings.scenarios.items():
        for section in changes:
            if section not in _SCENARIO_SECTIONS:
                raise InputError(
                    f"{SETTINGS_FILE}, scenarios.{name}.{section}: a scenario changes decisions, not records or fits. "
                    + suggestion(section, _SCENARIO_SECTIONS)
                )
        scenario = _with_types_checked(settings.in_scenario(name), ("scenarios", name))
        fitted = ("hazard", "engineering", "tan_delta", "aliases", "split_at")
        if scenario.digest(fitted) != settings.digest(fitted):
            raise InputError(
                f"{SETTINGS_FILE}, scenarios.{name}.types: a scenario cannot change {', '.join(fitted)}. "
                "Use [sensitivity] to vary a hazard."
            )
    return settings


def _with_types_checked(document: dict[str, Any], place: tuple[str, ...]) -> Settings:
    settings = _validated(Settings, document, place)
    for name in settings.types:
        _validated(TypeSettings, settings.sections_for(name), (*place, "types", name))
    return settings


def _read_document(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        return tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path} does not exist. Name the project's folder, or start a project with `cable-pipeline init`."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it with the UTF-8 encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. "
            "Put text in quotes, and write Windows paths with / or in 'single quotes'."
        ) from None


def _parse_override(override: str) -> dict[str, Any]:
    key, equals, value = override.partition("=")
    key = ".".join(
        part if part[0] in "\"'" else f'"{part}"' for part in re.findall(r""""[^"]*"|'[^']*'|[^.]+""", key.strip())
    )
    for spelling in (value, "'''" + value + "'''") if equals and key else ():
        try:
            return tomllib.loads(f"{key} = {spelling}")
        except tomllib.TOMLDecodeError:
            continue
    raise InputError(f'--set "{override}" is not KEY=VALUE. Write it like --set costs.failure=30000.')


def _validated(section: type[_SectionT], document: dict[str, Any], place: tuple[str, ...]) -> _SectionT:
    try:
        return section.model_validate(document)
    except ValidationError as error:
        raise InputError("\n".join(_explain(section, problem, place) for problem in error.errors()[:10])) from None


def _explain(section: type[Section], problem: Any, place: tuple[str, ...]) -> str:
    location = [part for part in problem["loc"] if part != "[key]"]
    key = ".".join(f"{part}" if isinstance(part, str) else f"entry {part + 1}" for part in (*place, *location))
    where = f"{SETTINGS_FILE}, {key}" if key else SETTINGS_FILE
    if problem["type"] == "extra_forbidden":
        return f"{where}: unknown key. {suggestion(location[-1], _keys_at(section, location[:-1]))}"
    if problem["type"] == "missing":
        return f"{where}: this key is required. Add it."
    if problem["type"] == "value_error":
        message = problem["msg"].removeprefix("Value error, ")
        return f"{where}: {message}{'' if message[-1] in '.?' else '.'}"
    wanted = re.sub(r"valid dictionary.*", "table of keys", problem["msg"].replace("Input should", "it should"))
    return f"{where}: {problem['input']!r} will not do; {wanted[0].lower()}{wanted[1:]}. See docs/settings.md."


def _keys_at(section: type[Section], location: Sequence[str | int]) -> list[str]:
    for part in location:
        if isinstance(part, str) and part in section.model_fields:
            section = subsection(section.model_fields[part].annotation) or section
    return list(section.model_fields)


def subsection(annotation: Any) -> type[Section] | None:
    """The section that a key holds, alone or in a table or list."""
    for candidate in (annotation, *typing.get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Section):
            return candidate
    return None
