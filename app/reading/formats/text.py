"""A file's text, in whichever encoding it was saved."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_FILE_BYTES, MOST_LOG_BYTES, check_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def check_file_size(path: Path, size: int) -> None:
    remedy = "Remove the rows and columns that are not needed."
    check_size(str(path), size, MOST_FILE_BYTES, "bytes", remedy)


def check_log_size(path: Path, size: int) -> None:
    remedy = "Export a shorter period, or fewer columns."
    check_size(str(path), size, MOST_LOG_BYTES, "bytes", remedy)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        check_file_size(path, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)  # A pipe has no size until it is read.
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    check_file_size(path, len(data))
    return data


def read_text(path: Path) -> str:
    """Read a file's text, which must be Unicode, with its line ends as newlines."""
    return "".join(_decoded(path, [data := read_bytes(path)], _marked(data) or _unmarked(data), ""))


class Text(NamedTuple):
    blocks: Iterator[str]
    length: int
    is_assumed: bool  # Whether it was taken to be in cp1252, as Excel's plain CSV often is.


def table_text(
    path: Path, blocks: Callable[[], Iterator[bytes]], encoding: str | None, remedy: str
) -> Text:
    """Decode a table. It is read through first, to find any fault before memory is spent on it."""

    def text_in(name: str, is_assumed: bool) -> Text:
        length = sum(map(len, _decoded(path, blocks(), name, remedy)))
        return Text(_decoded(path, blocks(), name, remedy), length, is_assumed)

    start = next(blocks(), b"")
    try:
        return text_in(_marked(start) or encoding or _unmarked(start), False)
    except _NotInEncodingError:
        if encoding or _marked(start) or _is_damaged_utf8(blocks()):
            raise
    return text_in("cp1252", True)


class _NotInEncodingError(InputError):
    pass


def _is_damaged_utf8(blocks: Iterable[bytes]) -> bool:
    """Whether most of what is not ASCII is valid UTF-8, which text in a code page never is."""
    valid = invalid = 0
    for block in blocks:
        if not block.isascii():
            text = block.decode(errors="replace")
            invalid += (marks := text.count("\ufffd"))
            valid += len(text) - len(text.encode("ascii", "ignore")) - marks
    return valid > invalid


def _decoded(path: Path, blocks: Iterable[bytes], name: str, remedy: str) -> Iterator[str]:
    try:
        "".encode(name)  # Some codecs are not for text.
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(name)(), True)
    except (LookupError, ValueError):
        raise InputError(f'{path}: there is no encoding "{name}". Try "cp1252".') from None
    line = 1
    for block in chain(blocks, [b""]):
        try:
            text = decoder.decode(block, not block)
        except UnicodeError as error:
            line += block.count(b"\n", 0, getattr(error, "start", 0))
            raise _NotInEncodingError(
                f"{path}, line {line}: the text is not {name.upper()}. Save the file as "
                f"UTF-8{remedy}."
            ) from None
        if "\0" in text:
            raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
        line += block.count(b"\n")
        yield text.lstrip("\ufeff").removesuffix("\x1a")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked(data: bytes) -> str:
    """Guess the encoding with no byte-order mark: UTF-16 if every other byte is zero, or UTF-8."""
    start = data[:200]
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > len(start) / 4:
            return name
    return "utf-8"
