"""Writing files so that a failure leaves the earlier ones as they were."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from runcard.models.checks.errors import InputError


def check_folder(folder: Path) -> None:
    """Find out before a long job, not after, that its results could not be saved."""
    with write_errors(folder):
        there = [path for path in (folder, *folder.absolute().parents) if path.exists()]
        if not there:
            raise InputError(f"{folder}: there is no such drive. Choose another folder.")
        # tempfile would try name after name, for ever, where Windows denies access.
        probe = _hidden(there[0] / "runcard", "part")
        probe.touch(exist_ok=False)
        probe.unlink()


def write_files(folder: Path, contents: Mapping[str, str | bytes | None]) -> None:
    """Replace all of the files, or none of them. A content of None removes its file."""
    drafts: dict[Path, Path | None] = {}
    try:
        with write_errors(folder):
            for name, content in contents.items():
                path = folder / name
                if path.is_dir():
                    raise InputError(
                        f"{path}: a folder has this name. Move it, or write elsewhere."
                    )
                drafts[path] = draft = None if content is None else _hidden(path, "part")
                if draft and content is not None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with draft.open("xb") as file:
                        file.write(content.encode() if isinstance(content, str) else content)
                        file.flush()
                        os.fsync(file.fileno())
            _swap_in(drafts)
    finally:
        for draft in filter(None, drafts.values()):
            with suppress(OSError):
                draft.unlink()


def _swap_in(drafts: Mapping[Path, Path | None]) -> None:
    """Move the drafts into place, and undo it all if one fails, as when Excel holds a file."""
    earlier = []
    with ExitStack() as undo:
        for path, draft in drafts.items():
            if path.exists():
                earlier.append(path.replace(_hidden(path, "old")))
                undo.callback(earlier[-1].replace, path)
            if draft:
                draft.replace(path)
                undo.callback(path.unlink)
        undo.pop_all()
    for path in earlier:
        with suppress(OSError):
            path.unlink()


def _hidden(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.{suffix}")


def write_new_files(folder: Path, contents: Mapping[str, bytes], *, force: bool) -> None:
    """Write files that people may edit. Unless forced, refuse to replace one that differs."""
    with write_errors(folder):
        there = {folder / name: new for name, new in contents.items() if (folder / name).is_file()}
        if not force:
            check_unforced(path for path, new in there.items() if path.read_bytes() != new)
    write_files(folder, contents)


def check_unforced(replaced: Iterable[Path]) -> None:
    for path in replaced:
        raise InputError(f"{path} is already there. Choose another folder, or use --force.")


def copies_of(edited: Iterable[Path]) -> dict[str, bytes]:
    """Read files that are about to be replaced, each by a free name like zones.edited-1.csv."""
    copies = {}
    for path in edited:
        names = (f"{path.stem}.edited-{number}{path.suffix}" for number in count(1))
        free = next(name for name in names if not os.path.lexists(path.with_name(name)))
        with write_errors(path.parent):
            copies[free] = path.read_bytes()
    return copies


@contextmanager
def write_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror}), so nothing was changed. Choose "
            "another folder, or close any of its files that another program has open."
        ) from None
