"""The one folder that the page may read and write."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.presenting.exports.folder import write_errors, write_files
from runcard.presenting.exports.problem_copy import named_files
from runcard.reading.examples import EXAMPLES
from runcard.reading.formats.text import read_text
from runcard.reading.formats.toml import parse_toml

_UPLOADS = "uploads"
# What some system forbids in a name, and the marks that would turn its text round.
_UNSAFE = r'<>:"/\\|?*\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff'
_DEVICES = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def file_name(name: str | None) -> str:
    """Return the name, trimmed, or refuse it if it is not a safe file name on every system."""
    name = (name or "").strip()
    is_plain = (
        re.fullmatch(rf"(?!\.)[^{_UNSAFE}]{{1,80}}(?<!\.)", name)
        and len(name.encode(errors="replace")) <= 240
    )
    if not is_plain or re.fullmatch(_DEVICES, name):
        raise InputError(
            f'"{name[:80]}" cannot be the name of a file. Use up to 80 characters, with no slash, '
            'none of < > : " | ? *, and no point at either end.'
        )
    return name


class Folder:
    def __init__(self, root: Path, given: Path | None = None, engine: Any = None) -> None:
        """Serve `root`. A problem `given` on the command line may have its files anywhere.

        `engine` is what simulates the problems here.
        """
        self.root, self.engine = root.resolve(), engine
        self._given = {path.resolve() for path in (given, *_files_of(given))} if given else set()

    def inside(self, path: Path) -> Path:
        """Return the path within the folder, or refuse it if it leads outside, even by a link."""
        if not (self.root / path).resolve().is_relative_to(self.root):
            raise InputError(
                f"{path} is outside the folder being served. Copy it in, or name its problem on "
                "the command line."
            )
        return self.root / path

    def problems(self) -> list[str]:
        found = (path for depth in range(3) for path in self.root.glob("*/" * depth + "*.toml"))
        return sorted(
            name.as_posix()
            for name in (path.relative_to(self.root) for path in found)
            if name.name != "pyproject.toml"
            and not any(part == _UPLOADS or part.endswith("scenarios") for part in name.parts[:-1])
            and not any(part.startswith(".") for part in name.parts)
            and ".before-fit-" not in name.name
        )

    def problem(self, name: str) -> Path:
        if name not in self.problems() and not (
            name == Path(name).name
            and "\0" not in name
            and (self.root / name).resolve() in self._given
        ):
            raise InputError(f'there is no problem "{name}" here. Choose one on the Start page.')
        return self.checked(self.root / name)

    def checked(self, problem: Path) -> Path:
        """Return the problem file, or refuse it if it reads anything from outside the folder."""
        if problem.resolve() not in self._given:
            self.inside(problem)
        for path in _files_of(problem):
            if path.resolve() not in self._given:
                self.inside(path)
        return problem

    def new_place(self, name: str) -> Path:
        """Return a path for a new folder, with a number after the name if that is taken."""
        names = (name if number == 1 else f"{name} {number}" for number in count(1))
        return next(path for free in names if not (path := self.inside(Path(free))).exists())

    def copy_example(self, name: str) -> str:
        place = self.new_place(name)
        write_files(place, {path.name: path.read_bytes() for path in (EXAMPLES / name).iterdir()})
        return f"{place.name}/problem.toml"

    def uploads(self, role: str) -> list[Path]:
        found = sorted(self.inside(Path(_UPLOADS, role)).glob("[!.]*"))
        return [self.inside(path) for path in found]

    def keep_upload(self, role: str, name: str, content: bytes) -> str:
        """Save an upload, and say if that did more than add it under its own name.

        A log may be several files, even of one name. Any other table replaces the last.
        """
        name = file_name(re.sub(f"[{_UNSAFE}]", "_", name)[-70:].strip(" ."))
        earlier, words = {path.name.casefold(): path for path in self.uploads(role)}, ""
        files = dict[str, bytes | None]()
        if role != "calls":
            files = dict.fromkeys(path.name for path in earlier.values())
            words = " ".join(f"{name} takes the place of the earlier {old}." for old in files)
        elif twin := next((one for one in earlier.values() if one.read_bytes() == content), None):
            return f"{twin.name} is the same file, and is there already."
        elif name.casefold() in earlier:
            stem, dot, ending = name.partition(".")
            names = (f"{stem} ({number}){dot}{ending}" for number in count(2))
            own, name = name, next(free for free in names if free.casefold() not in earlier)
            words = f"There was a {own} already, so this one is kept as {name}. Both will be read."
        write_files(self.inside(Path(_UPLOADS, role)), files | {name: content})
        return words

    def drop_upload(self, path: Path) -> None:
        with write_errors(path.parent):
            self.inside(path).unlink(missing_ok=True)

    def shortened(self, message: str) -> str:
        """Shorten the paths in a message, so that they start from the served folder."""
        text = re.sub(re.escape(str(self.root)) + r"[/\\](uploads[/\\]\w+[/\\])?", "", message)
        return re.sub(r"[\w-]*scenarios[/\\][^/\\<]+([/\\]\.\.){2}[/\\]", "", text)


def _files_of(problem: Path) -> Iterator[Path]:
    try:
        document = parse_toml(read_text(problem))
    except ValueError:  # The problem's reader will say what is wrong.
        return
    yield from (path for *_, path in named_files(document, problem) if "\0" not in str(path))
