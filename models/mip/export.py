"""The model as an LP or MPS file."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from runcard.models.checks.errors import InputError


def model_text(model: Any, suffix: str) -> str:
    if suffix.lower() not in (".lp", ".mps"):
        raise InputError(f'cannot write a model as "{suffix}". End the name with .lp or .mps.')
    taken: set[str] = set()

    def label(component: Any) -> str:
        """The formats allow few characters, so ids that differ could otherwise share a name."""
        name = re.sub(r"[^A-Za-z0-9()]", "_", component.name.replace("[", "(").replace("]", ")"))
        name = name[:200] if name[:200] not in taken else f"{name[:200]}_{len(taken)}"
        taken.add(name)
        return name

    with TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix.lower()}"
        model.write(str(path), io_options={"labeler": label})
        return path.read_text(encoding="ascii")
