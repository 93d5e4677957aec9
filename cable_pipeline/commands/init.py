"""`cable-pipeline init`."""

import os
from collections.abc import Iterable
from pathlib import Path

from cable_pipeline import bundled
from cable_pipeline.errors import InputError
from cable_pipeline.settings.project import SETTINGS_FILE

INPUTS_MARK = "# <inputs>\n"


def main(folder: Path, example: str | None, register: str | None, outages: str | None, gis: str | None) -> None:
    files = {source: path for source, path in (("register", register), ("outages", outages), ("gis", gis)) if path}
    if example and files:
        raise InputError("--example cannot go with --register, --outages or --gis. Give one or the other.")
    refuse_overwriting(folder, [path.name for path in bundled.example_files(example)] if example else [SETTINGS_FILE])
    if example:
        bundled.copy_example(example, folder)
        print(f'Copied the example {example} to {folder}.\nNext: cable-pipeline run "{folder}"')
        return
    template = (bundled.DEFAULTS / "new_project.toml").read_text(encoding="utf-8")
    if files:
        from cable_pipeline.commands.init_from_files import write_proposal  # slow to import, and often not needed

        write_proposal(
            folder,
            template.split(INPUTS_MARK)[::2],
            {source: (path, _as_seen_from(folder, path)) for source, path in files.items()},
        )
        return
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SETTINGS_FILE).write_text(template.replace(INPUTS_MARK, ""), encoding="utf-8")
    print(
        f"Wrote {folder / SETTINGS_FILE}. Name your files in it, and set records_start and your costs.\n"
        f'Next: cable-pipeline check "{folder}"'
    )


def refuse_overwriting(folder: Path, names: Iterable[str]) -> None:
    if any(path.is_file() for path in (folder, *folder.parents)):
        raise InputError(f"{folder} is a file, or lies under one. Name a folder.")
    if existing := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder / existing[0]} already exists and would be overwritten. Name another folder.")


def _as_seen_from(folder: Path, path: str) -> str:
    """Relative if the file is in the project's folder, so that the folder can move; otherwise absolute."""
    whole, home = Path(os.path.abspath(Path(path).expanduser())), Path(os.path.abspath(folder))  # noqa: PTH100  (keeps links)
    return (whole.relative_to(home) if whole.is_relative_to(home) else whole).as_posix()
