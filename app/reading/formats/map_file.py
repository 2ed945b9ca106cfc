"""The only door to GDAL: which map formats pass it, how large, and in what state.

Left to itself, GDAL picks among dozens of formats by a file's content, and several of them name
addresses or other files, which it then opens. So it never sees a user's file. It gets a checked
copy, alone in a new folder, whose first bytes fit one allowed format and no other.
"""

import io
import re
import sqlite3
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import check_size
from runcard.reading.formats.kml import plain_kml, xml_root
from runcard.reading.formats.text import read_bytes
from runcard.reading.maps.crs import check_self_contained

MOST_MAP_BYTES = 200_000_000
UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)

# Each binary format has a zero byte near its start, where GDAL's search for text formats ends.
_STARTS = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"(?s)SQLite format 3\x00.{52}GP(KG|1\d)",
    ".pbf": rb"(?s)\x00\x00.{4}OSMHeader",
}
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}
_IN_AN_ARCHIVE = (".shp", ".kml", ".gpkg")
_OTHER_STARTS = (b"SQLite format 3", b"fgb\x03")
_OTHER_ROOTS = ("FeatureCollection", "OGRVRTDataSource", "OGRWFSDataSource", "gpx", "osm")


def map_format(data: bytes) -> str | None:
    """Tell an allowed format by its content, and return its usual suffix."""
    found = (suffix for suffix, start in _STARTS.items() if re.match(start, data))
    return ".kml" if xml_root(data) == "kml" else next(found, None)


def is_map(data: bytes) -> bool:
    """Whether a file is a map other than JSON, even in a format that will be refused."""
    is_other = data[:16].startswith(_OTHER_STARTS) or xml_root(data) in _OTHER_ROOTS
    return is_other or bool(map_format(data) or _maps_in_archive(data))


def check_map_size(path: Path, size: int, most: int | None = None) -> None:
    remedy = "Cut it down to your area, and to the layers that are needed."
    check_size(str(path), size, most or MOST_MAP_BYTES, "bytes of map", remedy)


def map_bytes(path: Path) -> bytes:
    """Read a file, once its size is known to be within the limit for maps."""
    with suppress(OSError):  # The reading will say what is wrong.
        check_map_size(path, path.stat().st_size)
    return read_bytes(path)


def companions(path: Path, data: bytes) -> dict[str, bytes]:
    """Read the files beside a map that are part of it, such as a shapefile's, by their suffixes."""
    found = {
        suffix: other
        for suffix in _COMPANIONS.get(map_format(data) or "", ())
        for other in map(path.with_suffix, (suffix.upper(), suffix))
        if other.is_file()
    }
    check_map_size(path, len(data) + sum(other.stat().st_size for other in found.values()))
    return {suffix: read_bytes(other) for suffix, other in found.items()}


@contextmanager
def for_gdal(path: Path, data: bytes, allowed: tuple[str, ...]) -> Iterator[dict[Path, str]]:
    """Give a safe copy of each map in a file, with its own name, and word any error in reading it.

    `allowed` has the suffixes of the formats that the caller can use.
    """
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        try:
            copies = {}
            for number, (name, content, others) in enumerate(_maps(path, data)):
                if (suffix := map_format(content)) not in allowed:
                    raise InputError(
                        f"{path}: this is not in a format that Runcard reads as a map. Export it "
                        "as GeoJSON, a GeoPackage, a shapefile or KML. Roads may be an "
                        "OpenStreetMap extract too."
                    )
                copy = Path(folder, f"runcard-map-{number}{suffix}")
                _write_checked(path, copy, content, others)
                copies[copy] = name
            yield copies
        except (*UNPACKING_ERRORS, UnicodeError, LookupError, expat.ExpatError) as error:
            cause = re.sub(re.escape(folder) + r".runcard-map-\d+", lambda _: path.stem, str(error))
            parts = " A shapefile needs its .shx, .dbf and .prj files beside it."
            raise InputError(
                f"{path}: this map cannot be read ({cause[:200]}). Export it again."
                + (parts if any(Path(folder).glob("*.shp")) else "")
            ) from None


def _maps_in_archive(data: bytes) -> list[str]:
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        names = zipfile.ZipFile(io.BytesIO(data)).namelist() if data[:2] == b"PK" else []
        return [n for n in names if n.lower().endswith(_IN_AN_ARCHIVE) and "__MACOSX" not in n]
    return []


def _maps(path: Path, data: bytes) -> Iterator[tuple[str, bytes, dict[str, bytes]]]:
    """Give the name, content and companions of the file, or of each map in it if it is a zip."""
    if not (names := _maps_in_archive(data)):
        yield path.stem, data, companions(path, data)
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_map_size(path, sum(member.file_size for member in archive.infolist()))
    members = {member.filename.lower(): member for member in archive.infolist()}

    def unpacked(member: zipfile.ZipInfo) -> bytes:
        with archive.open(member) as file:
            return file.read(member.file_size)  # No more than it declared, which was checked.

    for name in names:
        content, stem = unpacked(archive.getinfo(name)), name.lower().rpartition(".")[0]
        suffixes = _COMPANIONS.get(map_format(content) or "", ())
        others = {one: unpacked(members[stem + one]) for one in suffixes if stem + one in members}
        yield PurePosixPath(name).stem, content, others


def _write_checked(path: Path, copy: Path, content: bytes, others: dict[str, bytes]) -> None:
    copy.write_bytes(plain_kml(content) if copy.suffix == ".kml" else content)
    for suffix, other in others.items():
        copy.with_suffix(suffix).write_bytes(other)
    check_self_contained(others.get(".prj", b"").decode("latin-1"), str(path))
    if copy.suffix == ".gpkg":
        _check_geopackage(path, copy)


def _check_geopackage(path: Path, copy: Path) -> None:
    """Refuse what Python's bare SQLite cannot open: GDAL's additions to it can read other files."""
    with closing(sqlite3.connect(copy)) as database:
        database.text_factory = lambda text: text.decode(errors="replace")
        try:
            listing = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
            for (name,) in database.execute(listing).fetchall():
                database.execute('SELECT * FROM "{}" LIMIT 0'.format(name.replace('"', '""')))
            systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall()
        except sqlite3.Error as error:
            raise InputError(
                f"{path}: part of this GeoPackage is damaged, or is not plain data ({error}). "
                "Export the layer that you need to a new one."
            ) from None
    for cell in (cell for system in systems for cell in system):
        check_self_contained(str(cell), str(path))
