"""Zip archives, whether of layers or as workbooks. No member's name leads out of a folder."""

import shutil
import zipfile
from pathlib import Path, PurePosixPath

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.layers.geodatabase import CATALOGUE, TABLE_FILE
from pipeplan.reading.tables.files.unread import refuse_unread_archive

TABLE_SUFFIXES = (
    *(".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".tab", ".mif"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv"),
)
PARTS = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
}
"""By the suffix of a layer's main file, those of the files that go with it."""
COMPANIONS = tuple(suffix for suffixes in PARTS.values() for suffix in suffixes)
_ALWAYS_SAFE = 50_000_000  # bytes, however well they were compressed
_ENTRY_BYTES = 500  # in the archive's directory, at the very most on average


def open_archive(path: Path) -> zipfile.ZipFile:
    """Refuses what would fill the memory or the disk, and names that lead out of a folder."""
    limits.within(path, _directory_bytes(path) // _ENTRY_BYTES, limits.MEMBERS, tr("files inside"))
    archive = zipfile.ZipFile(path)
    try:
        _check(path, archive.infolist())
    except InputError:
        archive.close()
        raise
    return archive


def _directory_bytes(path: Path) -> int:
    """From the closing record, since `zipfile` loads the whole directory as it opens."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 66_000, 0))
        tail = file.read()
    end = tail.rfind(b"PK\x05\x06")
    if end >= 76 and tail.startswith(b"PK\x06\x06", end - 76):  # Zip64
        return int.from_bytes(tail[end - 36 : end - 28], "little")
    return int.from_bytes(tail[end + 12 : end + 16], "little") if end >= 0 else 0


def _check(path: Path, members: list[zipfile.ZipInfo]) -> None:
    limits.within(path, len(members), limits.MEMBERS, tr("files inside"))
    for member in members:
        limits.within(
            path, len(member.filename), limits.NAME_CHARACTERS, tr("characters in a name")
        )
        name = _name(member)
        if name.is_absolute() or ".." in name.parts or str(name)[1:3] == ":/":
            raise InputError(
                tr(
                    '{file} holds "{name}", a name that leads outside the archive. Zip the files '
                    "again from their own folder.",
                    file=path.name,
                    name=member.filename,
                )
            )
        if member.flag_bits & 1:
            raise InputError(
                tr("{file} has a password. Unzip it, and name the file inside.", file=path.name)
            )
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(  # the other methods are expanded with no bound on memory
                tr(
                    "{file} is compressed in an unusual way. Unzip it, and name the file inside.",
                    file=path.name,
                )
            )
    size = sum(member.file_size for member in members)  # `zipfile` never gives more than is stated
    limits.within(path, size, limits.FILE_BYTES, tr("bytes once expanded"))
    if size > max(_ALWAYS_SAFE, limits.EXPANSION * path.stat().st_size):
        raise InputError(
            tr(
                "{file} expands to {size:,} bytes, past the limit of {times} times its size. "
                "Unzip an archive, or save a workbook's sheet as CSV.",
                file=path.name,
                size=size,
                times=limits.EXPANSION,
            )
        )


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def extract_tables(path: Path, archive: zipfile.ZipFile, folder: Path) -> dict[str, Path]:
    """Each table, by its name in the archive. Each copy bears the archive's name, for messages."""
    members = {
        name: member
        for member in archive.infolist()
        if not member.is_dir()
        and not (name := _name(member)).name.startswith((".", "~$"))
        and "__MACOSX" not in name.parts
    }
    refuse_unread_archive(path, {name.name for name in members})
    geodatabases = [name.parent for name in members if name.name.lower() == CATALOGUE]
    tables = [name for name in members if name.suffix.lower() in TABLE_SUFFIXES]
    tables += geodatabases
    tables = sorted(tables or (name for name in members if name.suffix.lower() == ".txt"))
    if not tables:
        raise InputError(
            tr(
                "{file} holds no Shapefile, GeoPackage, GeoJSON, workbook or CSV file. Export the "
                "layer in one of those formats.",
                file=path.name,
            )
        )
    by_lower = {str(name).lower(): member for name, member in members.items()}
    stems, copies = [name.stem for name in tables], {}
    for number, name in enumerate(tables):
        copy = folder / str(number) / path.name
        copy.parent.mkdir()
        if name in geodatabases:
            copy.mkdir()
            inside = (one for one in members if one.parent == name)
            wanted = {
                copy / one.name.lower(): members[one]
                for one in inside
                if TABLE_FILE.fullmatch(one.name)
            }
        else:
            wanted = {copy: members[name]}
        for suffix in PARTS.get(name.suffix.lower(), ()):
            if part := by_lower.get(str(name.with_suffix(suffix)).lower()):
                wanted[copy.with_suffix(suffix)] = part
        for target, member in wanted.items():
            with archive.open(member) as source, target.open("wb") as file:
                shutil.copyfileobj(source, file)
        copies[name.stem if stems.count(name.stem) == 1 else str(name)] = copy
    return copies
