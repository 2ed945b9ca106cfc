"""A sweep's finished points, kept so that a second run can skip them."""

import json
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from runcard.models.data.fingerprint import fingerprint
from runcard.presenting.exports.file_text import json_text
from runcard.presenting.exports.folder import write_files


class SavedPoints:
    """Each is a plan file named after everything that went into it."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / "points"

    def key(self, arguments: object) -> str:
        return fingerprint([version("runcard"), arguments]) if self._folder else ""

    def read(self, key: str) -> dict[str, Any] | None:
        if self._folder:
            with suppress(OSError, ValueError):
                return json.loads((self._folder / f"{key}.json").read_bytes())
        return None

    def write(self, key: str, record: dict[str, Any]) -> None:
        if self._folder and "plan" in record:
            write_files(self._folder, {f"{key}.json": json_text(record)})
