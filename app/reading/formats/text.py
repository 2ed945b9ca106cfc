"""A file's text, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_FILE_BYTES, check_size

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
    return decoded(path, read_bytes(path), None, "")


def table_text(path: Path, data: bytes, encoding: str | None, remedy: str) -> tuple[str, bool]:
    """Decode a table, and say whether cp1252 was assumed, as Excel's plain CSV often needs."""
    try:
        return decoded(path, data, encoding, remedy), False
    except InputError:
        # Mostly valid UTF-8 is damaged UTF-8, and not a code page.
        valid = len(re.findall(r"[^\x00-\x7f]", data.decode(errors="ignore")))
        is_damaged = valid > data.decode(errors="replace").count("\ufffd")
        if encoding or is_damaged or data.startswith(tuple(dict(_MARKS))):
            raise
    return decoded(path, data, "cp1252", remedy), True


def decoded(path: Path, data: bytes, encoding: str | None, remedy: str) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f'{path}: there is no encoding "{name}". Try "cp1252".') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: the text is not {name.upper()}. Save the file as UTF-8{remedy}."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _unmarked(data: bytes) -> str:
    """Guess the encoding with no byte-order mark: UTF-16 if every other byte is zero, or UTF-8."""
    start = data[:200]
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > len(start) / 4:
            return name
    return "utf-8"
