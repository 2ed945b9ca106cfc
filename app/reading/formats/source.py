"""The bytes of a table: those of a file, or of what is packed in it."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from runcard.models.checks.errors import InputError
from runcard.reading.formats.text import read_bytes

_BLOCK_BYTES = 1 << 22
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OSError)
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_SYSTEM_FILE = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|~\$|thumbs\.db|desktop\.ini)|/$")
_PAPERWORK = re.compile(
    r"(?i)(read.?me|licen[cs]e|metadata|dictionary|codebook)[^/]*$"
    r"|\.(pdf|docx?|rtf|md|html?|xml|png|jpe?g)$"
)


class Source(NamedTuple):
    path: Path  # As messages name it. A file in a zip is named as if the zip were a folder.
    open: Callable[[], AbstractContextManager[Any]]  # It may be read more than once.
    size: int  # As far as is known before it is read.
    limit: Callable[[Path, int], None]  # It refuses a size that is too large.

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(1 << 16)

    def blocks(self) -> Iterator[bytes]:
        """Read it all, a little at a time, and stop as soon as it is known to be too large."""
        self.check_size(self.size)
        size = 0
        with self.open() as stream:
            while block := stream.read(_BLOCK_BYTES):
                self.check_size(size := size + len(block))
                yield block

    def read(self) -> bytes:
        return b"".join(self.blocks())

    def check_size(self, size: int) -> None:
        self.limit(self.path, size)


def file_source(path: Path, limit: Callable[[Path, int], None]) -> Source:
    try:
        if path.is_file():
            return Source(path, partial(_opened, path), path.stat().st_size, limit)
    except OSError:
        pass
    data = read_bytes(path)  # A pipe can be read only once. Anything else gets its error here.
    return Source(path, partial(io.BytesIO, data), len(data), limit)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as stream:
            yield stream
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def unpacked(source: Source) -> tuple[list[Source], list[str]]:
    """The tables that are packed in a file, or else itself; and the paperwork packed with them."""
    if not source.start().startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [_decompressed(source)], []
    with _unpacking(source, zipfile.ZipFile) as archive:
        members = sorted(archive.infolist(), key=lambda member: member.filename)
    if _WORKBOOK_PARTS & {member.filename for member in members}:
        return [source], []
    source.check_size(sum(member.file_size for member in members))
    members = [member for member in members if not _SYSTEM_FILE.search(member.filename)]
    paperwork = [member.filename for member in members if _PAPERWORK.search(member.filename)]
    tables = [member for member in members if member.filename not in paperwork]
    if not tables:
        raise InputError(f"{source.path}: there is no table in this zip file. Name one that has.")
    if any(member.flag_bits & 1 for member in tables):
        raise InputError(f"{source.path}: this zip file has a password. Unpack it first.")
    return [_decompressed(_member_source(source, member)) for member in tables], paperwork


def _member_source(archive: Source, member: zipfile.ZipInfo) -> Source:
    def unpack(stream: Any) -> Any:
        return zipfile.ZipFile(stream).open(member)

    opener = partial(_unpacking, archive, unpack)
    return Source(
        Path(f"{archive.path}/{member.filename}"), opener, member.file_size, archive.limit
    )


def _decompressed(source: Source) -> Source:
    start = source.start()
    for mark, unpack in _UNPACKERS.items():
        if re.match(mark, start):
            return source._replace(open=partial(_unpacking, source, unpack))
    return source


@contextmanager
def _unpacking(source: Source, unpack: Callable[[Any], Any]) -> Iterator[Any]:
    with source.open() as packed:
        try:
            with unpack(packed) as stream:
                yield stream
        except InputError:
            raise
        except RuntimeError:  # Such as Deflate64, which Windows uses for a large file.
            raise InputError(
                f"{source.path}: it is packed in a way that Runcard cannot undo. Unpack it first."
            ) from None
        except _DAMAGE:
            raise InputError(
                f"{source.path}: this archive is damaged, or was cut short. Copy or download it "
                "again."
            ) from None
