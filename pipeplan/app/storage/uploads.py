"""Files that are dropped on the page."""

import filecmp
import re
import secrets
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime
from pathlib import Path, PureWindowsPath

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files.archive import COMPANIONS, TABLE_SUFFIXES

MOST_BYTES = 1_000_000_000
MOST_FILES = 500
REPLACED = "replaced"
SUFFIXES = (*TABLE_SUFFIXES, ".txt", ".xlsb", ".zip", ".inp", *COMPANIONS, ".toml")
_SPARE_BYTES = 200_000_000
_NAME = re.compile(r'[^\x00-\x1f<>:"/\\|?*.~][^\x00-\x1f<>:"/\\|?*]*(?<![. ])')
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 150  # bytes


def check_name(name: str) -> None:
    """It must be one plain name, on Windows too."""
    is_short = len(name.encode(errors="replace")) <= _LONGEST_NAME
    if not (is_short and _NAME.fullmatch(name)) or _DEVICES.fullmatch(name):
        raise InputError(
            tr(
                '"{name}" cannot be the name of a file or a folder. Use a short name of letters, '
                "digits and spaces.",
                name=name[:80],
            )
        )


def data_files(folder: Path) -> list[Path]:
    found = folder.iterdir() if folder.is_dir() else ()
    usable = (path for path in found if path.suffix.lower() in SUFFIXES[:-1] and path.is_file())
    return sorted(path for path in usable if not path.name.startswith((".", "~$")))


def check_upload(folder: Path, name: str, size: int) -> None:
    check_name(name)
    if PureWindowsPath(name).suffix.lower() not in SUFFIXES:
        raise InputError(
            tr(
                "{file} is not a table, a GIS layer, an EPANET model or a case. Export it as CSV, "
                "Excel, GeoPackage or Shapefile.",
                file=name,
            )
        )
    if len(data_files(folder)) >= MOST_FILES and not (folder / name).exists():
        raise InputError(
            tr("The case has {n:,} files already. Stack them in one workbook.", n=MOST_FILES)
        )
    _check_size(name, size)


def _check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            tr(
                "{file} is past the app's limit of {megabytes:,} MB. Export fewer columns, or copy "
                "it into the case folder yourself.",
                file=name,
                megabytes=MOST_BYTES // 1_000_000,
            )
        )


@asynccontextmanager
async def received(name: str, chunks: AsyncIterator[bytes], scratch: Path) -> AsyncIterator[Path]:
    """The whole upload, set aside. One that breaks off leaves nothing."""
    aside = _new_folder(scratch, "upload")
    try:
        room, size = shutil.disk_usage(aside).free - _SPARE_BYTES, 0
        with Path(aside, name).open("wb") as file:
            async for chunk in chunks:
                _check_size(name, size := size + len(chunk))
                if size > room:
                    raise InputError(tr("The disk has no room for {file}.", file=name))
                file.write(chunk)
        yield Path(aside, name)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _new_folder(parent: Path, prefix: str) -> Path:
    """With the rights that `parent` gives. A folder from `tempfile` is its owner's alone, and on
    Windows so is every file made in it, wherever that file is then moved.
    """
    folder = parent / f"{prefix}-{secrets.token_hex(4)}"
    folder.mkdir(parents=True)
    return folder


def move_in(upload: Path, folder: Path) -> Path | None:
    """Returns where an earlier file of that name is now kept, if there was one."""
    target, kept = folder / upload.name, None
    if target.is_file() and not target.is_symlink() and filecmp.cmp(upload, target, shallow=False):
        return None
    if target.exists():
        kept = _new_folder(folder / REPLACED, f"{datetime.now():%Y-%m-%d}") / target.name
        target.replace(kept)
    upload.replace(target)
    return kept
