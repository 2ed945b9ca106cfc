"""The model as an LP or MPS file."""

import re
import textwrap
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.data.plan import card_length
from runcard.models.mip.relaxed_measures import is_exact


def model_claim(model: Any) -> str:
    """What another solver's answer to the model would mean."""
    task = model.origin.task
    if is_exact(task):
        return (
            f"This model is exact: its optimum is the best plan with {card_length(task.problem)}, "
            "and its objective is that plan's true value."
        )
    return (
        "This model is a relaxation: its optimum is only a bound on every plan with "
        f"{card_length(task.problem)}, and its x and y need not be a good plan. For the best "
        "plan, use runcard solve with the method mip."
    )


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
        text = path.read_text(encoding="ascii")
    mark = "\\" if suffix.lower() == ".lp" else "*"
    return "".join(f"{mark} {line}\n" for line in textwrap.wrap(model_claim(model), 76)) + text
