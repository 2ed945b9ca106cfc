"""What the reader of a result should know, as values. A presenter turns each into a sentence."""

from dataclasses import dataclass
from typing import dataclass_transform


@dataclass_transform(frozen_default=True)
class Note:
    """Each kind of note is a subclass, and so a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


class WarningNote(Note):
    """A note that is shown first, because it could change a decision."""
