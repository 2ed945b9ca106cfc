"""What saving a draft did to the work that was already in its folder."""

from pathlib import Path

from runcard.models.data.notes import Note, WarningNote


class EditKept(Note):
    path: Path
    copy: str


class DraftReplaced(WarningNote):
    """A problem's saved back-test, and perhaps its fit, came from the draft that was replaced."""

    problem: Path
    is_fitted: bool
    draft: Path
