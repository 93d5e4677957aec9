"""Finding an input's files and taking a steady copy of their bytes, unzipped within the limits."""

import glob
import gzip
import hashlib
import io
import lzma
import time
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.settings.records import Limits

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".json", ".geojson", ".gpkg", ".parquet", ".xlsx")
_RARER_SUFFIXES = (".xls", ".xlsb", ".xlsm", ".ods", ".htm", ".html", ".mht", ".mhtml")  # often a zip's read-me
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MB = 1 << 20
_PATIENCE = 5  # times the settling time
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    NotImplementedError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Dataset:
    """One file, a Shapefile with its companions, or a geodatabase's folder. The first member is the main one."""

    name: str
    members: dict[str, bytes]
    modified: float = 0.0

    @property
    def content(self) -> bytes:
        return next(iter(self.members.values()), b"")

    @cached_property
    def hashes(self) -> dict[str, str]:
        return {name: hashlib.sha256(content).hexdigest() for name, content in self.members.items()}


def gather(folder: Path, pattern: str, setting: str, limits: Limits, settle_seconds: float = 0) -> list[Dataset]:
    """The datasets that a path or glob names, in order of name. `setting` says where the user wrote it."""
    if not (names := matching_files(folder, pattern)):
        exact = folder / Path(pattern).expanduser()
        beside = [path.name for path in exact.parent.iterdir()] if exact.parent.is_dir() else []
        raise InputError(
            f'{setting}: no file matches "{pattern}" in {folder}. Correct the path. {suggestion(exact.name, beside)}'
        )
    return [_steady(folder / name, label, limits, settle_seconds) for label, name in names.items()]


def matching_files(folder: Path, pattern: str) -> dict[str, str]:
    """Each path from the folder, by its label: the file's own name, or the whole path where two have one name."""
    pattern = str(Path(pattern).expanduser())
    if (folder / pattern).exists():
        return {Path(pattern).name: pattern}
    matches = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207  (Path.glob takes no absolute pattern)
    names = sorted(name for name in matches if not Path(name).name.startswith("~$"))
    labels = [Path(name).name for name in names]
    return dict(zip(labels if len(set(labels)) == len(labels) else names, names, strict=True))


def _parts(path: Path) -> list[Path]:
    if path.is_dir() and path.suffix.lower() == ".gdb":
        return sorted(part for part in path.iterdir() if part.is_file() and part.suffix != ".lock")
    if not path.is_file():
        raise InputError(f'{path} is not a file. Name a file, or several with a glob such as "{path.name}/*.csv".')
    if path.suffix.lower() == ".shp":
        return [
            path,
            *sorted(p for p in path.parent.iterdir() if p.stem == path.stem and p.suffix.lower() in _SIDECARS),
        ]
    log = path.with_name(path.name + "-wal")  # a GeoPackage that is open in a GIS keeps its latest edits here
    return [path, log] if log.is_file() else [path]


def _steady(path: Path, name: str, limits: Limits, settle_seconds: float) -> Dataset:
    def state() -> list[tuple[Path, int, float]]:
        return [(part, (status := part.stat()).st_size, status.st_mtime) for part in _parts(path)]

    try:
        for _ in range(_PATIENCE):
            before = state()
            if (size := sum(size for _, size, _ in before)) > limits.file_mb * _MB:
                raise InputError(
                    f"{name} is {size / _MB:,.1f} MB, over the limit of {limits.file_mb:g}. "
                    "Split it, or raise limits.file_mb."
                )
            modified = max((changed for _, _, changed in before), default=0.0)
            time.sleep(min(max(modified + settle_seconds - time.time(), 0), settle_seconds))
            members = {part.name: part.read_bytes() for part, _, _ in before}
            if state() == before:
                return Dataset(name, members, modified)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check its permissions, or close what holds it."
        ) from None
    raise InputError(
        f"{name} is still being written. Run again once the export has finished, or schedule the run later."
    )


def unpacked(dataset: Dataset, limits: Limits) -> list[Dataset]:
    """What a gzip or zip holds; anything else, a workbook included, as it is."""
    most = int(limits.unzipped_mb * _MB)
    too_large = InputError(
        f"{dataset.name} unzips to over {limits.unzipped_mb:g} MB. Split it, or raise limits.unzipped_mb."
    )
    try:
        if dataset.content[:2] == b"\x1f\x8b":
            with gzip.open(io.BytesIO(dataset.content)) as file:
                if file.seek(most + 1) > most:  # seeking unzips without keeping anything
                    raise too_large
            name = next(iter(dataset.members)).removesuffix(".gz")
            return [Dataset(dataset.name, {name: gzip.decompress(dataset.content)})]
        if dataset.content[:4] != b"PK\x03\x04":
            return [dataset]
        with zipfile.ZipFile(io.BytesIO(dataset.content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > most:
                raise too_large
            if _WORKBOOK_PARTS.intersection(archive.namelist()):
                return [dataset]
            return _zipped(dataset.name, archive)
    except ZIP_ERRORS as error:
        raise InputError(f"{dataset.name} cannot be unzipped: {error}. It may be cut short; export it again.") from None


def _zipped(name: str, archive: zipfile.ZipFile) -> list[Dataset]:
    entries = {
        PurePosixPath(entry.filename.replace("\\", "/")): entry
        for entry in archive.infolist()
        if not entry.is_dir() and "__MACOSX" not in entry.filename
    }
    groups: dict[PurePosixPath, list[PurePosixPath]] = {}
    for path in sorted(entries):
        if path.parent.suffix.lower() == ".gdb":
            groups.setdefault(path.parent, []).append(path)
        elif path.suffix.lower() == ".shp":
            groups[path] = [
                path,
                *(p for p in entries if p.with_suffix("") == path.with_suffix("") and p.suffix.lower() in _SIDECARS),
            ]
        elif path.suffix.lower() in _DATA_SUFFIXES:
            groups[path] = [path]
    if all(path.suffix.lower() == ".txt" for path in groups):
        groups |= {path: [path] for path in sorted(entries) if path.suffix.lower() in _RARER_SUFFIXES}
    if not groups:
        raise InputError(f"{name} holds no table or GIS layer that can be read. Export it as CSV, XLSX or a GIS layer.")
    return [
        Dataset(f"{name}/{main.name}", {path.name: archive.read(entries[path]) for path in paths})
        for main, paths in groups.items()
    ]
