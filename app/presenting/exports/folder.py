"""Writing files so that a failure leaves the earlier ones as they were."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from runcard.models.checks.errors import InputError


def check_folder(folder: Path) -> None:
    """Find out before a long job, not after, that its results could not be saved."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        TemporaryFile(dir=nearest).close()


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    """Every file is complete on disk before the first takes its name."""
    drafts: dict[Path, Path] = {}
    try:
        with _explained(folder):
            for name, content in contents.items():
                path = folder / name
                if path.is_dir():
                    raise InputError(
                        f"{path}: a folder has this name. Move it, or write elsewhere."
                    )
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
                with drafts[path].open("xb") as file:
                    file.write(content.encode() if isinstance(content, str) else content)
                    file.flush()
                    os.fsync(file.fileno())
            for path, draft in drafts.items():
                draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def write_new_files(folder: Path, contents: Mapping[str, bytes], *, force: bool) -> None:
    """For files that people edit: one that is there and differs stays, unless forced."""
    with _explained(folder):
        for name, content in contents.items():
            path = folder / name
            if not force and path.is_file() and path.read_bytes() != content:
                raise InputError(f"{path} is already there. Choose another folder, or use --force.")
    write_files(folder, contents)


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror}). Choose another folder, or close any "
            "of its files that another program has open."
        ) from None
